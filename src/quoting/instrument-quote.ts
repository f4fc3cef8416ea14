import { inOrders } from '../models/core/model.js';
import type { BlackOption } from '../models/portfolio/black.js';
import { InstrumentPolicy } from '../models/portfolio/policy.js';
import type { Instrument } from '../models/portfolio/portfolio.js';
import type { RiskPrices } from '../models/portfolio/riccati.js';
import type { QuoteWarning } from './accuracy.js';
import { finite } from './finite.js';
import { type LegQuote, quoteLeg } from './leg-quote.js';
import { newLeg } from './venue/leg.js';
import type { VenueRules } from './venue/venue-rules.js';

export interface PricedOption {
  readonly black: BlackOption;
  readonly volatility: number;
}

/** An instrument of a portfolio, with its market and its venue. A price that is not known is NaN. */
export interface Listing extends Instrument {
  /** What it is quoted around. */
  readonly mid: number;
  /** The mid that the caller gave, which an option's implied volatility overrules. */
  readonly givenMid: number;
  readonly bestBid: number;
  readonly bestAsk: number;
  readonly rules: VenueRules;
  readonly option: PricedOption | undefined;
}

export interface InstrumentQuote {
  readonly quote: LegQuote;
  /** Undefined for a price that no volatility gives, such as a bid under the intrinsic value. */
  readonly bidImpliedVolatility: number | undefined;
  readonly askImpliedVolatility: number | undefined;
  readonly warnings: QuoteWarning[];
}

/** One instrument's orders, given what the portfolio's risk costs on its underlying. */
export function quoteInstrument(listing: Listing, prices: RiskPrices, horizonSeconds: number): InstrumentQuote {
  const { option, rules, multiplier } = listing;
  const leg = newLeg(listing, listing.orderSize);
  leg.mid = finite(listing.mid, 'mid');
  leg.bestBid = listing.bestBid;
  leg.bestAsk = listing.bestAsk;
  leg.inventory = listing.inventory;
  if (option !== undefined) {
    leg.isOption = true;
    leg.maxBid = option.black.upperBound;
    leg.minAsk = option.black.lowerBound;
  }
  const policy = new InstrumentPolicy(listing, prices, horizonSeconds);
  const { bid, ask } = policy.distancesAt(listing.inventory);
  const warnings: QuoteWarning[] = [];
  const perUnit = rules.minNotional > 0 ? { ...rules, minNotional: rules.minNotional / multiplier } : rules;
  const ladder = rules.levels > 0 ? policy.distancesAt.bind(policy) : undefined;
  const quote = quoteLeg(perUnit, listing, leg, bid, ask, warnings, ladder);
  addWarnings(listing, quote, warnings);
  return {
    quote,
    bidImpliedVolatility: quote.bid && option?.black.impliedVolatility(quote.bid.price, option.volatility),
    askImpliedVolatility: quote.ask && option?.black.impliedVolatility(quote.ask.price, option.volatility),
    warnings,
  };
}

function addWarnings(listing: Listing, quote: LegQuote, warnings: QuoteWarning[]): void {
  const { inventory, inventoryLimit, orderSize, mid, givenMid } = listing;
  if (Math.abs(inOrders(inventory, orderSize)) > inOrders(inventoryLimit, orderSize)) {
    warnings.push({
      reason: 'past_inventory_limit',
      message: `the inventory of ${inventory} is past the limit of ${inventoryLimit}: only the side that reduces it is quoted`,
    });
  }
  // A worthless option's whole price can be under 1/k, where the guard far_through_mid sees nothing.
  if (listing.option !== undefined && quote.bid !== undefined && quote.bid.price > 2 * mid) {
    warnings.push({
      reason: 'bid_far_above_value',
      message: `the bid of ${quote.bid.price} is over twice the option's value of ${Number(mid.toPrecision(3))}, because the model counts on buying enough of it to offset other positions; set horizonSeconds, or quote options that carry more of that risk`,
    });
  }
  if (Math.abs(givenMid - mid) * listing.arrivalDecay > 1) {
    warnings.push({
      reason: 'mid_price_unused',
      message: `the quotes are around ${mid}, the price at option.impliedVolatility, which is over 1/k from the midPrice of ${givenMid}; check the volatility and the forward, or leave the volatility out to quote around midPrice`,
    });
  }
}
