import { closedDistances } from '../../dist/models/core/policy.js';
import { planExactStock, solveExactStock } from '../../dist/models/stock/exact/index.js';
import { presetModel } from './support/preset-model.js';

const PAPER = { ...presetModel('paper'), inventoryLimit: 20 };

const DAY_IN_SECONDS = {
  ...PAPER,
  horizon: 23_400,
  riskAversion: 0.5,
  clearingFee: 0.005,
  meanReversion: 0.001,
  longRunVariance: 9e-5,
  volOfVariance: 3e-4,
  arrivalRate: 0.1,
  arrivalDecay: 55,
};

const ROUNDS = 15;
const QUOTES = 500_000;
/** What "about" allows beyond a target. */
const ABOUT = 1.2;

function plan(model, variance = model.longRunVariance, earliestTime = 0) {
  return planExactStock(model, {
    minVariance: variance,
    maxVariance: variance,
    minImpact: 0,
    maxImpact: 0,
    earliestTime,
  });
}

/** The median time of each model's solves, with no cache, on a thread that has compiled the solver. They take turns. */
function coldSolves(...models) {
  const runs = models.map((model) => {
    const { problem } = plan(model).solves[0];
    return { problem, table: solveExactStock(problem), times: [] };
  });
  for (let round = 0; round < ROUNDS; round++) {
    for (const { problem, times } of runs) {
      const start = performance.now();
      solveExactStock(problem);
      times.push(performance.now() - start);
    }
  }
  return runs.map(({ table, times }) => ({ table, milliseconds: times.sort((a, b) => a - b)[ROUNDS >> 1] }));
}

/** All that a cached quote asks of the solver, at a new state each time. */
function quoteMicroseconds(table) {
  const out = closedDistances();
  const start = performance.now();
  let sum = 0;
  for (let i = 0; i < QUOTES; i++) {
    const time = i / QUOTES;
    const state = { midPrice: 100, variance: 3 + time, inventory: (i % 21) - 10, optionInventory: 0, time, impact: 0 };
    const policy = plan(PAPER, state.variance, time).build([table]);
    policy.distances(state, out);
    sum += out.bid + policy.value(state) + policy.errorEstimate(state);
  }
  if (!Number.isFinite(sum)) throw new Error('a quote was not finite');
  return ((performance.now() - start) * 1000) / QUOTES;
}

function atMost(name, value, unit, target, slack) {
  return { name, value, unit, target: `<= ${slack > 1 ? 'about ' : ''}${target}`, met: value <= target * slack };
}

export default async function run() {
  const [paper, day, wide] = coldSolves(PAPER, DAY_IN_SECONDS, { ...PAPER, inventoryLimit: 200 });
  return [
    atMost('exact solve, limit 20', paper.milliseconds, 'ms', 50, ABOUT),
    { name: 'exact table, limit 20', value: paper.table.bytes / 2 ** 20, unit: 'MB' },
    atMost('exact solve, a day in seconds over T = 1', day.milliseconds / paper.milliseconds, 'times', 5, 1),
    atMost('exact solve, limit 200 over limit 20', wide.milliseconds / paper.milliseconds, 'times', 10, ABOUT),
    atMost('exact table, limit 200 over limit 20', wide.table.bytes / paper.table.bytes, 'times', 10, ABOUT),
    { name: 'exact quote from a cached table', value: quoteMicroseconds(paper.table), unit: 'µs' },
  ];
}
