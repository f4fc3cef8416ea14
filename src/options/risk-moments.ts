import type { OptionModel } from '../model/model.js';
import { mapPlan, type Plan } from '../model/plan.js';
import type { MarketState, StateRange } from '../model/state.js';
import { type Exposure, planExposure } from './risk/option-exposure.js';

/** The expected risk of a position that is held to the horizon, as in Theorems 3 and 4. */
export interface Moments {
  /** H1 = −γ E∫ν (Δ + ρξC_ν) du */
  h1: number;
  /** H2 = −(γ/2) E∫ν (Δ² + 2ρξΔC_ν + ξ²C_ν²) du */
  h2: number;
  /** M = −(γ/2) E∫ν ξ²C_ν² du */
  m: number;
}

export interface RiskMoments {
  at(state: MarketState, out: Moments): void;
}

export function zeroMoments(): Moments {
  return { h1: 0, h2: 0, m: 0 };
}

/** H1, H2 and M at the model's risk aversion. */
export function writeMoments(model: OptionModel, exposure: Readonly<Exposure>, out: Moments): void {
  const { meanHedge, hedgeVariance, meanVegaRisk } = exposure;
  const risk = 0.5 * model.riskAversion * exposure.integratedVariance;
  const unhedgeable = (1 - model.correlation * model.correlation) * meanVegaRisk;
  // Subtracting from 0 never gives −0.
  out.h1 = 0 - 2 * risk * meanHedge;
  out.h2 = 0 - risk * (meanHedge * meanHedge + hedgeVariance + unhedgeable);
  out.m = 0 - risk * meanVegaRisk;
}

export function planRiskMoments(model: OptionModel, range: StateRange): Plan<RiskMoments> {
  return mapPlan(planExposure(model, range), (exposureAt) => ({
    at: (state, out) => writeMoments(model, exposureAt(state), out),
  }));
}
