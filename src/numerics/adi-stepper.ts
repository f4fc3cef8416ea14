import { AxisOperator } from './axis-operator.js';

/** The implicit weight of the modified Craig–Sneyd scheme: the least that stays stable with drift at full correlation. */
const THETA = 0.4;

/**
 * Steps u_t = (along + across + mixed·∂x∂y) u + source on a grid with unit spacing, by the modified Craig–Sneyd
 * alternating-direction scheme: second order in time, fourth in space, with the cross term explicit.
 *
 * Node (column, row) has index row·columns + column. Write the coefficients at the middle of a step, call `prepare`,
 * then `step` any number of fields that share them.
 */
export class AdiStepper {
  /** The terms in x, the direction of a row. */
  readonly along: AxisOperator;
  /** The terms in y. */
  readonly across: AxisOperator;
  readonly mixed: Float64Array;
  private dt = 0;
  private readonly size: number;
  private readonly padding: number;
  private readonly predictor: Float64Array;
  private readonly corrector: Float64Array;
  private readonly slopes: Float64Array;

  /** Each side has at least 5 nodes. */
  constructor(
    readonly columns: number,
    readonly rows: number,
  ) {
    this.size = columns * rows;
    this.padding = 2 * columns;
    this.along = new AxisOperator(columns, 1, this.size, this.padding);
    this.across = new AxisOperator(rows, columns, this.size, this.padding);
    this.mixed = new Float64Array(this.size);
    this.predictor = new Float64Array(this.size + 2 * this.padding);
    this.corrector = new Float64Array(this.size + 2 * this.padding);
    this.slopes = new Float64Array(this.size + 2 * this.padding);
  }

  prepare(dt: number): void {
    this.dt = dt;
    this.along.prepare(dt, THETA);
    this.across.prepare(dt, THETA);
  }

  /** Advances `field` in place. */
  step(field: Float64Array, source: Float64Array): void {
    const { predictor, corrector, padding, size, dt } = this;
    predictor.set(field, padding);
    for (let node = 0; node < size; node++) corrector[padding + node] = dt * source[node];
    this.addTerms(predictor, 1, 1, corrector);
    predictor.set(corrector);
    this.along.solve(predictor);
    this.across.solve(predictor);
    this.addTerms(predictor, 0.5 - THETA, 0.5, corrector);
    this.along.solve(corrector);
    this.across.solve(corrector);
    for (let node = 0; node < size; node++) field[node] += corrector[padding + node];
  }

  private addTerms(values: Float64Array, axisWeight: number, mixedWeight: number, out: Float64Array): void {
    this.along.addProduct(values, axisWeight, out);
    this.across.addProduct(values, axisWeight, out);
    const { columns, rows, padding, slopes, mixed } = this;
    // The cross term is left out on the outer two columns and the outer row, and is second order in y on the next row.
    for (let k = padding, end = padding + this.size; k < end; k++) {
      slopes[k] = 8 * (values[k + 1] - values[k - 1]) - values[k + 2] + values[k - 2];
    }
    const weight = (mixedWeight * this.dt) / 144;
    for (let row = 1; row < rows - 1; row++) {
      const wide = row > 1 && row < rows - 2;
      const near = weight * (wide ? 8 : 6);
      const far = wide ? weight : 0;
      for (let k = padding + row * columns + 2, end = k + columns - 4; k < end; k++) {
        const inner = slopes[k + columns] - slopes[k - columns];
        out[k] += mixed[k - padding] * (near * inner - far * (slopes[k + 2 * columns] - slopes[k - 2 * columns]));
      }
    }
  }
}
