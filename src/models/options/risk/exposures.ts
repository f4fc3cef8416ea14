import { LagrangeStencil } from '../../../numerics/lagrange-stencil.js';
import { riskPriceDrift } from '../pde/grid-shape.js';
import { solvePriceSurface } from '../pde/price-surface.js';
import type { ScaledGrid } from '../pde/scaled-grid.js';

/** A call's exposures to the two shocks at every node of a grid, from the pricing equation solved on that grid. */
export class Exposures {
  /** Δ + ρξC_ν, the shares that hedge the call best. */
  readonly hedge: Float64Array;
  /** C_ν */
  readonly vega: Float64Array;
  private readonly surface: Float64Array;
  private readonly excess: Float64Array;
  private readonly slice: LagrangeStencil;
  private readonly row: LagrangeStencil;

  constructor(private readonly grid: ScaledGrid) {
    const { problem, shape, size } = grid;
    this.surface = solvePriceSurface(grid, riskPriceDrift(problem, problem.volatilityRiskPrice));
    this.hedge = new Float64Array(size);
    this.vega = new Float64Array(size);
    this.excess = new Float64Array(size);
    this.slice = new LagrangeStencil(4, shape.lives.count);
    this.row = new LagrangeStencil(5, shape.rows);
  }

  /** Fills `hedge` and `vega` for an option with this life. */
  evaluate(life: number): void {
    const { grid, slice, surface, excess } = this;
    slice.locate(grid.shape.lives.position(life));
    excess.fill(0);
    for (let k = 0; k < slice.points; k++) {
      const start = (slice.first + k) * grid.size;
      const weight = slice.value[k];
      for (let node = 0; node < excess.length; node++) excess[node] += weight * surface[start + node];
    }
    grid.scale.over(life);
    for (let row = 0; row < grid.shape.rows; row++) this.differentiateRow(row);
  }

  private differentiateRow(row: number): void {
    const { grid, excess: e, row: stencil, hedge, vega } = this;
    const { y, perY, density, probability, scale } = grid;
    const columns = y.length;
    const sigma = Math.sqrt(scale.at(grid.variance[row]));
    const sigmaPerVariance = scale.weight / (2 * sigma);
    const perRow = sigma * grid.perVariance[row];
    const rhoXi = grid.problem.correlation * grid.problem.volOfVariance;
    stencil.locateWithDerivatives(row);
    const { slope, points, first } = stencil;
    for (let i = 0, node = row * columns; i < columns; i++, node++) {
      const inside = i >= 2 && i < columns - 2;
      const eY = inside ? ((8 * (e[node + 1] - e[node - 1]) - e[node + 2] + e[node - 2]) * perY[i]) / 12 : 0;
      let byRow = 0;
      for (let j = 0; j < points; j++) byRow += slope[j] * e[(first + j) * columns + i];
      vega[node] = inside ? sigmaPerVariance * (density[i] + e[node] - y[i] * eY) + perRow * byRow : 0;
      hedge[node] = probability[i] + eY + rhoXi * vega[node];
    }
  }
}
