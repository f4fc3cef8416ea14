import { enumNames } from '../../contract/enum-names.js';
import { METHODS, STRATEGIES, VARIANTS } from '../../contract/enums.js';
import { type BacktestRequest, FillRule } from '../../contract/generated/volquote/v1/backtest.js';
import { overlayTracking } from '../../quoting/live/tracking.js';
import { type BacktestSpec, backtestSettings, checkBacktest } from '../../research/backtest/spec.js';
import { checkSizing } from '../../research/calibration/position-sizing.js';
import { Faults } from '../faults.js';
import { overlayModel, overlayVenue } from '../overrides.js';
import type { Presets } from '../presets/presets.js';
import { resolveModel } from '../resolve-model.js';
import { resolveVenue } from '../resolve-venue.js';
import { findUnusableSettings, isOptionVariant, withoutUnusedSettings } from '../unusable-settings.js';
import { calibrationRequestOf, choicesOf, withAnyCalibration } from './walk-forward.js';

export const FILL_RULES = enumNames(FillRule, 'FILL_RULE');

/** A valid request with its preset and defaults filled in. It throws what would fail on any data. */
export function resolveBacktest(request: BacktestRequest, presets: Presets): BacktestRequest {
  const faults = new Faults();
  const walks = request.walkForward !== undefined;
  const named = presets.find(request.preset);
  const preset = walks ? choicesOf(named, request) : named;
  if (request.typicalPosition !== undefined && !walks) faults.add('typicalPosition', 'needs walkForward');
  const variant = VARIANTS.short(request.variant ?? preset?.variant) ?? 'stock';
  if (isOptionVariant(variant)) {
    faults.add('variant', `must be a stock variant, since the data hold no option trades, got ${variant}`);
    faults.throwIfAny();
  }
  findUnusableSettings(request.model ?? {}, variant, undefined, (field, description) => faults.add(field, description));
  if (request.venue?.option !== undefined) faults.add('venue.option', `is not used by the variant ${variant}`);
  const venue = { ...overlayVenue(preset?.venue, request.venue), option: undefined };

  const ownStrategy = STRATEGIES.full(METHODS.short(preset?.method) ?? 'asymptotic');
  const completed: BacktestRequest = {
    ...request,
    variant: VARIANTS.full(variant),
    model: withoutUnusedSettings(overlayModel(preset?.model, request.model), variant),
    venue,
    latency: request.latency ?? (variant === 'order_book' ? named?.model?.orderBook?.latency : undefined),
    ...overlayTracking(preset?.tracking, request),
    strategies: request.strategies.length > 0 ? request.strategies : [ownStrategy, 'STRATEGY_SYMMETRIC'],
  };
  if (walks) checkSizing(calibrationRequestOf(completed));
  const spec = checkedSpecOf(walks ? withAnyCalibration(completed) : completed, faults);
  const { fillRule, markOutHorizons, latency, initialInventory, ...ofModel } = backtestSettings(spec);
  const settings = {
    latency,
    initialInventory,
    fillRule: walks && variant === 'order_book' ? request.fillRule : FILL_RULES.full(fillRule),
    markOutHorizons: [...markOutHorizons],
  };
  // Defaults that follow from the model wait for each day's.
  return { ...completed, ...settings, ...(!walks && ofModel) };
}

/** The spec of a request that has all of its model. It throws what is missing or at odds. */
export function checkedSpecOf(request: BacktestRequest, faults = new Faults()): BacktestSpec {
  resolveVenue(request.venue ?? {}, 'venue', faults);
  const spec = specOf(request, faults);
  faults.throwIfAny();
  checkBacktest(spec);
  return spec;
}

function specOf(request: BacktestRequest, faults: Faults): BacktestSpec {
  const strategies = request.strategies.flatMap((name) => STRATEGIES.short(name) ?? []);
  const variant = VARIANTS.short(request.variant) ?? 'stock';
  const methods = strategies.filter((strategy) => strategy === 'exact');
  return {
    ...request,
    model: resolveModel(request.model ?? {}, variant, methods, undefined, faults),
    venue: request.venue ?? {},
    strategies,
    fillRule: FILL_RULES.short(request.fillRule),
    markOutHorizons: request.markOutHorizons.length > 0 ? request.markOutHorizons : undefined,
  };
}
