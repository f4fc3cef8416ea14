import type { Model } from '../../../models/core/model.js';
import type { MarketState } from '../../../models/core/state.js';
import { expectedIntegratedVariance, growthIntegral } from '../../../models/core/variance.js';
import type { Scheme } from '../spec.js';
import { type PathRandom, Slot } from './random.js';

/** Andersen's switch, in variance over squared mean, from the squared normal to the exponential with an atom at 0. */
const QUADRATIC_LIMIT = 1.5;

/** `constant + slope · ν`, with ν the variance at the start of a step. */
export interface AffineInVariance {
  readonly constant: number;
  readonly slope: number;
}

/** The exact moments of the variance process over one step. ν′ is the variance at the step's end. */
export interface StepMoments {
  /** E[ν′] */
  readonly mean: AffineInVariance;
  /** Var[ν′] / ξ² */
  readonly dispersion: AffineInVariance;
  /** E[∫ν dt] */
  readonly integral: AffineInVariance;
  /** Cov[∫√ν dB, ν′] / ξ */
  readonly covariance: AffineInVariance;
  /** How much a surprise in ν′ adds to ∫ν dt; dt / 2 when mean reversion is slow. */
  readonly endWeight: number;
}

export function stepMoments(model: Model, dt: number): StepMoments {
  const { meanReversion: theta, longRunVariance: alpha } = model;
  const decay = Math.exp(-theta * dt);
  const w = growthIntegral(-theta, dt);
  const reverted = expectedIntegratedVariance(model, 0, dt);
  return {
    mean: { constant: alpha * theta * w, slope: decay },
    dispersion: { constant: (alpha * theta * w * w) / 2, slope: decay * w },
    integral: { constant: reverted, slope: w },
    covariance: { constant: alpha * theta * w * dt - reverted, slope: decay * dt },
    endWeight: w / (1 + decay),
  };
}

/** Moves the variance and stochastic impact by one step, and draws the mid's move without impact. */
export class MarketStepper {
  /** The last step's ∫√ν dW. */
  priceChange = 0;
  /** The last step's ∫ν dt. */
  integratedVariance = 0;
  private readonly moments: StepMoments;

  constructor(
    private readonly model: Model,
    private readonly scheme: Scheme,
    private readonly dt: number,
  ) {
    this.moments = stepMoments(model, dt);
  }

  /** Updates the state's mid, variance and impact. Its time and inventories are the caller's. */
  advance(state: MarketState, random: PathRandom, step: number): void {
    const { impact } = this.model;
    const paper = this.scheme === 'paper';
    const varianceShock = paper ? this.binomialStep(state, random, step) : this.gaussianStep(state, random, step);
    state.midPrice += this.priceChange + this.model.priceDrift * this.dt;
    if (impact.kind !== 'stochastic') return;
    const own = paper ? random.sign(step, Slot.impact) : random.normal(step, Slot.impact);
    const shock = impact.correlation * varianceShock + Math.sqrt(1 - impact.correlation ** 2) * own;
    state.impact *= Math.exp(impact.drift * this.dt + impact.volatility * Math.sqrt(this.dt) * shock);
  }

  /** The paper's Euler step with ±1 shocks, floored at 0. Returns dB / √dt. */
  private binomialStep(state: MarketState, random: PathRandom, step: number): number {
    const { meanReversion: theta, longRunVariance: alpha, volOfVariance: xi, correlation: rho } = this.model;
    const nu = state.variance;
    const root = Math.sqrt(nu * this.dt);
    const priceShock = random.sign(step, Slot.price);
    const shock = rho * priceShock + Math.sqrt(1 - rho * rho) * random.sign(step, Slot.variance);
    this.integratedVariance = nu * this.dt;
    this.priceChange = root * priceShock;
    state.variance = Math.max(0, nu + theta * (alpha - nu) * this.dt + xi * root * shock);
    return shock;
  }

  /**
   * Andersen's quadratic-exponential step. The mid's move is its regression on the variance's surprise plus a normal
   * remainder, which gives it the exact variance and covariance at any θ dt. Returns dB / √dt.
   */
  private gaussianStep(state: MarketState, random: PathRandom, step: number): number {
    const { volOfVariance: xi, correlation: rho } = this.model;
    const { mean, dispersion, integral, covariance, endWeight } = this.moments;
    const nu = state.variance;
    const m = mean.constant + mean.slope * nu;
    const scale = Math.sqrt(dispersion.constant + dispersion.slope * nu);
    const expected = integral.constant + integral.slope * nu;
    const z = random.normal(step, Slot.variance);
    const surprise = m > 0 ? standardSurprise((xi * scale) / m, z, random.uniform(step, Slot.variance)) : 0;
    const change = xi * scale * surprise;
    const loading = scale > 0 ? (rho * (covariance.constant + covariance.slope * nu)) / scale : 0;
    const unexplained = expected > 0 ? Math.max(0, 1 - (loading * loading) / expected) : 0;
    state.variance = Math.max(0, m + change);
    this.integratedVariance = Math.max(0, expected + endWeight * change);
    this.priceChange =
      loading * surprise + Math.sqrt(this.integratedVariance * unexplained) * random.normal(step, Slot.price);
    return z;
  }
}

/**
 * (ν′ − E[ν′]) / std[ν′], where `variation` is std over mean, and `z` is the normal quantile of the uniform `u`.
 * Written this way the step is sound as ξ → 0, where the surprise is z itself.
 */
function standardSurprise(variation: number, z: number, u: number): number {
  const psi = variation * variation;
  if (psi <= QUADRATIC_LIMIT) {
    // ν′ / E[ν′] = (√c + z √(1 − c))², with c² = 1 − ψ/2.
    const c = Math.sqrt(1 - psi / 2);
    const g = 0.5 / (1 + c);
    return 2 * Math.sqrt(c * g) * z + variation * g * (z * z - 1);
  }
  const positive = 2 / (psi + 1);
  return (1 - u < positive ? Math.log(positive / (1 - u)) / positive - 1 : -1) / variation;
}
