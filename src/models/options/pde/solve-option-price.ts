import { affineTimeValue } from '../fourier/affine-time-value.js';
import { type Greeks, zeroGreeks } from '../pricer.js';
import { type CheckedTable, halfGrid, measureGridErrors } from './grid-errors.js';
import { riskPriceDrift } from './grid-shape.js';
import { type CorrectionSurface, PriceCorrection } from './price-correction.js';
import { solvePriceSurface } from './price-surface.js';
import type { OptionProblem } from './problem.js';
import { ScaledGrid } from './scaled-grid.js';

export interface PriceTable extends CorrectionSurface, CheckedTable {}

const QUANTITIES = [
  { name: 'the time value', tolerance: 0.005 },
  { name: 'delta', tolerance: 0.02 },
  { name: 'gamma', tolerance: 0.05 },
  { name: 'varianceVega', tolerance: 0.05 },
  { name: 'theta', tolerance: 0.05 },
] as const;

/**
 * Solves with the price of volatility risk and without, on one grid, and keeps the difference. Added to the Fourier
 * price, that leaves out most of the grid's error, and all of it as expiry nears.
 */
function solveCorrection(problem: OptionProblem): CorrectionSurface {
  const grid = new ScaledGrid(problem);
  const correction = solvePriceSurface(grid, riskPriceDrift(problem, problem.volatilityRiskPrice));
  const control = solvePriceSurface(grid, 0);
  for (let node = 0; node < correction.length; node++) correction[node] -= control[node];
  return { problem, correction };
}

/** A call's delta stands for the slope of the time value, which jumps at the strike. */
function writeQuantities(moneyness: number, timeValue: Greeks, out: Float64Array): void {
  out[0] = timeValue.price;
  out[1] = timeValue.delta + (moneyness > 0 ? 1 : 0);
  out[2] = timeValue.gamma;
  out[3] = timeValue.varianceVega;
  out[4] = timeValue.theta;
}

/** The `option_price` solver. */
export function solveOptionPrice(problem: OptionProblem): PriceTable {
  const surface = solveCorrection(problem);
  const coarse = halfGrid(problem);
  const fullCorrection = new PriceCorrection(surface);
  const halfCorrection = new PriceCorrection(solveCorrection(coarse));
  const fullValue = zeroGreeks();
  const errors = measureGridErrors(coarse, QUANTITIES, (moneyness, variance, life, full, half) => {
    affineTimeValue(problem, problem.variancePremium, moneyness, variance, life, fullValue);
    const halfValue = { ...fullValue };
    fullCorrection.addTo(moneyness, variance, life, fullValue);
    halfCorrection.addTo(moneyness, variance, life, halfValue);
    writeQuantities(moneyness, fullValue, full);
    writeQuantities(moneyness, halfValue, half);
  });
  return { ...surface, errors, bytes: surface.correction.byteLength + errors.shares.byteLength };
}
