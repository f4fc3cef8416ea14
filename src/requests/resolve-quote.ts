import type { Preset } from '../contract/generated/volquote/v1/model.js';
import type { PriceOptionRequest, QuoteRequest } from '../contract/generated/volquote/v1/quote.js';
import type { PricingModel } from '../models/core/model.js';
import type { MarketState } from '../models/core/state.js';
import type { BookState } from '../quoting/quoter.js';
import { Faults } from './faults.js';
import { overlayModel } from './overrides.js';
import type { Presets } from './presets/presets.js';
import { resolvePricingModel } from './resolve-model.js';
import { type ResolvedSetup, resolveSetup, type SetupRequest, withVenue } from './resolve-setup.js';
import { requireBook, resolvePricingState, resolveState } from './resolve-state.js';

/** Setups of requests that take their model from their preset, by preset and then by variant and method. */
const presetSetups = new WeakMap<Preset, (SetupRequest & { setup: ResolvedSetup; ownVenue: boolean })[]>();

/** The setup and the state of a valid request, or an error that names every field that is missing or at odds. */
export function resolveQuote(request: QuoteRequest, presets: Presets): { setup: ResolvedSetup; state: BookState } {
  const preset = presets.find(request.preset);
  const faults = new Faults();
  const given = request.state ?? {};
  const setup =
    preset === undefined || request.model !== undefined
      ? resolveSetup(request, preset, given.impact, faults)
      : presetSetup(request, preset, given.impact, faults);
  const state = resolveState(given, setup.model, faults);
  requireBook(given, setup, faults);
  faults.throwIfAny();
  return { setup, state };
}

export function resolvePricing(
  request: PriceOptionRequest,
  presets: Presets,
): { model: PricingModel; state: MarketState } {
  const faults = new Faults();
  const model = resolvePricingModel(overlayModel(presets.find(request.preset)?.model, request.model), faults);
  const state = resolvePricingState(request.state ?? {}, model, faults);
  faults.throwIfAny();
  return { model, state };
}

function presetSetup(request: SetupRequest, preset: Preset, impact: number | undefined, faults: Faults): ResolvedSetup {
  const { variant, method } = request;
  const ownVenue = request.venue !== undefined;
  const known = presetSetups.get(preset) ?? [];
  for (const entry of known) {
    if (entry.variant !== variant || entry.method !== method || entry.ownVenue !== ownVenue) continue;
    return ownVenue ? withVenue(entry.setup, request, preset, faults) : entry.setup;
  }
  const setup = resolveSetup(request, preset, impact, faults);
  const sizedByState = setup.model.impact.kind === 'stochastic' && preset.model?.impact?.size === undefined;
  if (faults.violations === undefined && !sizedByState)
    presetSetups.set(preset, [...known, { variant, method, setup, ownVenue }]);
  return setup;
}
