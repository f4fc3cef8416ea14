import { messageNamed } from '../contract/descriptors.js';
import type { OptionPrice, PriceOptionRequest, Quote, QuoteRequest } from '../contract/generated/volquote/v1/quote.js';
import { validatorOf } from '../contract/validator.js';
import { resolvePlan } from '../models/solvers.js';
import type { Presets } from './presets/presets.js';
import { planPriceMessage, planQuoteMessage } from './quote-plans.js';
import { resolvePricing, resolveQuote } from './resolve-quote.js';

/** GetQuote and PriceOption with no server: the same checks and answers, with solves on the calling thread. */
export interface InProcessQuotes {
  quote(input: unknown): Quote;
  priceOption(input: unknown): OptionPrice;
}

export function inProcessQuotes(presets: Presets): InProcessQuotes {
  const checkQuote = validatorOf<QuoteRequest>(messageNamed('QuoteRequest'), (request) =>
    resolveQuote(request, presets),
  );
  const checkPrice = validatorOf<PriceOptionRequest>(messageNamed('PriceOptionRequest'), (request) =>
    resolvePricing(request, presets),
  );
  return {
    quote: (input) => resolvePlan(planQuoteMessage(checkQuote(input), presets)),
    priceOption: (input) => resolvePlan(planPriceMessage(checkPrice(input), presets)),
  };
}
