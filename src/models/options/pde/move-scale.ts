import type { VarianceProcess } from '../../core/model.js';
import { inflowWeight, tailWeight, varianceWeight } from '../affine-variance.js';

/** The share of the tails' scale that is added to a move's scale, so that they stay on the grid when ν is small. */
export const TAIL_SHARE = 0.35;

/** W = weight·ν + base: the variance expected over a time, plus the square of a share of the tails' scale. */
export class MoveScale {
  weight = 0;
  base = 0;
  /** The derivatives of `weight` and `base` in time. */
  weightRate = 0;
  baseRate = 0;
  private tau = Number.NaN;
  private readonly kappa: number;
  private readonly inflow: number;
  private readonly tailXi: number;

  constructor(process: VarianceProcess, premium: number, tailShare: number) {
    this.kappa = process.meanReversion + premium;
    this.inflow = process.meanReversion * process.longRunVariance;
    this.tailXi = tailShare * process.volOfVariance;
  }

  over(tau: number): this {
    if (tau === this.tau) return this;
    const { kappa, inflow, tailXi } = this;
    const tail = tailXi * tailWeight(kappa, tau);
    this.tau = tau;
    this.weight = varianceWeight(kappa, tau);
    this.base = inflow * inflowWeight(kappa, tau) + tail * tail;
    this.weightRate = Math.exp(-kappa * tau);
    const tailRate = tailXi * (kappa >= 0 ? this.weightRate : Math.cosh(0.5 * kappa * tau));
    this.baseRate = inflow * this.weight + 2 * tail * tailRate;
    return this;
  }

  at(variance: number): number {
    return this.weight * variance + this.base;
  }

  /** ∂W/∂τ */
  rateAt(variance: number): number {
    return this.weightRate * variance + this.baseRate;
  }
}
