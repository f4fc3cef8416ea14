import { METHODS, VARIANTS } from '../contract/enums.js';
import type { Preset } from '../contract/generated/volquote/v1/model.js';
import type { QuoteRequest } from '../contract/generated/volquote/v1/quote.js';
import type { Model } from '../models/core/model.js';
import type { QuoteWarning } from '../quoting/accuracy.js';
import type { QuoteSetup } from '../quoting/quoter.js';
import type { Faults } from './faults.js';
import { overlayModel, overlayVenue } from './overrides.js';
import { resolveModel } from './resolve-model.js';
import { resolveVenues } from './resolve-venue.js';
import { findUnusableSettings } from './unusable-settings.js';

export interface ResolvedSetup extends QuoteSetup {
  /** Settings of the preset that the request's method or variant leaves without effect. */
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
  const parameters = overlayModel(preset?.model, request.model);
  const model = resolveModel(parameters, variant, [method], stateImpact, faults);
  return withVenue({ model, method, warnings: unusedSettings(model, method, parameters) }, request, preset, faults);
}

/** A resolved model under a request's venue, over its preset's. */
export function withVenue(
  { model, method, warnings }: Pick<ResolvedSetup, 'model' | 'method' | 'warnings'>,
  { venue }: SetupRequest,
  preset: Preset | undefined,
  faults: Faults,
): ResolvedSetup {
  if (venue?.option !== undefined && model.option === undefined) {
    faults.add('venue.option', `is not used by the variant ${model.variant}`);
  }
  const { stockVenue, optionVenue } = resolveVenues(overlayVenue(preset?.venue, venue), model, faults);
  return { model, method, stockVenue, optionVenue, warnings };
}

function unusedSettings(model: Model, method: string, given: NonNullable<SetupRequest['model']>): QuoteWarning[] {
  const warnings: QuoteWarning[] = [];
  const warn = (field: string, on: string, remedy: string): void => {
    warnings.push({
      reason: 'preset_setting_unused',
      message: `the preset's ${field} has no effect on ${on}; ${remedy}`,
    });
  };
  if (method !== 'exact') {
    const remedy = 'use the exact method, or set it to false';
    if (model.absoluteClearing) warn('model.absoluteClearing', `the method ${method}`, remedy);
    if (model.chargeImpactCost) warn('model.impact.chargeCost', `the method ${method}`, remedy);
  }
  if (model.option !== undefined) {
    const remedy = 'use a stock variant, or set it to 0';
    if (given.targetInventory) warn('model.targetInventory', `the variant ${model.variant}`, remedy);
    if (given.priceDrift) warn('model.priceDrift', `the variant ${model.variant}`, remedy);
  }
  return warnings;
}
