import type { Strategy } from '../../models/benchmarks.js';
import type { Model } from '../../models/core/model.js';
import type { MarketState } from '../../models/core/state.js';
import type { VenueSettings } from '../../quoting/venue/venue-rules.js';

export type Scheme = 'paper' | 'continuous';

/** The market and the sample that every kind of experiment needs. Paths run from `state.time` to the horizon. */
export interface ExperimentSpec {
  readonly model: Model;
  readonly state: MarketState;
  /** Each leg's checked rules and fees. Without them, the policy's own quotes are filled, free of charge. */
  readonly venue?: { readonly stock: VenueSettings; readonly option: VenueSettings };
  readonly scheme: Scheme;
  readonly paths: number;
  readonly steps: number;
  /** Any unsigned 64-bit integer. */
  readonly seed: bigint;
}

/** Several strategies on the same random numbers. */
export interface SimulationSpec extends ExperimentSpec {
  readonly strategies: readonly Strategy[];
  /** The stock spread of `symmetric`; the closed form's average spread when absent. */
  readonly symmetricSpread?: number;
  /** The option spread of `symmetric`; the closed form's average option spread when absent. */
  readonly symmetricOptionSpread?: number;
  /** How many of the first paths to return in full, for each strategy. */
  readonly samplePaths: number;
}

/** One strategy at several risk aversions, on the same random numbers. `model.riskAversion` is not used. */
export interface FrontierSpec extends ExperimentSpec {
  readonly strategy: Strategy;
  readonly riskAversions: readonly number[];
}
