import type { Model } from '../../models/core/model.js';

/** How ν is followed: from moves of the mid over an interval, with a half-life. Both are in seconds. */
export interface Tracking {
  readonly varianceInterval: number;
  readonly varianceHalfLife: number;
}

export type GivenTracking = { readonly [Name in keyof Tracking]?: number | undefined };

/** By default, ν is measured over the time in which the mid moves this many ticks or times 1/k, whichever is more. */
const INTERVAL_TICKS = 3;
const INTERVAL_DEPTHS = 2;
const HALF_LIFE_INTERVALS = 50;

/** A request's settings over a preset's. A half-life that the request's interval outlasts gives way to the default. */
export function overlayTracking(preset: GivenTracking = {}, given: GivenTracking = {}): GivenTracking {
  const fits = (preset.varianceHalfLife ?? 0) >= (given.varianceInterval ?? 0);
  return {
    varianceInterval: given.varianceInterval ?? preset.varianceInterval,
    varianceHalfLife: given.varianceHalfLife ?? (fits ? preset.varianceHalfLife : undefined),
  };
}

/** Fills in defaults, which come from the model and never from the market to be followed. */
export function trackingOf(
  given: GivenTracking,
  model: Model,
  tickSize: number | undefined,
  initialVariance = model.longRunVariance,
): Tracking {
  const usualVariance = model.longRunVariance || initialVariance;
  const move = Math.max(INTERVAL_DEPTHS / model.arrivalDecay, INTERVAL_TICKS * (tickSize ?? 0));
  const varianceInterval = given.varianceInterval ?? (usualVariance > 0 ? (move * move) / usualVariance : 1);
  return { varianceInterval, varianceHalfLife: given.varianceHalfLife ?? HALF_LIFE_INTERVALS * varianceInterval };
}

/** Reports settings that no tracker can run with. */
export function checkTracking(
  { varianceInterval, varianceHalfLife }: Tracking,
  refuse: (field: keyof Tracking, description: string) => void,
): void {
  if (!(varianceInterval > 0 && varianceInterval < Infinity)) {
    refuse('varianceInterval', `must be finite and greater than 0, got ${varianceInterval}`);
  } else if (!(varianceHalfLife >= varianceInterval)) {
    refuse('varianceHalfLife', `must be at least varianceInterval (${varianceInterval}), got ${varianceHalfLife}`);
  }
}
