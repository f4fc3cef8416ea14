import type { ScaledGrid } from './scaled-grid.js';

/**
 * Solves the pricing equation (Propositions 3 and 4) with the variance drift θ(α − ν) − variancePremium·ν − rootDrift·√ν.
 *
 * The price is Bachelier's at the grid's variance W, plus √W·e. The result is e, slice by slice along `shape.lives`.
 * It is smooth at expiry, 0 far from the strike, the same for calls and puts, and 0 everywhere when ξ = 0.
 */
export function solvePriceSurface(grid: ScaledGrid, rootDrift: number): Float64Array {
  const { shape, size, stepper } = grid;
  const { lives } = shape;
  const surface = new Float64Array(size * lives.count);
  const excess = new Float64Array(size);
  const source = new Float64Array(size);
  for (let slice = 1; slice < lives.count; slice++) {
    const life = lives.time(slice - 0.5);
    grid.scale.over(life);
    for (let row = 0; row < shape.rows; row++) writePriceRow(grid, row, rootDrift, source);
    stepper.prepare(lives.spacing(life));
    stepper.step(excess, source);
    surface.set(excess, slice * size);
  }
  return surface;
}

function writePriceRow(grid: ScaledGrid, row: number, rootDrift: number, source: Float64Array): void {
  const { meanReversion: theta, longRunVariance: alpha, volOfVariance: xi, correlation: rho } = grid.problem;
  const { scale, y, density } = grid;
  const nu = grid.variance[row];
  // The first row stands for ν = 0.
  const premium = grid.problem.variancePremium * nu + (row === 0 ? 0 : rootDrift * Math.sqrt(nu));
  const mu = theta * (alpha - nu) - premium;
  const w = scale.at(nu);
  const p = scale.weight / (2 * w);
  const q = scale.rateAt(nu) / (2 * w);
  const kurtosis = 0.5 * xi * xi * nu * p * p;
  grid.writeRow(row, mu, p, mu * p - q - kurtosis);

  // The source is what Bachelier's price leaves over in the equation.
  const level = nu / (2 * w) + mu * p - q;
  const skew = (rho * xi * nu * p) / Math.sqrt(w);
  for (let column = 0, node = row * y.length; column < y.length; column++, node++) {
    source[node] = density[column] * (level - skew * y[column] + kurtosis * (y[column] * y[column] - 1));
  }
}
