import { describe, expect, test } from 'vitest';
import { resolvePlan } from '../../../src/models/solvers.js';
import { createKernelSimulator } from '../../../src/research/simulation/kernel/kernel-simulator.js';
import { BLOCK_PATHS } from '../../../src/research/simulation/path-simulator.js';
import { PlainSimulator } from '../../../src/research/simulation/plain-simulator.js';
import { planSetup } from '../../../src/research/simulation/setup.js';
import { agreement, perPath, runBlock } from './blocks.js';
import { CONSTANT, COORDINATED, DAY, STOCHASTIC, specOf } from './specs.js';

const FELLER_VIOLATED = { meanReversion: 2, volOfVariance: 6, correlation: -0.9 };
const STEERED = { priceDrift: -0.8, targetInventory: 2.5, inventoryLimit: 4 };

function setupOf(strategy, changes) {
  return resolvePlan(planSetup(specOf({ steps: 100, seed: 2n ** 63n + 7n, ...changes }), { strategy, spread: 1.2 }));
}

// Quotes that are affine in the variance are exact in the kernel; the others are interpolated.
const AFFINE = [
  ['the paper', 'closed_form', {}],
  ['no inventory limit', 'closed_form', { model: { inventoryLimit: Infinity }, state: { inventory: -6 } }],
  ['a limit that binds', 'symmetric', { model: { inventoryLimit: 2 } }],
  ['a fractional start past the limit', 'closed_form', { model: { inventoryLimit: 3 }, state: { inventory: 7.5 } }],
  ['a limit below one order', 'closed_form', { model: { inventoryLimit: 0.7 }, state: { inventory: 0.4 } }],
  ['quotes far through the mid', 'closed_form', { model: { inventoryLimit: Infinity }, state: { inventory: 3000 } }],
  [
    'an order size',
    'avellaneda_stoikov',
    { model: { orderSize: 0.1, inventoryLimit: 0.3 }, state: { inventory: 0.1 } },
  ],
  ['constant impact', 'closed_form', { model: CONSTANT, state: { inventory: 2, time: 0.25 } }],
  ['a drift and a target', 'closed_form', { model: { ...CONSTANT, ...STEERED } }],
  ['a drift and a target', 'avellaneda_stoikov', { model: STEERED }],
  ['coordinated impact', 'symmetric', { model: { ...COORDINATED, ...FELLER_VIOLATED } }],
  ['stochastic impact', 'symmetric', { model: STOCHASTIC }],
  ['stochastic impact that is 0', 'closed_form', { model: STOCHASTIC, state: { impact: 0 } }],
  ['Feller violated', 'closed_form', { model: FELLER_VIOLATED, state: { variance: 0.2 } }],
  ['no variance', 'closed_form', { model: { longRunVariance: 0 } }],
  ['constant variance', 'closed_form', { model: { meanReversion: 0, volOfVariance: 0, correlation: 1 } }],
  ['no quotes', 'inactive', { state: { inventory: 3 } }],
  ['no time left', 'closed_form', { state: { time: 1, inventory: 40 } }],
];
const INTERPOLATED = [
  ['the paper', 'asymptotic', {}],
  ['Feller violated', 'asymptotic', { model: FELLER_VIOLATED, state: { variance: 1 } }],
  ['constant variance', 'asymptotic', { model: { volOfVariance: 0 } }],
  ['coordinated impact', 'closed_form', { model: COORDINATED }],
  ['stochastic impact', 'closed_form', { model: STOCHASTIC }],
  ['the paper', 'exact', {}],
  ['a fractional start past the limit', 'exact', { model: { inventoryLimit: 4 }, state: { inventory: -9.25 } }],
  ['absolute clearing', 'exact', { model: { ...CONSTANT, inventoryLimit: 5, absoluteClearing: true, clearingFee: 1 } }],
  ['stochastic impact', 'exact', { model: { ...STOCHASTIC, inventoryLimit: 2 } }],
  ['a drift and a target', 'asymptotic', { model: STEERED }],
  ['a drift and a target', 'exact', { model: STEERED }],
  ['one step', 'exact', { model: { inventoryLimit: 4 }, steps: 1 }],
];

describe.each(['paper', 'continuous'])('the kernel follows the plain simulator in the %s scheme', (scheme) => {
  const COUNT = 61;
  const both = (strategy, changes, count = COUNT) => {
    const setup = setupOf(strategy, { scheme, ...changes });
    return [createKernelSimulator(setup), new PlainSimulator(setup)].map((simulator) =>
      runBlock(simulator, setup, 5, count),
    );
  };

  test.each(AFFINE)('%s, %s', (_name, strategy, changes) => {
    const [kernel, plain] = both(strategy, changes);
    // The continuous scheme's shocks and waits are 32-bit floats in the kernel.
    expect(agreement(kernel, plain, COUNT, scheme === 'paper' ? 1e-9 : 1e-3)).toBeGreaterThan(
      scheme === 'paper' ? 0.99 : 0.95,
    );
    expect(kernel.pathsOutOfRange).toBe(0);
    if (scheme === 'continuous') return;
    expect(kernel.stock.curveSum).toEqual(plain.stock.curveSum);
    expect(kernel.stock.curveSquares).toEqual(plain.stock.curveSquares);
    expect(kernel.stock.spreadCount).toBe(plain.stock.spreadCount);
    expect(kernel.stock.spreadSum).toBeCloseTo(plain.stock.spreadSum, 5);
    expect(kernel.cappedQuotes).toBe(plain.cappedQuotes);
  });

  test.each(INTERPOLATED)('%s, %s', (_name, strategy, changes) => {
    const [kernel, plain] = both(strategy, changes);
    expect(agreement(kernel, plain, COUNT, 1e-3)).toBeGreaterThan(0.9);
    const [actual, expected] = [kernel, plain].map(({ stock }) => stock.spreadSum / stock.spreadCount);
    expect(Math.abs(actual / expected - 1)).toBeLessThan(3e-4);
  });

  test.each([23_400, 50_000])('a day in %i steps', (steps) => {
    const [kernel, plain] = both(
      'closed_form',
      { model: { ...DAY, riskAversion: 0.002, volOfVariance: 1e-4 }, steps },
      3,
    );
    expect(agreement(kernel, plain, 3, 1e-3)).toBe(1);
  });
});

test('a path does not depend on its block, or on the rows that earlier blocks loaded', () => {
  const setup = setupOf('exact', { scheme: 'continuous' });
  const warm = createKernelSimulator(setup);
  const whole = runBlock(warm, setup, 0, BLOCK_PATHS);
  for (const simulator of [warm, createKernelSimulator(setup)]) {
    const part = runBlock(simulator, setup, BLOCK_PATHS - 7, 7);
    expect(perPath(part).map((values) => values.slice(0, 7))).toEqual(perPath(whole).map((values) => values.slice(-7)));
  }
});

test('paths that leave a solved range get the quotes of its edge, and are counted', () => {
  const wide = setupOf('exact', {});
  const setup = { ...wide, range: { ...wide.range, minVariance: 3, maxVariance: 5 } };
  const [kernel, plain] = [createKernelSimulator(setup), new PlainSimulator(setup)].map((s) =>
    runBlock(s, setup, 0, 100),
  );
  expect(plain.pathsOutOfRange).toBeGreaterThan(30);
  expect(kernel.pathsOutOfRange).toBe(plain.pathsOutOfRange);
  expect(agreement(kernel, plain, 100, 1e-3)).toBeGreaterThan(0.9);
});

test('a policy that no table can follow is left to the plain simulator', () => {
  const setup = setupOf('closed_form', {});
  const distances = ({ variance }, out) => Object.assign(out, { bid: variance > 4.1 ? 1 : 0.5, ask: 0.5 });
  expect(createKernelSimulator({ ...setup, policy: { quadraticInInventory: true, distances } })).toBeUndefined();
});
