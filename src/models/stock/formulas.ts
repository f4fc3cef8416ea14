import { fieldError } from '../../errors.js';
import type { Model } from '../core/model.js';
import type { Distances, Policy } from '../core/policy.js';
import { currentImpact, type MarketState } from '../core/state.js';
import { unwindTime } from '../core/unwind-time.js';
import { expectedIntegratedVariance } from '../core/variance.js';
import { integratedSquaredImpact } from './future-impact.js';

/**
 * A stock policy for one-unit orders whose value is −f q² + (β − fee + g) q. The two formula methods differ only in
 * f, in how much of the clearing fee shows in today's quotes, and in g, the drift that a unit earns while it is held.
 */
abstract class QuadraticPolicy implements Policy {
  readonly quadraticInInventory = true;
  protected readonly model: Model;
  protected f = 0;
  protected fee = 0;
  protected g = 0;
  // A ladder or a run of fills changes the inventory alone, so the last coefficients are kept.
  private variance = NaN;
  private time = NaN;
  private eta = NaN;

  constructor(model: Model) {
    this.model = model;
  }

  /** Sets `f`, `fee` and `g`. */
  protected abstract solve(variance: number, eta: number, tau: number): void;

  distances(state: MarketState, out: Distances): void {
    this.moveTo(state);
    const q = state.inventory;
    const base = 1 / this.model.arrivalDecay;
    const impactRisk = (this.model.riskAversion * this.eta * this.eta) / 2;
    const lean = this.fee - this.g;
    out.ask = base - lean + impactRisk * (q - 1) * (q - 1) - this.f * (2 * q - 1);
    out.bid = base + lean + impactRisk * (q + 1) * (q + 1) + this.f * (2 * q + 1);
  }

  value(state: MarketState): number {
    this.moveTo(state);
    const q = state.inventory;
    return (this.model.clearingFee - this.fee + this.g) * q - this.f * q * q + 0;
  }

  private moveTo({ variance, time, impact }: MarketState): void {
    const eta = currentImpact(this.model.impact, variance, impact);
    if (variance === this.variance && time === this.time && eta === this.eta) return;
    this.solve(variance, eta, this.model.horizon - time);
    this.variance = variance;
    this.time = time;
    this.eta = eta;
  }
}

/** Theorem 1 and Appendix C: f = (γ/2) ∫E[ν] du + γA ∫E[η²] du. It needs a finite horizon. */
export class ClosedFormPolicy extends QuadraticPolicy {
  protected solve(variance: number, eta: number, tau: number): void {
    const { model } = this;
    const gamma = model.riskAversion;
    const futureImpact = model.omitFutureImpact || gamma === 0 ? 0 : integratedSquaredImpact(model, variance, eta, tau);
    this.f = gamma * (expectedIntegratedVariance(model, variance, tau) / 2 + model.arrivalRate * futureImpact);
    this.fee = model.clearingFee;
    this.g = model.priceDrift * tau;
  }
}

/** The arrival term to second order: df/dτ = R − G f², so f = √(R/G) tanh x and g = μ tanh x / √(RG), at x = τ√(RG). */
export class AsymptoticPolicy extends QuadraticPolicy {
  protected solve(variance: number, eta: number, tau: number): void {
    const { model } = this;
    const G = (4 * model.arrivalRate * model.arrivalDecay) / Math.E;
    const R = tau === 0 ? 0 : runningRisk(model, variance, eta, tau, G);
    const mu = model.priceDrift;
    if (R === 0) {
      if (mu !== 0 && tau === Infinity) throw unboundedDrift();
      this.f = 0;
      this.g = mu === 0 ? 0 : mu * tau;
      this.fee = model.clearingFee;
      return;
    }
    const unwindRate = Math.sqrt(R * G);
    const x = tau * unwindRate;
    const tanh = Math.tanh(x);
    this.f = Math.sqrt(R / G) * tanh;
    this.fee = model.clearingFee / Math.cosh(x);
    this.g = mu === 0 ? 0 : (mu * tanh) / unwindRate;
  }
}

function unboundedDrift(): Error {
  const description =
    'has no finite worth to the asymptotic method when the model is open-ended and a position carries no risk; ' +
    'give model.horizon, a model.riskAversion and a variance above 0, or use the exact method';
  return fieldError([{ field: 'model.priceDrift', description }]);
}

/** R = γν̄/2 + γη̄²A/e, with ν̄ and η̄² averaged over the time that inventory takes to unwind. */
function runningRisk(model: Model, variance: number, eta: number, tau: number, G: number): number {
  const { riskAversion: gamma, meanReversion: theta, longRunVariance: alpha, impact } = model;
  const fillRate = model.arrivalRate / Math.E;
  const now = gamma * (variance / 2 + fillRate * eta * eta);
  const varianceDrifts = theta > 0 && variance !== alpha;
  const impactMoves = eta > 0 && impact.kind !== 'constant';
  if (gamma === 0 || !(varianceDrifts || impactMoves)) return now;
  if (now === 0 && alpha === 0) return 0;

  const riskOver = (window: number, quadrature: boolean): number => {
    const mean = expectedIntegratedVariance(model, variance, window) / window;
    const squared = quadrature
      ? integratedSquaredImpact(model, variance, eta, window) / window
      : currentImpact(impact, mean, eta) ** 2;
    return gamma * (mean / 2 + fillRate * squared);
  };
  // Coordinated impact takes a quadrature, so the search for the window uses η at the mean variance instead.
  const cheap = impact.kind !== 'coordinated';
  const guess = now > 0 ? now : (gamma * alpha) / 2;
  return riskOver(
    unwindTime(tau, guess * G, (window) => riskOver(window, cheap) * G),
    true,
  );
}
