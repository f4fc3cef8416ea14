import type { OptionModel } from '../../core/model.js';
import type { Plan } from '../../core/plan.js';
import type { MarketState, StateRange } from '../../core/state.js';
import { type Shortfall, shortfallsOf } from '../pde/grid-errors.js';
import { type Exposure, planExposure } from './option-exposure.js';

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
  /** The moments that the solved table gives too roughly in this state. */
  shortfalls(state: MarketState): readonly Shortfall[];
}

export function zeroMoments(): Moments {
  return { h1: 0, h2: 0, m: 0 };
}

/** H1, H2 and M at the model's risk aversion. */
export function writeMoments(
  model: Pick<OptionModel, 'riskAversion' | 'correlation'>,
  exposure: Readonly<Exposure>,
  out: Moments,
): void {
  const { meanHedge, hedgeVariance, meanVegaRisk } = exposure;
  const risk = 0.5 * model.riskAversion * exposure.integratedVariance;
  const unhedgeable = (1 - model.correlation * model.correlation) * meanVegaRisk;
  // Subtracting from 0 never gives −0.
  out.h1 = 0 - 2 * risk * meanHedge;
  out.h2 = 0 - risk * (meanHedge * meanHedge + hedgeVariance + unhedgeable);
  out.m = 0 - risk * meanVegaRisk;
}

export function planRiskMoments(model: OptionModel, range: StateRange): Plan<RiskMoments> {
  const { solves, build } = planExposure(model, range);
  return {
    solves,
    build: (tables) => {
      const exposureAt = build(tables);
      return {
        at: (state, out) => writeMoments(model, exposureAt(state), out),
        shortfalls: ({ variance, time }) => shortfallsOf(tables[0], variance, model.horizon - time),
      };
    },
  };
}
