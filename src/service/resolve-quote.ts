import { METHODS, VARIANTS } from '../contract/enums.js';
import type { Preset, Venue } from '../contract/generated/volquote/v1/model.js';
import type { PriceOptionRequest, QuoteRequest } from '../contract/generated/volquote/v1/quote.js';
import type { Model, PricingModel } from '../model/model.js';
import type { MarketState } from '../model/state.js';
import type { QuoteWarning } from '../quoting/accuracy.js';
import type { BookState, QuoteSetup } from '../quoting/quoter.js';
import { type VenueRules, venueRules } from '../venue/venue-rules.js';
import { Faults, REQUIRED } from './faults.js';
import { overlay, overlayModel, overlayVenue } from './overrides.js';
import type { Presets } from './presets.js';
import { resolveModel, resolvePricingModel } from './resolve-model.js';
import { requireBook, resolvePricingState, resolveState } from './resolve-state.js';
import { findUnusableSettings } from './unusable-settings.js';

export interface ResolvedSetup extends QuoteSetup {
  /** Settings of the preset that the request's method leaves without effect. */
  readonly warnings: readonly QuoteWarning[];
}

/** The parts of a request that a preset can supply. */
export type SetupRequest = Pick<QuoteRequest, 'variant' | 'method' | 'model' | 'venue'>;

/** Setups of requests that take all parameters from their preset, by preset and then by variant and method. */
const presetSetups = new WeakMap<Preset, (SetupRequest & { setup: ResolvedSetup })[]>();

/** The setup and the state of a valid request, or an error that names every field that is missing or at odds. */
export function resolveQuote(request: QuoteRequest, presets: Presets): { setup: ResolvedSetup; state: BookState } {
  const preset = presets.find(request.preset);
  const faults = new Faults();
  const given = request.state ?? {};
  const setup =
    preset === undefined || request.model !== undefined || request.venue !== undefined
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
  const known = presetSetups.get(preset) ?? [];
  for (const entry of known) {
    if (entry.variant === variant && entry.method === method) return entry.setup;
  }
  const setup = resolveSetup(request, preset, impact, faults);
  const sizedByState = setup.model.impact.kind === 'stochastic' && preset.model?.impact?.size === undefined;
  if (faults.violations === undefined && !sizedByState)
    presetSetups.set(preset, [...known, { variant, method, setup }]);
  return setup;
}

/** A request's parameters over its preset's. The setup is sound only if no fault was added. */
export function resolveSetup(
  request: SetupRequest,
  preset: Preset | undefined,
  stateImpact: number | undefined,
  faults: Faults,
): ResolvedSetup {
  const variant = VARIANTS.short(request.variant ?? preset?.variant) ?? 'stock';
  const method = METHODS.short(request.method ?? preset?.method) ?? 'closed_form';
  if (request.model !== undefined) {
    findUnusableSettings(request.model, variant, method, (field, description) => faults.add(field, description));
  }
  const model = resolveModel(overlayModel(preset?.model, request.model), variant, [method], stateImpact, faults);
  if (request.venue?.option !== undefined && model.option === undefined) {
    faults.add('venue.option', `is not used by the variant ${variant}`);
  }
  const venue = overlayVenue(preset?.venue, request.venue);
  const stockVenue = resolveVenue(venue, variant === 'option_hedged' ? undefined : 'venue.tickSize', faults);
  const optionVenue =
    model.option === undefined
      ? stockVenue
      : resolveVenue(overlay<Venue>(venue, venue.option) ?? {}, 'venue.option.tickSize', faults);
  return { model, method, stockVenue, optionVenue, warnings: method === 'exact' ? [] : unusedCosts(model, method) };
}

function resolveVenue(venue: Venue, tickField: string | undefined, faults: Faults): VenueRules {
  if (venue.postOnly && venue.tickSize === undefined && tickField !== undefined) {
    faults.add(tickField, `${REQUIRED} by venue.postOnly`);
  }
  return venueRules(venue);
}

function unusedCosts(model: Model, method: string): QuoteWarning[] {
  const warnings: QuoteWarning[] = [];
  const warn = (field: string): void => {
    warnings.push({
      reason: 'preset_setting_unused',
      message: `the preset's ${field} has no effect on the method ${method}`,
    });
  };
  if (model.absoluteClearing) warn('model.absoluteClearing');
  if (model.chargeImpactCost) warn('model.impact.chargeCost');
  return warnings;
}
