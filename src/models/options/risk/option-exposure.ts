import { LagrangeStencil } from '../../../numerics/lagrange-stencil.js';
import type { OptionModel } from '../../core/model.js';
import type { Plan, SolvedTable } from '../../core/plan.js';
import { readerCache } from '../../core/reader-cache.js';
import type { MarketState, StateRange } from '../../core/state.js';
import { GridShape } from '../pde/grid-shape.js';
import { MoveScale, TAIL_SHARE } from '../pde/move-scale.js';
import { optionSolves } from '../pde/plan-solves.js';
import { CHANNELS, type RiskSurface, vegaRiskUnit } from './risk-solver.js';

/** The risk of holding one option. Means are over the rest of the horizon, real-world, and weighted by variance. */
export interface Exposure {
  /** The mean of Δ + ρξC_ν. */
  meanHedge: number;
  /** The variance of Δ + ρξC_ν about that mean. */
  hedgeVariance: number;
  /** The mean of ξ²C_ν². */
  meanVegaRisk: number;
  /** Δ + ρξC_ν now. */
  hedge: number;
  /** ξ²C_ν² now. */
  vegaRisk: number;
  /** E∫ν du, the weight of the means. */
  integratedVariance: number;
}

/** Gives the exposure in a state. The result is overwritten by the next call, here or on another user of the table. */
export type ExposureAt = (state: MarketState) => Readonly<Exposure>;

/** Interpolates a `RiskSurface`, and remembers the last state, which a quote asks about several times. */
export class ExposureReader {
  private readonly last: Exposure = {
    meanHedge: 0,
    hedgeVariance: 0,
    meanVegaRisk: 0,
    hedge: 0,
    vegaRisk: 0,
    integratedVariance: 0,
  };
  private moneyness = Number.NaN;
  private variance = Number.NaN;
  private tau = Number.NaN;
  private putShift = 0;
  private readonly shape: GridShape;
  private readonly scale: MoveScale;
  private readonly integrated: MoveScale;
  private readonly column: LagrangeStencil;
  private readonly row: LagrangeStencil;
  private readonly slice: LagrangeStencil;

  constructor(private readonly table: RiskSurface) {
    const { problem } = table;
    this.shape = new GridShape(problem);
    this.scale = new MoveScale(problem, problem.variancePremium, TAIL_SHARE);
    this.integrated = new MoveScale(problem, 0, 0);
    this.column = new LagrangeStencil(4, this.shape.columns);
    this.row = new LagrangeStencil(4, this.shape.rows);
    this.slice = new LagrangeStencil(4, this.shape.times.count);
  }

  /** `putShift` is 1 for a put, whose delta is the call's less 1, and 0 for a call. */
  read(moneyness: number, variance: number, tau: number, putShift: number): Exposure {
    const { shape, scale, last } = this;
    if (tau !== this.tau) {
      scale.over(tau + this.table.problem.gap);
      this.integrated.over(tau);
      this.slice.locate(shape.times.position(tau));
    } else if (moneyness === this.moneyness && variance === this.variance && putShift === this.putShift) return last;
    this.moneyness = moneyness;
    this.variance = variance;
    this.tau = tau;
    this.putShift = putShift;

    const nu = Math.max(variance, shape.leastVariance);
    const w = scale.at(nu);
    this.column.locate(shape.columnOf(moneyness === 0 ? 0 : moneyness / Math.sqrt(w)));
    this.row.locate(shape.rowOf(variance));
    this.interpolate(w > 0 ? this.table.problem.volOfVariance ** 2 * vegaRiskUnit(scale, nu) : 0);
    last.integratedVariance = this.integrated.at(variance);
    return last;
  }

  private interpolate(vegaUnit: number): void {
    const { column, row, slice, last } = this;
    const { columns, rows } = this.shape;
    const { exposures: e } = this.table;
    const w0 = column.value[0];
    const w1 = column.value[1];
    const w2 = column.value[2];
    const w3 = column.value[3];
    let meanHedge = 0;
    let hedgeVariance = 0;
    let meanVegaRisk = 0;
    let hedge = 0;
    let vegaRisk = 0;
    for (let k = 0; k < 4; k++) {
      for (let j = 0; j < 4; j++) {
        const weight = slice.value[k] * row.value[j];
        const a = (((slice.first + k) * rows + row.first + j) * columns + column.first) * CHANNELS;
        const b = a + CHANNELS;
        const c = b + CHANNELS;
        const d = c + CHANNELS;
        meanHedge += weight * (w0 * e[a] + w1 * e[b] + w2 * e[c] + w3 * e[d]);
        hedgeVariance += weight * (w0 * e[a + 1] + w1 * e[b + 1] + w2 * e[c + 1] + w3 * e[d + 1]);
        meanVegaRisk += weight * (w0 * e[a + 2] + w1 * e[b + 2] + w2 * e[c + 2] + w3 * e[d + 2]);
        hedge += weight * (w0 * e[a + 3] + w1 * e[b + 3] + w2 * e[c + 3] + w3 * e[d + 3]);
        vegaRisk += weight * (w0 * e[a + 4] + w1 * e[b + 4] + w2 * e[c + 4] + w3 * e[d + 4]);
      }
    }
    last.meanHedge = meanHedge - this.putShift;
    last.hedge = hedge - this.putShift;
    // Interpolation may dip below 0 where a square all but vanishes.
    last.hedgeVariance = Math.max(hedgeVariance, 0);
    last.meanVegaRisk = Math.max(meanVegaRisk, 0) * vegaUnit;
    last.vegaRisk = Math.max(vegaRisk, 0) * vegaUnit;
  }
}

const readerOf = readerCache((table: RiskSurface & SolvedTable) => new ExposureReader(table));

/** The exposure of a model's option in every state of `range`. Beyond the range, the table's edge is scaled up. */
export function planExposure(model: OptionModel, range: StateRange): Plan<ExposureAt> {
  const { horizon, option } = model;
  const putShift = option.type === 'put' ? 1 : 0;
  return {
    solves: optionSolves('option_risk', model, horizon, range),
    build: (tables) => {
      const reader = readerOf(tables[0]);
      return ({ midPrice, variance, time }) =>
        reader.read(midPrice - option.strike, variance, Math.max(horizon - time, 0), putShift);
    },
  };
}
