import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { closedDistances } from '../../dist/models/core/policy.js';
import { rangeOf } from '../../dist/models/core/state.js';
import { gridDifferences, largestServed } from '../../dist/models/options/exact/compare.js';
import { planExactOption, solveExactOption } from '../../dist/models/options/exact/index.js';
import { march } from '../../dist/models/options/exact/march.js';
import { planPricer } from '../../dist/models/options/plan-pricer.js';
import { simulate } from '../../dist/research/simulation/index.js';
import { presetModel } from './support/preset-model.js';
import { atMost } from './support/targets.js';

const STATE = { midPrice: 100, variance: 4, inventory: 0, optionInventory: 0, time: 0, impact: 0 };
const PAPER = presetModel('paper-option');

/** The `paper-option` preset, with changes. The option's order flow defaults to the stock's. */
function optionModel({ option, ...changes } = {}) {
  const model = { ...PAPER, ...changes };
  const { arrivalRate, inventoryLimit } = model;
  return { ...model, option: { ...PAPER.option, arrivalRate, inventoryLimit, ...option } };
}

const HEDGED = { variant: 'option_hedged', riskAversion: 40, arrivalRate: 20, option: { maturity: 1.5 } };
/** Each model, and the resolution of a grid that is at least 1.5 times finer than its table's. */
const ACCURACY_CASES = [
  ['paper-option', optionModel(), 1.6],
  ['hedged', optionModel({ ...HEDGED, inventoryLimit: 5 }), 2],
  [
    'busy',
    optionModel({ inventoryLimit: 3, arrivalRate: 2e4, riskAversion: 20, meanReversion: 20, volOfVariance: 8 }),
    1.6,
  ],
  [
    'long',
    optionModel({
      inventoryLimit: 3,
      horizon: 10,
      meanReversion: 0.5,
      volOfVariance: 2,
      correlation: -0.9,
      option: { maturity: 10 },
    }),
    2,
  ],
];

function timed(work) {
  const start = performance.now();
  const result = work();
  return [(performance.now() - start) / 1000, result];
}

/** Runs in a process of its own, so that the peak memory is the solve's. */
function measureColdSolve() {
  const model = optionModel();
  const [seconds, table] = timed(() => solveExactOption(planExactOption(model, rangeOf(STATE)).solves[0].problem));
  const peakMegabytes = process.resourceUsage().maxRSS / 1024;
  const quotes = 300_000;
  const out = closedDistances();
  const state = { ...STATE, inventory: 2, optionInventory: -3 };
  const [quoting] = timed(() => {
    for (let i = 0; i < quotes; i++) {
      state.midPrice = 100 + 4 * Math.sin(i);
      state.variance = 4 + 2 * Math.sin(1.7 * i);
      state.time = i / quotes;
      planExactOption(model, rangeOf(state)).build([table]).distances(state, out);
    }
  });
  return { seconds, peakMegabytes, tableMegabytes: table.bytes / 2 ** 20, quoteMicroseconds: (1e6 * quoting) / quotes };
}

/** The largest k × difference from a finer grid, over every inventory and every state that the table serves. */
function largestError(model, resolution) {
  const { problem } = planExactOption(model, rangeOf(STATE)).solves[0];
  const fine = march(problem, planPricer(problem.pricing, rangeOf(STATE)).build([]), resolution);
  return largestServed(problem, fine.grid, gridDifferences(problem, solveExactOption(problem), fine));
}

async function simulationRows() {
  const spec = { model: optionModel(), state: STATE, scheme: 'continuous', steps: 200, seed: 1n, samplePaths: 0 };
  const rows = [];
  for (const strategy of ['exact', 'asymptotic', 'closed_form']) {
    await simulate({ ...spec, strategies: [strategy], paths: 1 });
    const start = performance.now();
    const [{ objective }] = (await simulate({ ...spec, strategies: [strategy], paths: 20_000 })).strategies;
    rows.push(
      {
        name: `paper-option, ${strategy}: 20,000 paths of 200 steps`,
        value: (performance.now() - start) / 1000,
        unit: 's',
      },
      { name: `paper-option, ${strategy}: simulated objective`, value: objective.mean, unit: 'money' },
    );
  }
  return rows;
}

const COLD_SOLVE_FLAG = '--cold-option-solve';

if (process.argv[2] === COLD_SOLVE_FLAG) console.log(JSON.stringify(measureColdSolve()));

export default async function run() {
  const cold = JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), COLD_SOLVE_FLAG]));
  return [
    atMost('exact paper-option: cold solve', cold.seconds, 's', 10),
    atMost('exact paper-option: peak process memory', cold.peakMegabytes, 'MB', 300),
    atMost('exact paper-option: table', cold.tableMegabytes, 'MB', 128),
    { name: 'exact paper-option: plan, build and quote', value: cold.quoteMicroseconds, unit: 'µs' },
    ...ACCURACY_CASES.map(([name, model, resolution]) =>
      atMost(`exact options, ${name}: largest error`, largestError(model, resolution), 'k × distance', 5e-3),
    ),
    ...(await simulationRows()),
  ];
}
