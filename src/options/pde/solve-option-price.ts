import type { SolvedTable } from '../../model/plan.js';
import { riskPriceDrift } from './grid-shape.js';
import { solvePriceSurface } from './price-surface.js';
import type { OptionProblem } from './problem.js';
import { ScaledGrid } from './scaled-grid.js';

/** What the price of volatility risk adds to an option's price, over √W, by life, row and column. */
export interface PriceTable extends SolvedTable {
  readonly problem: OptionProblem;
  readonly correction: Float64Array;
}

/**
 * The `option_price` solver. It solves with the price of volatility risk and without, on one grid, and keeps the
 * difference. Added to the Fourier price, that leaves out most of the grid's error, and all of it as expiry nears.
 */
export function solveOptionPrice(problem: OptionProblem): PriceTable {
  const grid = new ScaledGrid(problem);
  const correction = solvePriceSurface(grid, riskPriceDrift(problem, problem.volatilityRiskPrice));
  const control = solvePriceSurface(grid, 0);
  for (let node = 0; node < correction.length; node++) correction[node] -= control[node];
  return { problem, correction, bytes: correction.byteLength };
}
