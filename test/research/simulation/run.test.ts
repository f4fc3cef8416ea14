import { deserialize, serialize } from 'node:v8';
import { describe, expect, test } from 'vitest';
import {
  checkFrontier,
  checkSimulation,
  runFrontier,
  runSimulation,
  runSimulationTask,
  simulate,
  simulateFrontier,
} from '../../../src/research/simulation/index.js';
import { CONSTANT, COORDINATED, numbersIn, STOCHASTIC, specOf } from './specs.js';

const ALL = ['closed_form', 'asymptotic', 'exact', 'symmetric', 'avellaneda_stoikov', 'inactive'];
const overTheWire = (value) => deserialize(serialize(value));
const only = async (changes) => (await simulate(specOf(changes))).strategies[0];

/** Runs the odd tasks backwards and then the even ones, as data, and records each stage. */
function shuffledExecutor(stages = []) {
  return async (tasks, share) => {
    const outputs = [];
    const indices = [...tasks.keys()];
    for (const i of [...indices.filter((i) => i % 2).reverse(), ...indices.filter((i) => i % 2 === 0)]) {
      outputs[i] = overTheWire(runSimulationTask(overTheWire(tasks[i]), () => {}));
    }
    stages.push({ tasks, outputs, share });
    return outputs;
  };
}

describe('shards', () => {
  test.each(['paper', 'continuous'])('give the same bits in any order: %s', async (scheme) => {
    const spec = specOf({ strategies: ['exact', 'symmetric'], scheme, paths: 16_001, samplePaths: 2 });
    const stages = [];
    expect(await runSimulation(spec, shuffledExecutor(stages))).toEqual(await simulate(spec));
    expect(stages[1].tasks.length).toBeGreaterThan(3);
    expect(stages[0].share + stages[1].share).toBeCloseTo(1, 12);
    expect(serialize(stages[1].outputs[1]).length).toBeLessThan(40_000);
  });

  test('are at most 64 and cover every path once', async () => {
    const spec = specOf({ paths: 1_000_000_007 });
    const tasks = await runSimulation(spec, (tasks) => Promise.reject(tasks)).catch((tasks) => tasks);
    expect(tasks).toHaveLength(64);
    const ends = tasks.map(({ firstPath, pathCount }) => firstPath + pathCount);
    expect([...tasks.map(({ firstPath }) => firstPath), spec.paths]).toEqual([0, ...ends]);
  });

  test('can be abandoned from the progress listener, even inside a step, and run again', async () => {
    const spec = specOf({ model: { arrivalRate: 5e7, riskAversion: 0 }, scheme: 'continuous', paths: 8, steps: 1 });
    const [task] = await runSimulation(spec, (tasks) => Promise.reject(tasks)).catch((tasks) => tasks);
    const cancel = (fraction) => {
      throw new Error(`cancelled at ${fraction}`);
    };
    for (let attempt = 0; attempt < 2; attempt++) expect(() => runSimulationTask(task, cancel)).toThrow(/at 0$/);
  });
});

describe('results', () => {
  test("symmetric takes the closed form's average spread, whether or not that is listed", async () => {
    const { strategies } = await simulate(specOf({ strategies: ['closed_form', 'symmetric'], paths: 12_000 }));
    const alone = await only({ strategies: ['symmetric'], paths: 12_000 });
    expect(strategies[1].averageSpread).toBe(strategies[0].averageSpread);
    expect(alone).toEqual({ ...strategies[1], differenceFromFirst: undefined });
  });

  test('a constant spread fills at its Poisson rate', async () => {
    const result = await only({
      strategies: ['symmetric'],
      symmetricSpread: 2,
      scheme: 'continuous',
      steps: 7,
      paths: 20_000,
    });
    const rate = 140 * Math.exp(-1.5);
    for (const { mean, std, standardError } of [result.bidFills, result.askFills]) {
      expect(Math.abs(mean - rate)).toBeLessThan(4 * standardError);
      expect(std / Math.sqrt(rate)).toBeCloseTo(1, 1);
    }
    expect(result.revenue.mean).toBeCloseTo(result.bidFills.mean + result.askFills.mean, 9);
    // E[q²] = 2λt, so E∫q²ν dt = 4λ: the position's risk within a step counts in full.
    expect(Math.abs(result.inventoryValue.std / Math.sqrt(4 * rate) - 1)).toBeLessThan(0.04);
    expect(result.inventoryCurve.std.at(-1)).toBeCloseTo(result.finalInventory.std, 9);
  });

  test('paired differences are far less noisy than the strategies', async () => {
    const { strategies } = await simulate(specOf({ strategies: ['exact', 'asymptotic', 'exact'] }));
    const [first, second, repeat] = strategies;
    expect(first.differenceFromFirst).toBeUndefined();
    expect(second.differenceFromFirst.profit.mean).toBeCloseTo(second.profit.mean - first.profit.mean, 9);
    expect(second.differenceFromFirst.objective.standardError).toBeLessThan(second.objective.standardError / 3);
    expect(repeat.differenceFromFirst.profit).toEqual({ mean: 0, std: 0, standardError: 0 });
  });

  test('statistics agree with the cash flows of the sample paths', async () => {
    const model = { ...CONSTANT, orderSize: 2, absoluteClearing: true };
    const result = await only({ model, state: { inventory: 5 }, paths: 40, steps: 50, samplePaths: 40 });
    const profits = result.samplePaths.map(({ points }) => {
      const last = points.at(-1);
      const gain = points.slice(1).reduce((sum, { inventory, mid }, i) => sum + inventory * (mid - points[i].mid), 0);
      return last.revenue + gain - 0.03 * Math.abs(last.inventory);
    });
    profits.sort((a, b) => a - b);
    expect(result.profit.mean).toBeCloseTo(profits.reduce((a, b) => a + b) / 40, 9);
    expect(result.profitQuantiles[3].value).toBeCloseTo((profits[19] + profits[20]) / 2, 9);
    expect(result.expectedShortfall[2].value).toBeCloseTo((profits[0] + profits[1]) / 2, 9);
    expect(result.profitHistogram.counts.reduce((a, b) => a + b)).toBe(40);
    const held = result.samplePaths.map(({ points }) => points[20].inventory);
    expect(result.inventoryCurve.mean[20]).toBeCloseTo(held.reduce((a, b) => a + b) / 40, 9);
  });

  test.each(['paper', 'continuous'])('do not depend on the units of price, time and size: %s', async (scheme) => {
    const [price, time, size] = [2 ** -20, 2 ** 14, 2 ** 6];
    const common = { strategies: ['asymptotic'], scheme, paths: 500 };
    const base = await only({ ...common, model: CONSTANT, state: { inventory: 3 } });
    const model = {
      variant: 'impact_constant',
      impact: { kind: 'constant', size: 0.09 * price },
      horizon: time,
      riskAversion: 0.1 / price / size,
      clearingFee: 0.03 * price,
      meanReversion: 0.02 / time,
      longRunVariance: (4 * price ** 2) / time,
      volOfVariance: (0.5 * price) / time,
      arrivalRate: 140 / time,
      arrivalDecay: 1.5 / price,
      orderSize: size,
      inventoryLimit: 50 * size,
    };
    const scaled = await only({ ...common, model, state: { inventory: 3 * size } });
    expect(scaled.profit.mean / price / size).toBeCloseTo(base.profit.mean, 6);
    expect(scaled.objective.std / price / size).toBeCloseTo(base.objective.std, 6);
    expect(scaled.finalInventory.mean / size).toBeCloseTo(base.finalInventory.mean, 9);
  });

  test('say how often a fill probability was capped', async () => {
    const changes = { strategies: ['symmetric'], symmetricSpread: 0.1, steps: 100 };
    expect((await only(changes)).cappedFraction).toBe(1);
    expect((await only({ ...changes, scheme: 'continuous' })).cappedFraction).toBe(0);
  });

  test('thin long curves, and leave closed sides out of sample paths', async () => {
    const changes = { model: { inventoryLimit: 2 }, state: { inventory: 2 }, paths: 3, steps: 1001, samplePaths: 5 };
    const { inventoryCurve, samplePaths } = await only(changes);
    expect(inventoryCurve.times).toHaveLength(251);
    expect(inventoryCurve.times.at(-1)).toBe(1);
    expect(samplePaths).toHaveLength(3);
    expect(samplePaths[0].points.map(({ time }) => time)).toEqual(inventoryCurve.times);
    for (const { inventory, bid, ask, spread } of samplePaths[0].points) {
      expect([bid, ask, spread].map((value) => value === undefined)).toEqual([
        inventory === 2,
        inventory === -2,
        Math.abs(inventory) === 2,
      ]);
    }
  });

  describe.each(['paper', 'continuous'])('are finite in the %s scheme', (scheme) => {
    test.each([
      ['one path of one step', { paths: 1, steps: 1 }],
      ['no time left', { state: { time: 1, inventory: 2 } }],
      ['no time left, with stochastic impact', { model: STOCHASTIC, state: { time: 1 }, strategies: ['asymptotic'] }],
      ['no variance', { model: { longRunVariance: 0 } }],
      ['no variance, with coordinated impact', { model: { ...COORDINATED, longRunVariance: 0 } }],
      ['no risk aversion', { model: { riskAversion: 0, correlation: -1 }, seed: 2n ** 64n - 1n }],
    ])('%s', async (_name, changes) => {
      const model = { inventoryLimit: 4, ...changes.model };
      const result = await simulate(specOf({ strategies: ALL, scheme, paths: 300, samplePaths: 1, ...changes, model }));
      expect(numbersIn(result).filter((value) => !Number.isFinite(value))).toEqual([]);
    });
  });

  test('inactive holds its position and has no spread', async () => {
    const result = await only({ strategies: ['inactive'], state: { inventory: 3 }, model: { volOfVariance: 0 } });
    expect(result.averageSpread).toBeUndefined();
    expect(result.finalInventory).toEqual({ mean: 3, std: 0, standardError: 0 });
    expect(result.objective.mean).toBeCloseTo(-0.05 * 9 * 4, 9);
  });
});

describe('the frontier', () => {
  const frontierOf = (changes) => ({ ...specOf({ state: { inventory: 6 } }), strategy: 'closed_form', ...changes });

  test('trades revenue for variance, and repeats what a simulation gives', async () => {
    const { points } = await runFrontier(frontierOf({ riskAversions: [0, 0.1, 1] }), shuffledExecutor());
    for (const i of [1, 2]) {
      expect(points[i].revenue.mean).toBeLessThan(points[i - 1].revenue.mean);
      expect(points[i].inventoryVariance.value).toBeLessThan(points[i - 1].inventoryVariance.value);
    }
    const single = await only({ state: { inventory: 6 } });
    expect(points[1].inventoryCurve).toEqual(single.inventoryCurve);
    expect(points[1].inventoryVariance.value).toBeCloseTo(single.inventoryValue.std ** 2, 9);
  });

  test("gives the variance of a held position, with a normal sample's standard error", async () => {
    const spec = specOf({ model: { volOfVariance: 0 }, state: { inventory: 6 }, paths: 20_000, scheme: 'continuous' });
    const { points } = await simulateFrontier({ ...spec, steps: 4, strategy: 'inactive', riskAversions: [0] });
    const { value, standardError } = points[0].inventoryVariance;
    expect(Math.abs(value - 144)).toBeLessThan(4 * standardError);
    expect(standardError / (144 * Math.sqrt(2 / 20_000))).toBeCloseTo(1, 1);
  });

  test('keeps a long sweep to 64 tasks a stage', async () => {
    const riskAversions = Array.from({ length: 70 }, (_, i) => i / 100);
    const stages = [];
    const spec = frontierOf({ strategy: 'symmetric', riskAversions, paths: 4, steps: 5 });
    const { points } = await runFrontier(spec, shuffledExecutor(stages));
    expect(points.map(({ riskAversion }) => riskAversion)).toEqual(riskAversions);
    expect(stages.map(({ tasks }) => tasks.length)).toEqual([64, 6, 64, 6]);
    expect(stages.reduce((sum, { share }) => sum + share, 0)).toBeCloseTo(1, 12);
  });

  test('refuses a negative risk aversion', () => {
    expect(() => checkFrontier(frontierOf({ riskAversions: [0.1, -1] }))).toThrow('riskAversions[1]');
  });
});

describe('refusals', () => {
  const option = { type: 'call', strike: 100, maturity: 1, variancePremium: 0, volatilityRiskPrice: 0 };
  const hedged = {
    variant: 'option_hedged',
    option: { ...option, arrivalRate: 9, arrivalDecay: 1, inventoryLimit: 5 },
  };

  test.each([
    ['model.openEnded', { model: { horizon: Infinity } }],
    ['state.time', { state: { time: 2 } }],
    ['paths', { paths: 0 }],
    ['steps', { steps: 1.5 }],
    ['steps', { model: { meanReversion: 300 } }],
    ['seed', { seed: -1n }],
    ['samplePaths', { samplePaths: 101 }],
    ['strategies', { strategies: [] }],
    ['strategies[1]', { model: hedged, strategies: ['closed_form', 'avellaneda_stoikov'] }],
    ['symmetricSpread', { symmetricSpread: 1 }],
    ['symmetricSpread', { strategies: ['symmetric'], symmetricSpread: -1 }],
    ['symmetricOptionSpread', { strategies: ['symmetric'], symmetricOptionSpread: 1 }],
    ['model.arrivalRate', { model: { arrivalRate: 1e12 }, scheme: 'continuous' }],
    ['paths', { model: { arrivalRate: 1e7 }, scheme: 'continuous', paths: 1e6 }],
    ['model.inventoryLimit', { strategies: ['exact'], model: { inventoryLimit: 1e9 } }],
    ['model.inventoryLimit', { strategies: ['exact'], model: { inventoryLimit: Infinity } }],
  ])('checkSimulation names %s', (field, changes) => {
    expect(() => checkSimulation(specOf(changes))).toThrow(
      expect.objectContaining({ fieldViolations: expect.arrayContaining([expect.objectContaining({ field })]) }),
    );
  });

  test('a variance that only the paths would reach is not passed off as the starting one', () => {
    const flow = { arrivalRate: 140, arrivalDecay: 1.5, inventoryLimit: 32 };
    const model = { ...flow, variant: 'stock_and_option', option: { ...option, ...flow } };
    expect(() => checkSimulation(specOf({ model, strategies: ['exact'], state: { variance: 6 } }))).toThrow(
      /^state.variance of 6 cannot be simulated: the most that paths reach from it must be from 0 to 12 /,
    );
  });

  test('fills that never end are an error', async () => {
    const model = { inventoryLimit: Infinity, riskAversion: 0, clearingFee: 40 };
    const spec = specOf({ model, scheme: 'continuous', paths: 1, steps: 50_000 });
    await expect(simulate(spec)).rejects.toMatchObject({ reason: 'RUNAWAY_FILLS' });
  });

  test('symmetric needs a spread when the closed form has none', async () => {
    const spec = specOf({ strategies: ['symmetric'], model: { inventoryLimit: 0.5 } });
    await expect(simulate(spec)).rejects.toMatchObject({ reason: 'NO_AVERAGE_SPREAD' });
  });

  test('a result that overflows is an error', async () => {
    const spec = specOf({ strategies: ['inactive'], state: { inventory: 1e160 }, paths: 5 });
    await expect(simulate(spec)).rejects.toMatchObject({ reason: 'SIMULATION_OVERFLOW' });
  });
});
