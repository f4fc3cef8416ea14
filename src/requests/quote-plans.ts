import { METHODS, VARIANTS } from '../contract/enums.js';
import type { OptionPrice, PriceOptionRequest, Quote, QuoteRequest } from '../contract/generated/volquote/v1/quote.js';
import { mapPlan, type Plan } from '../models/core/plan.js';
import { rangeOf } from '../models/core/state.js';
import { optionWarnings } from '../quoting/accuracy.js';
import { doubtWarnings } from '../quoting/explanations.js';
import { planGreeks } from '../quoting/option-valuation.js';
import { planQuote, type Quotation } from '../quoting/quoter.js';
import { optionDoubts } from '../quoting/venue/guards.js';
import type { Presets } from './presets/presets.js';
import { resolvePricing, resolveQuote } from './resolve-quote.js';
import type { ResolvedSetup } from './resolve-setup.js';

/** The answer to a valid GetQuote request. The service builds it from its cache, and the library on the spot. */
export function planQuoteMessage(request: QuoteRequest, presets: Presets): Plan<Quote> {
  const { setup, state } = resolveQuote(request, presets);
  return mapPlan(planQuote(setup, state), (quotation) => quoteMessage(request.id, setup, quotation));
}

export function quoteMessage(id: string | undefined, setup: ResolvedSetup, quotation: Quotation): Quote {
  return {
    id,
    variant: VARIANTS.full(setup.model.variant),
    method: METHODS.full(setup.method),
    value: quotation.value,
    stock: quotation.stock,
    option: quotation.option,
    optionRisk: quotation.optionRisk,
    errorEstimate: quotation.errorEstimate,
    warnings: setup.warnings.length === 0 ? quotation.warnings : [...quotation.warnings, ...setup.warnings],
  };
}

/** The answer to a valid PriceOption request. */
export function planPriceMessage(request: PriceOptionRequest, presets: Presets): Plan<OptionPrice> {
  const { model, state } = resolvePricing(request, presets);
  return mapPlan(planGreeks(model, state, rangeOf(state)), ({ greeks, shortfalls }) => ({
    ...greeks,
    warnings: [...optionWarnings(shortfalls), ...doubtWarnings(optionDoubts(model, state))],
  }));
}
