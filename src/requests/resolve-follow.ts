import type { Preset } from '../contract/generated/volquote/v1/model.js';
import type { FollowMarketRequest } from '../contract/generated/volquote/v1/quote.js';
import type { TrackerSetup } from '../quoting/live/market-tracker.js';
import { checkTracking, overlayTracking, trackingOf } from '../quoting/live/tracking.js';
import { Faults } from './faults.js';
import { overlayVenue } from './overrides.js';
import type { Presets } from './presets/presets.js';
import { type ResolvedSetup, resolveSetup } from './resolve-setup.js';

export interface FollowSetup extends TrackerSetup {
  readonly quoting: ResolvedSetup;
}

type Parameters = Pick<FollowMarketRequest, 'variant' | 'method' | 'model' | 'venue' | 'tracking'>;

/** A dealer sends the same parameters with every event, so the latest few of each preset are kept resolved. */
const recent = new WeakMap<object, { readonly given: Parameters; readonly setup: FollowSetup }[]>();
const NO_PRESET = {};
const MOST_RECENT = 8;

/** The parameters of a valid request over its preset's, or an error that names every field that is missing or at odds. */
export function resolveFollow(request: FollowMarketRequest, presets: Presets): FollowSetup {
  const preset = presets.find(request.preset);
  const known = recent.get(preset ?? NO_PRESET) ?? [];
  const { variant, method, model, venue, tracking } = request;
  for (const { given, setup } of known) {
    if (given.variant !== variant || given.method !== method) continue;
    if (isSame(given.venue, venue) && isSame(given.model, model) && isSame(given.tracking, tracking)) return setup;
  }
  const given = structuredClone({ variant, method, model, venue, tracking });
  const setup = resolveParameters(given, preset);
  recent.set(preset ?? NO_PRESET, [{ given, setup }, ...known.slice(0, MOST_RECENT - 1)]);
  return setup;
}

function resolveParameters(given: Parameters, preset: Preset | undefined): FollowSetup {
  const faults = new Faults();
  const quoting = resolveSetup(given, preset, undefined, faults);
  const { model, stockVenue } = quoting;
  if (model.option !== undefined) {
    const alone = new Faults();
    alone.add('variant', `must have no option, since the events are those of one asset, got ${model.variant}`);
    alone.throwIfAny();
  }
  faults.throwIfAny();
  const { tickSize } = overlayVenue(preset?.venue, given.venue);
  const tracking = trackingOf(overlayTracking(preset?.tracking, given.tracking), model, tickSize);
  checkTracking(tracking, (field, description) => faults.add(`tracking.${field}`, description));
  faults.throwIfAny();
  return { quoting, model, tracking, maxBookAge: stockVenue.maxBookAge };
}

/** Equality of plain data, in which a field that is undefined is absent. */
function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  const [first, second] = [a as Record<string, unknown>, b as Record<string, unknown>];
  for (const key in first) if (!isSame(first[key], second[key])) return false;
  for (const key in second) if (first[key] === undefined && second[key] !== undefined) return false;
  return true;
}
