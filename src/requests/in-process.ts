import { messageNamed } from '../contract/descriptors.js';
import type {
  FollowMarketRequest,
  FollowMarketResponse,
  OptionPrice,
  PriceOptionRequest,
  Quote,
  QuoteRequest,
} from '../contract/generated/volquote/v1/quote.js';
import { validatorOf } from '../contract/validator.js';
import { resolvePlan } from '../models/solvers.js';
import { planFollowMessage } from './follow-plan.js';
import type { Presets } from './presets/presets.js';
import { planPriceMessage, planQuoteMessage } from './quote-plans.js';
import { resolveFollow } from './resolve-follow.js';
import { resolvePricing, resolveQuote } from './resolve-quote.js';

/** GetQuote, FollowMarket and PriceOption with no server: the same checks and answers, with solves on the calling thread. */
export interface InProcessQuotes {
  quote(input: unknown): Quote;
  followMarket(input: unknown): FollowMarketResponse;
  priceOption(input: unknown): OptionPrice;
}

export function inProcessQuotes(presets: Presets): InProcessQuotes {
  const checkQuote = validatorOf<QuoteRequest>(messageNamed('QuoteRequest'), (request) =>
    resolveQuote(request, presets),
  );
  const checkPrice = validatorOf<PriceOptionRequest>(messageNamed('PriceOptionRequest'), (request) =>
    resolvePricing(request, presets),
  );
  const checkFollow = validatorOf<FollowMarketRequest>(messageNamed('FollowMarketRequest'), (request) =>
    resolveFollow(request, presets),
  );
  return {
    followMarket: (input) => resolvePlan(planFollowMessage(checkFollow(input), presets)),
    quote: (input) => resolvePlan(planQuoteMessage(checkQuote(input), presets)),
    priceOption: (input) => resolvePlan(planPriceMessage(checkPrice(input), presets)),
  };
}
