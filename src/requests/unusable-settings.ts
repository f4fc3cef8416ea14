import type { Impact, Model } from '../contract/generated/volquote/v1/model.js';
import type { Method, Variant } from '../models/core/model.js';

const IMPACT_FIELDS: Partial<Record<Variant, readonly (keyof Impact)[]>> = {
  impact_constant: ['size', 'omitFutureImpact', 'chargeCost'],
  impact_coordinated: ['product', 'varianceFloor', 'omitFutureImpact', 'chargeCost'],
  impact_stochastic: ['size', 'drift', 'volatility', 'correlation', 'omitFutureImpact', 'chargeCost'],
};

export function isOptionVariant(variant: Variant): boolean {
  return variant === 'stock_and_option' || variant === 'option_hedged';
}

/**
 * Reports each setting that the variant or the method cannot honour. A flag that is false asks for nothing. With no
 * method, as in a job that runs several and accounts for fees itself, only the variant is checked.
 */
export function findUnusableSettings(
  model: Model,
  variant: Variant,
  method: Method | undefined,
  report: (field: string, description: string) => void,
): void {
  const unused = (field: string): void => report(field, `is not used by the variant ${variant}`);
  const needs = (field: string, needed: Method): void => {
    if (method !== undefined && method !== needed) report(field, `needs the method ${needed}, not ${method}`);
  };
  if (model.impact !== undefined) {
    const usable = IMPACT_FIELDS[variant] ?? [];
    for (const [name, value] of Object.entries(model.impact) as [keyof Impact, unknown][]) {
      if (value === undefined || value === false) continue;
      if (!usable.includes(name)) unused(`model.impact.${name}`);
      else if (name === 'chargeCost') needs('model.impact.chargeCost', 'exact');
      else if (name === 'omitFutureImpact') needs('model.impact.omitFutureImpact', 'closed_form');
    }
  }
  if (model.option !== undefined && !isOptionVariant(variant)) unused('model.option');
  if (model.orderBook !== undefined && variant !== 'order_book') unused('model.orderBook');
  if (isOptionVariant(variant)) {
    if (model.targetInventory) unused('model.targetInventory');
    if (model.priceDrift) unused('model.priceDrift');
  }
  if (variant === 'option_hedged') {
    if (model.clearingFee) unused('model.clearingFee');
    if (model.absoluteClearing) unused('model.absoluteClearing');
  } else if (model.absoluteClearing) {
    needs('model.absoluteClearing', 'exact');
  }
}

/** The model without what a preset supplied for other variants, so that it can be sent again as a request. */
export function withoutUnusedSettings(model: Model, variant: Variant): Model {
  const usable = IMPACT_FIELDS[variant];
  return {
    ...model,
    ...(variant === 'option_hedged' && { clearingFee: undefined, absoluteClearing: undefined }),
    ...(isOptionVariant(variant) && { targetInventory: undefined, priceDrift: undefined }),
    impact: usable && Object.fromEntries(usable.map((name) => [name, model.impact?.[name]])),
    option: isOptionVariant(variant) ? model.option : undefined,
    orderBook: variant === 'order_book' ? model.orderBook : undefined,
  };
}
