import { type FieldViolation, fieldError } from '../../errors.js';
import type { Strategy } from '../../models/benchmarks.js';
import type { Model } from '../../models/core/model.js';
import { checkTracking, type Tracking, trackingOf } from '../../quoting/live/tracking.js';
import type { VenueSettings } from '../../quoting/venue/venue-rules.js';
import { DEFAULT_LATENCY, type FillRule } from '../replay/resting-order.js';

/** How to replay. Time is in seconds, in the model too. */
export interface BacktestSettings extends Tracking {
  /** From a decision until the venue acts on it. */
  readonly latency: number;
  readonly fillRule: FillRule;
  readonly initialInventory: number;
  /** ν before any move is seen. */
  readonly initialVariance: number;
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

const DEFAULT_MARK_OUT_HORIZONS: readonly number[] = [0, 0.1, 1, 10, 60];

/** A spec's settings with their defaults, which come from the model and never from the data to be replayed. */
export function backtestSettings(spec: BacktestSpec): BacktestSettings {
  const { model, venue } = spec;
  const initialVariance = spec.initialVariance ?? model.longRunVariance;
  // An order-book fit is replayed as it was fitted. It has no imbalance if its data had no sizes.
  const knowsQueue = model.orderBook?.terms.some(({ feature }) => feature === 'imbalance');
  return {
    latency: spec.latency ?? model.orderBook?.latency ?? DEFAULT_LATENCY,
    fillRule: spec.fillRule ?? (knowsQueue ? 'queue' : 'through'),
    initialInventory: spec.initialInventory ?? 0,
    initialVariance,
    ...trackingOf(spec, model, venue.tickSize, initialVariance),
    symmetricSpread: spec.symmetricSpread,
    markOutHorizons: spec.markOutHorizons ?? DEFAULT_MARK_OUT_HORIZONS,
  };
}

/** Refuses what cannot be replayed on any data. */
export function checkBacktest(spec: BacktestSpec): void {
  const { model, strategies } = spec;
  const settings = backtestSettings(spec);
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
  if (!(settings.latency >= 0)) refuse('latency', `must be at least 0, got ${settings.latency}`);
  checkTracking(settings, refuse);
  if (violations.length > 0) throw fieldError(violations);
}

/** Prices within this of each other are one level: a hundredth of the finest tick. */
export function priceTolerance({ tickSize, tickTable }: VenueSettings): number {
  const ticks = tickTable?.length ? tickTable.map((band) => band.tickSize ?? 0) : [tickSize ?? 0];
  return Math.min(...ticks) / 100;
}
