import { enumNames } from '../contract/enum-names.js';
import { METHODS, STRATEGIES, VARIANTS } from '../contract/enums.js';
import { type BacktestRequest, type BacktestResult, FillRule } from '../contract/generated/volquote/v1/backtest.js';
import { backtest } from '../research/backtest/backtest.js';
import { type BacktestSpec, backtestSettings, checkBacktest } from '../research/backtest/spec.js';
import { outcomeWarnings } from '../research/backtest/warnings.js';
import type { ProgressListener } from '../research/executor.js';
import { type MarketData, summarise } from '../research/market-data/index.js';
import { Faults } from './faults.js';
import { overlayModel, overlayVenue } from './overrides.js';
import type { Presets } from './presets/presets.js';
import { resolveModel } from './resolve-model.js';
import { resolveVenue } from './resolve-venue.js';
import { findUnusableSettings, isOptionVariant, withoutUnusedSettings } from './unusable-settings.js';

export const FILL_RULES = enumNames(FillRule, 'FILL_RULE');

/** A valid request with its preset and defaults filled in. It throws what would fail on any data. */
export function resolveBacktest(request: BacktestRequest, presets: Presets): BacktestRequest {
  const faults = new Faults();
  const preset = presets.find(request.preset);
  const variant = VARIANTS.short(request.variant ?? preset?.variant) ?? 'stock';
  if (isOptionVariant(variant)) {
    faults.add('variant', `must be a stock variant, since the data hold no option trades, got ${variant}`);
    faults.throwIfAny();
  }
  findUnusableSettings(request.model ?? {}, variant, undefined, (field, description) => faults.add(field, description));
  if (request.venue?.option !== undefined) faults.add('venue.option', `is not used by the variant ${variant}`);
  const venue = { ...overlayVenue(preset?.venue, request.venue), option: undefined };
  resolveVenue(venue, 'venue', faults);

  const ownStrategy = STRATEGIES.full(METHODS.short(preset?.method) ?? 'asymptotic');
  const completed: BacktestRequest = {
    ...request,
    variant: VARIANTS.full(variant),
    model: withoutUnusedSettings(overlayModel(preset?.model, request.model), variant),
    venue,
    varianceInterval: request.varianceInterval ?? preset?.tracking?.varianceInterval,
    varianceHalfLife: request.varianceHalfLife ?? preset?.tracking?.varianceHalfLife,
    strategies: request.strategies.length > 0 ? request.strategies : [ownStrategy, 'STRATEGY_SYMMETRIC'],
  };
  const spec = specOf(completed, faults);
  faults.throwIfAny();
  checkBacktest(spec);
  const { fillRule, markOutHorizons, ...settings } = backtestSettings(spec);
  return { ...completed, ...settings, fillRule: FILL_RULES.full(fillRule), markOutHorizons: [...markOutHorizons] };
}

/** Replays a resolved request, for a job and for the command alike. */
export function backtestResult(
  data: MarketData,
  resolved: BacktestRequest,
  onProgress?: ProgressListener,
): BacktestResult {
  const result = backtest(data, specOf(resolved, new Faults()), { onProgress });
  return {
    ...result,
    strategies: result.strategies.map(({ profitRange, ...outcome }) => ({
      ...outcome,
      strategy: STRATEGIES.full(outcome.strategy),
      messagesPerFill: outcome.fills > 0 ? outcome.messages / outcome.fills : undefined,
    })),
    warnings: [...result.warnings, ...outcomeWarnings(result.strategies)],
    days: [],
    data: summarise(data),
  };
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
