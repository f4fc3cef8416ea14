import { LagrangeStencil } from '../../../numerics/lagrange-stencil.js';
import type { Greeks } from '../pricer.js';
import { GridShape } from './grid-shape.js';
import { MoveScale, TAIL_SHARE } from './move-scale.js';
import type { OptionProblem } from './problem.js';

/** What the price of volatility risk adds to an option's price, over √W, by life, row and column. */
export interface CorrectionSurface {
  readonly problem: OptionProblem;
  readonly correction: Float64Array;
}

/** Reads a `CorrectionSurface`. The Greeks are the derivatives of the same polynomial that gives the price. */
export class PriceCorrection {
  private readonly shape: GridShape;
  private readonly scale: MoveScale;
  private readonly column: LagrangeStencil;
  private readonly row: LagrangeStencil;
  private readonly slice: LagrangeStencil;

  constructor(private readonly table: CorrectionSurface) {
    this.shape = new GridShape(table.problem);
    this.scale = new MoveScale(table.problem, table.problem.variancePremium, TAIL_SHARE);
    this.column = new LagrangeStencil(6, this.shape.columns);
    this.row = new LagrangeStencil(6, this.shape.rows);
    this.slice = new LagrangeStencil(4, this.shape.lives.count);
  }

  addTo(moneyness: number, variance: number, life: number, out: Greeks): void {
    const { shape, column, row, slice } = this;
    const scale = this.scale.over(life);
    const w = scale.at(Math.max(variance, shape.leastVariance));
    const sigma = Math.sqrt(w);
    const y = moneyness / sigma;
    const position = shape.columnOf(y);
    if (!(life > 0 && position >= 0 && position <= shape.columns - 1)) return;
    column.locateWithDerivatives(position);
    row.locateWithDerivatives(shape.rowOf(variance));
    slice.locateWithDerivatives(shape.lives.position(life));

    const { correction } = this.table;
    let e = 0;
    let byColumn = 0;
    let byColumn2 = 0;
    let byRow = 0;
    let bySlice = 0;
    for (let k = 0; k < slice.points; k++) {
      for (let j = 0; j < row.points; j++) {
        const start = ((slice.first + k) * shape.rows + row.first + j) * shape.columns + column.first;
        const weight = slice.value[k] * row.value[j];
        let value = 0;
        for (let i = 0; i < column.points; i++) {
          const entry = correction[start + i];
          value += column.value[i] * entry;
          byColumn += weight * column.slope[i] * entry;
          byColumn2 += weight * column.curvature[i] * entry;
        }
        e += weight * value;
        byRow += slice.value[k] * row.slope[j] * value;
        bySlice += slice.slope[k] * row.value[j] * value;
      }
    }

    const radius2 = shape.core * shape.core + y * y;
    const perY = 1 / (shape.columnStep * Math.sqrt(radius2));
    const eY = byColumn * perY;
    // The derivative of σ·e(x/σ) in W.
    const perW = (e - y * eY) / (2 * sigma);
    out.price += sigma * e;
    out.delta += eY;
    out.gamma += (byColumn2 * perY * perY - (eY * y) / radius2) / sigma;
    out.varianceVega += perW * scale.weight + (sigma * byRow) / (shape.rowStep * (shape.knee + variance));
    out.theta -= perW * scale.rateAt(variance) + (sigma * bySlice) / shape.lives.spacing(life);
  }
}
