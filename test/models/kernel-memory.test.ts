import { expect, test } from 'vitest';
import { kernel as optionKernel } from '../../src/models/options/exact/kernel.js';
import { march } from '../../src/models/options/exact/march.js';
import { exactOptionProblem } from '../../src/models/options/exact/problem.js';
import { planPricer } from '../../src/models/options/plan-pricer.js';
import { planExactStock, solveExactStock } from '../../src/models/stock/exact/index.js';
import { kernel as stockKernel } from '../../src/models/stock/exact/kernel.js';
import { optionModel } from './options/exact/models.js';
import { PAPER, rangeFor } from './stock/exact/models.js';

const STOCHASTIC = { kind: 'stochastic', size: 0.1, drift: 0.2, volatility: 0.3, correlation: -0.5 };

function solveStock(fields) {
  const model = { ...PAPER, horizon: 0.05, inventoryLimit: 3, ...fields };
  return solveExactStock(planExactStock(model, rangeFor(model)).solves[0].problem);
}

function solveOption(clearingFee) {
  const problem = exactOptionProblem(optionModel({ clearingFee, inventoryLimit: 1 }, { inventoryLimit: 2 }), 12);
  return march(problem, planPricer(problem.pricing, rangeFor(PAPER)).build([]), 0.4);
}

test.each([
  ['a stock', stockKernel, () => solveStock({}), () => solveStock({ clearingFee: 0, impact: STOCHASTIC })],
  ['an option', optionKernel, () => solveOption(0.03), () => solveOption(0)],
])('%s solve gives the same bits after another, and after one that left NaN behind', (_, kernel, ...solves) => {
  const [whole, mirrored] = solves;
  const expected = [whole(), mirrored()];
  for (const [i, solve] of solves.entries()) {
    const words = 2 ** 20;
    kernel
      .open(4 * words)
      .integersOf(new Int32Array(words))
      .fill(-1);
    expect(solve()).toEqual(expected[i]);
  }
});
