import { METHODS, VARIANTS } from '../contract/enums.js';
import type { Preset, Venue } from '../contract/generated/volquote/v1/model.js';
import type { QuoteRequest } from '../contract/generated/volquote/v1/quote.js';
import type { Model } from '../models/core/model.js';
import type { QuoteWarning } from '../quoting/accuracy.js';
import type { QuoteSetup } from '../quoting/quoter.js';
import { type VenueRules, venueRules } from '../quoting/venue/venue-rules.js';
import { type Faults, REQUIRED } from './faults.js';
import { overlay, overlayModel, overlayVenue } from './overrides.js';
import { resolveModel } from './resolve-model.js';
import { findUnusableSettings } from './unusable-settings.js';

export interface ResolvedSetup extends QuoteSetup {
  /** Settings of the preset that the request's method leaves without effect. */
  readonly warnings: readonly QuoteWarning[];
}

/** The parts of a request that a preset can supply. */
export type SetupRequest = Pick<QuoteRequest, 'variant' | 'method' | 'model' | 'venue'>;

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
