import type { Model, Venue } from '../contract/generated/volquote/v1/model.js';

/** `base` with every field that `override` sets. */
function overlay<T extends object>(base: T | undefined, override: T | undefined): T | undefined {
  if (base === undefined || override === undefined) return base ?? override;
  const merged = { ...base };
  for (const key in override) {
    if (override[key] !== undefined) merged[key] = override[key];
  }
  return merged;
}

/** A preset's parameters under a request's. Where two fields are alternatives, the request's choice replaces the other. */
export function overlayModel(preset: Model | undefined, request: Model | undefined): Model {
  if (preset === undefined || request === undefined) return preset ?? request ?? {};
  const merged = overlay(preset, request) as Model;
  if (request.openEnded === true) merged.horizon = request.horizon;
  else if (request.horizon !== undefined) merged.openEnded = undefined;
  if (request.impact !== undefined) merged.impact = overlay(preset.impact, request.impact);
  if (request.orderBook !== undefined && preset.orderBook !== undefined) {
    const { levels, terms } = request.orderBook;
    merged.orderBook = {
      ...overlay(preset.orderBook, request.orderBook),
      levels: levels.length > 0 ? levels : preset.orderBook.levels,
      terms: terms.length > 0 ? terms : preset.orderBook.terms,
    };
  }
  if (request.option !== undefined) {
    const { variancePremium, volatilityRiskPrice } = request.option;
    merged.option = overlay(preset.option, request.option);
    if (variancePremium !== undefined || volatilityRiskPrice !== undefined) {
      merged.option = { ...merged.option, variancePremium, volatilityRiskPrice };
    }
  }
  return merged;
}

/** One set of venue rules under another. A tick size replaces a tick table, and the reverse; an empty table is none. */
export function overlayRules(base: Venue | undefined, override: Venue | undefined): Venue {
  if (base === undefined || override === undefined) return base ?? override ?? {};
  const merged = overlay(base, override) as Venue;
  if (override.tickTable?.length) merged.tickSize = override.tickSize;
  else if (merged.tickTable !== undefined)
    merged.tickTable = override.tickSize === undefined ? base.tickTable : undefined;
  return merged;
}

export function overlayVenue(preset: Venue | undefined, request: Venue | undefined): Venue {
  const merged = overlayRules(preset, request);
  if (preset !== undefined && request?.option !== undefined)
    merged.option = overlayRules(preset.option, request.option);
  return merged;
}
