import { type FieldViolation, fieldError } from '../../errors.js';
import type { Strategy } from '../../models/benchmarks.js';
import type { Model } from '../../models/core/model.js';
import type { VenueSettings } from '../../quoting/venue/venue-rules.js';
import type { FillRule } from '../replay/resting-order.js';

/** How to replay. Time is in seconds, in the model too. */
export interface BacktestSettings {
  /** From a decision until the venue acts on it. */
  readonly latency: number;
  readonly fillRule: FillRule;
  readonly initialInventory: number;
  /** ν before any move is seen. */
  readonly initialVariance: number;
  /** ν is tracked from the moves of the mid over this interval, with this half-life. */
  readonly varianceInterval: number;
  readonly varianceHalfLife: number;
  /** The spread of `symmetric`; the asymptotic method's, when flat at the start, if absent. */
  readonly symmetricSpread: number | undefined;
  /** How long after each fill to compare its price with the mid. */
  readonly markOutHorizons: readonly number[];
}

export type BacktestSpec = { readonly [Name in keyof BacktestSettings]?: BacktestSettings[Name] | undefined } & {
  readonly model: Model;
  readonly venue: VenueSettings;
  readonly strategies: readonly Strategy[];
};

export const DEFAULT_LATENCY = 0.01;
export const DEFAULT_MARK_OUT_HORIZONS: readonly number[] = [0, 0.1, 1, 10, 60];
/** By default, ν is measured over the time in which the mid moves this many ticks or times 1/k, whichever is more. */
const INTERVAL_TICKS = 3;
const INTERVAL_DEPTHS = 2;
const HALF_LIFE_INTERVALS = 50;

/** A spec's settings with their defaults, which come from the model and never from the data to be replayed. */
export function backtestSettings(spec: BacktestSpec): BacktestSettings {
  const { model, venue } = spec;
  const initialVariance = spec.initialVariance ?? model.longRunVariance;
  const usualVariance = model.longRunVariance || initialVariance;
  const move = Math.max(INTERVAL_DEPTHS / model.arrivalDecay, INTERVAL_TICKS * (venue.tickSize ?? 0));
  const varianceInterval = spec.varianceInterval ?? (usualVariance > 0 ? (move * move) / usualVariance : 1);
  return {
    latency: spec.latency ?? DEFAULT_LATENCY,
    fillRule: spec.fillRule ?? 'through',
    initialInventory: spec.initialInventory ?? 0,
    initialVariance,
    varianceInterval,
    varianceHalfLife: spec.varianceHalfLife ?? HALF_LIFE_INTERVALS * varianceInterval,
    symmetricSpread: spec.symmetricSpread,
    markOutHorizons: spec.markOutHorizons ?? DEFAULT_MARK_OUT_HORIZONS,
  };
}

/** Refuses what cannot be replayed on any data. */
export function checkBacktest(spec: BacktestSpec): void {
  const { model, strategies } = spec;
  const { latency, varianceInterval, varianceHalfLife } = backtestSettings(spec);
  const violations: FieldViolation[] = [];
  const refuse = (field: string, description: string): number => violations.push({ field, description });

  if (model.option !== undefined) {
    refuse('variant', `must be a stock variant, since the data hold no option trades, got ${model.variant}`);
  }
  if (strategies.length === 0) refuse('strategies', 'must name at least one strategy');
  for (const [i, strategy] of strategies.entries()) {
    if (model.horizon === Infinity && (strategy === 'closed_form' || strategy === 'avellaneda_stoikov')) {
      refuse(`strategies[${i}]`, `cannot be ${strategy} for an open-ended model: give model.horizon, in seconds`);
    }
  }
  if (spec.symmetricSpread !== undefined && !strategies.includes('symmetric')) {
    refuse('symmetricSpread', 'needs the symmetric strategy');
  }
  if (!(latency >= 0)) refuse('latency', `must be at least 0, got ${latency}`);
  if (!(varianceInterval > 0 && varianceInterval < Infinity)) {
    refuse('varianceInterval', `must be finite and greater than 0, got ${varianceInterval}`);
  } else if (!(varianceHalfLife >= varianceInterval)) {
    refuse('varianceHalfLife', `must be at least varianceInterval (${varianceInterval}), got ${varianceHalfLife}`);
  }
  if (violations.length > 0) throw fieldError(violations);
}
