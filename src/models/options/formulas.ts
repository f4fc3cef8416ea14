import type { OptionModel, OrderFlow } from '../core/model.js';
import { mapPlan, type Plan } from '../core/plan.js';
import type { Distances, Policy } from '../core/policy.js';
import type { MarketState, StateRange } from '../core/state.js';
import { unwindTime } from '../core/unwind-time.js';
import { expectedIntegratedVariance } from '../core/variance.js';
import { type PositionCost, type RunningRisk, solveMatrixRiccati } from './matrix-riccati.js';
import { writeMoments, zeroMoments } from './risk/moments.js';
import { type Exposure, type ExposureAt, planExposure } from './risk/option-exposure.js';

/** An option policy for one-unit orders whose value is quadratic in the inventories. The methods differ in its terms. */
abstract class QuadraticOptionPolicy implements Policy {
  readonly quadraticInInventory = true;
  protected readonly hedged: boolean;
  protected readonly cost: PositionCost = { stock: 0, cross: 0, option: 0, stockFee: 0, optionFee: 0 };
  // A ladder or a run of fills changes the inventories alone, so the last cost is kept.
  private midPrice = NaN;
  private variance = NaN;
  private time = NaN;

  constructor(
    protected readonly model: OptionModel,
    private readonly exposureAt: ExposureAt,
  ) {
    this.hedged = model.variant === 'option_hedged';
  }

  /** Sets `cost`: only its `option` when hedged. */
  protected abstract solve(exposure: Readonly<Exposure>, variance: number, tau: number): void;

  distances(state: MarketState, out: Distances): void {
    const { stock, cross, option, stockFee, optionFee } = this.costAt(state);
    const { inventory: q, optionInventory: qo } = state;
    const optionBase = 1 / this.model.option.arrivalDecay + option;
    const optionSkew = 2 * option * qo + (this.hedged ? 0 : 2 * cross * q + optionFee);
    out.optionAsk = optionBase - optionSkew;
    out.optionBid = optionBase + optionSkew;
    if (this.hedged) return;
    const base = 1 / this.model.arrivalDecay + stock;
    const skew = 2 * (stock * q + cross * qo) + stockFee;
    out.ask = base - skew;
    out.bid = base + skew;
  }

  value(state: MarketState): number {
    const { stock, cross, option, stockFee, optionFee } = this.costAt(state);
    const { inventory: q, optionInventory: qo } = state;
    if (this.hedged) return 0 - option * qo * qo;
    // As for a stock, the value leaves out the fee on the starting position.
    return (this.model.clearingFee - stockFee - stock * q - 2 * cross * qo) * q - (optionFee + option * qo) * qo + 0;
  }

  private costAt(state: MarketState): PositionCost {
    const { midPrice, variance, time } = state;
    if (midPrice !== this.midPrice || variance !== this.variance || time !== this.time) {
      this.solve(this.exposureAt(state), variance, this.model.horizon - time);
      this.midPrice = midPrice;
      this.variance = variance;
      this.time = time;
    }
    return this.cost;
  }
}

/** Theorems 3 and 4: the value of holding the position to the horizon. */
class ClosedFormOptionPolicy extends QuadraticOptionPolicy {
  private readonly moments = zeroMoments();

  protected solve(exposure: Readonly<Exposure>): void {
    const { model, moments, cost } = this;
    writeMoments(model, exposure, moments);
    cost.stock = 0.5 * model.riskAversion * exposure.integratedVariance;
    cost.cross = -moments.h1 / 2;
    cost.option = this.hedged ? -moments.m : -moments.h2;
    cost.stockFee = model.clearingFee;
  }
}

/** G = 4Ak/e */
function liquidity({ arrivalRate, arrivalDecay }: OrderFlow): number {
  return (4 * arrivalRate * arrivalDecay) / Math.E;
}

/** The mean, over the first `share` of the time left, of a quantity that is taken to move at a steady rate. */
function earlyMean(now: number, mean: number, share: number): number {
  return now + (mean - now) * share;
}

/**
 * The arrival term to second order: dF/dτ = R − F G F. R moves with the state, so each part of it is averaged over the
 * time in which that risk is unwound. When nothing can be unwound, that is the horizon and F is the closed form's.
 */
class AsymptoticOptionPolicy extends QuadraticOptionPolicy {
  private readonly risk: RunningRisk = { stock: 0, hedge: 0, residual: 0 };

  protected solve(exposure: Readonly<Exposure>, variance: number, tau: number): void {
    const { model, risk, cost } = this;
    const stockG = liquidity(model);
    const optionG = liquidity(model.option);
    // γν/2, averaged over the horizon.
    const meanRisk = tau > 0 ? (0.5 * model.riskAversion * exposure.integratedVariance) / tau : 0;
    if (meanRisk === 0) {
      cost.stock = cost.cross = cost.option = cost.optionFee = 0;
      cost.stockFee = model.clearingFee;
      return;
    }
    if (this.hedged) {
      const r = this.vegaRisk(exposure, variance, tau, meanRisk * exposure.meanVegaRisk * optionG);
      cost.option = Math.sqrt(r / optionG) * Math.tanh(tau * Math.sqrt(r * optionG));
      return;
    }

    // Net delta is unwound fast, through both legs.
    const fastG = stockG + optionG * exposure.hedge * exposure.hedge;
    const window =
      model.meanReversion === 0 || variance === model.longRunVariance
        ? tau / Math.sqrt(1 + tau * tau * meanRisk * fastG)
        : unwindTime(tau, meanRisk * fastG, (h) => this.stockRisk(variance, h) * fastG);
    const share = window / tau;
    risk.stock = this.stockRisk(variance, window);
    risk.hedge = earlyMean(exposure.hedge, exposure.meanHedge, share);

    // A hedged option is unwound slowly. Meanwhile it bears the vega that shares cannot hedge, and each move of its
    // hedge ratio until that has been traded away. The factor is 1 for no trading, and twice the share for much.
    const rehedging = (meanRisk * exposure.hedgeVariance * 2 * share) / (1 + share);
    const unhedgeable = 1 - model.correlation * model.correlation;
    const slowRate2 = (rehedging + unhedgeable * meanRisk * exposure.meanVegaRisk) * stockG * (optionG / fastG);
    risk.residual = rehedging + unhedgeable * this.vegaRisk(exposure, variance, tau, slowRate2);
    solveMatrixRiccati(risk, stockG, optionG, model.clearingFee, tau, cost);
  }

  /** γν̄/2 over a window. */
  private stockRisk(variance: number, window: number): number {
    return (0.5 * this.model.riskAversion * expectedIntegratedVariance(this.model, variance, window)) / window;
  }

  /** (γ/2) ν ξ²C_ν², averaged over the time to unwind at a rate whose square is given. */
  private vegaRisk(exposure: Readonly<Exposure>, variance: number, tau: number, squaredRate: number): number {
    const share = 1 / Math.sqrt(1 + tau * tau * squaredRate);
    return this.stockRisk(variance, share * tau) * earlyMean(exposure.vegaRisk, exposure.meanVegaRisk, share);
  }
}

/** The closed form of either option variant, for a unit model. */
export function planOptionClosedForm(model: OptionModel, range: StateRange): Plan<Policy> {
  return mapPlan(planExposure(model, range), (exposureAt) => new ClosedFormOptionPolicy(model, exposureAt));
}

/** The asymptotic method of either option variant, for a unit model. */
export function planOptionAsymptotic(model: OptionModel, range: StateRange): Plan<Policy> {
  return mapPlan(planExposure(model, range), (exposureAt) => new AsymptoticOptionPolicy(model, exposureAt));
}
