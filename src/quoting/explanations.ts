import type { QuoteWarning } from './accuracy.js';
import { finite } from './finite.js';
import {
  GUARD_REASONS,
  MAX_DEPTHS_THROUGH_MID,
  MAX_OPTION_DEVIATION,
  MAX_VARIANCE_RATIO,
  midOutsideBook,
  priceGuards,
} from './venue/guards.js';
import type { Leg, Orders, Side, WithholdReason } from './venue/leg.js';
import { placeableSize, type VenueRules } from './venue/venue-rules.js';

/** Doubts about the model's inputs, which hold for every leg alike. */
const DOUBTS = {
  variance_out_of_range:
    `the variance is over ${MAX_VARIANCE_RATIO} times model.longRunVariance, so it is probably in another unit; ` +
    "give it in price² per the model's time unit, not as a yearly figure or a percentage",
  arithmetic_option:
    `the mid's standard deviation to maturity is over ${100 * MAX_OPTION_DEVIATION}% of the mid, where this model's ` +
    'arithmetic prices are far from a market in which prices stay above zero; quote the option from its implied ' +
    'volatility with QuotePortfolio (docs/guides/quote-an-options-chain.md)',
};

/** A price without the noise of its arithmetic. */
function shown(value: number): number {
  return Number(finite(value, 'price').toPrecision(10));
}

function bookOf({ bestBid, bestAsk }: Leg): string {
  if (Number.isNaN(bestBid)) return `best ask of ${bestAsk}`;
  return Number.isNaN(bestAsk) ? `best bid of ${bestBid}` : `book of ${bestBid} to ${bestAsk}`;
}

/** What is wrong with one side at this price, and what to do about it. */
export function explain(reason: WithholdReason, rules: VenueRules, leg: Leg, side: Side, price: number): string {
  const the = leg.isOption ? "the option's" : 'the';
  switch (reason) {
    case 'inventory_limit': {
      const around = leg.targetInventory === 0 ? '' : ` around the target of ${leg.targetInventory}`;
      return `a fill of ${placeableSize(rules, leg.orderSize)} would take the position past the limit of ${leg.inventoryLimit}${around}`;
    }
    case 'non_positive_price':
      return `the price would be ${shown(price)}, which is not above zero; if the venue takes such prices, give venue.minPrice`;
    case 'crossed':
      return 'the bid would not be below the ask; set venue.minSpread or venue.tickSize to keep them apart';
    case 'price_bound':
      return side === 'bid'
        ? `the bid would be ${shown(price)}, under venue.minPrice of ${rules.minPrice}`
        : `the ask would be ${shown(price)}, over venue.maxPrice of ${rules.maxPrice}`;
    case 'max_distance':
      return `the ${side} would be ${shown(price)}, further than venue.maxDistance of ${rules.maxDistance} from the mid of ${shown(leg.mid)}`;
    case 'below_minimum':
      return `${shortfallOf(rules, leg, price)}; raise the order size`;
    case 'mid_outside_book':
      return midOutsideBook(leg)
        ? `${the} mid of ${shown(leg.mid)} is far outside ${the} ${bookOf(leg)}; check that both are fresh, of one instrument and in one unit`
        : "the underlying's mid is far outside its book; check that both are fresh, of one instrument and in one unit";
    case 'stale_book':
      return `no valid book has come within venue.maxBookAge of ${rules.maxBookAge} seconds; check the feed`;
    case 'no_edge':
      return 'no price on this side is expected to earn its fee and its risk';
    case 'mid_outside_bounds': {
      const bound =
        leg.mid > rules.maxPrice
          ? `over venue.maxPrice of ${rules.maxPrice}`
          : `under venue.minPrice of ${rules.minPrice}`;
      return `${the} mid of ${shown(leg.mid)} is far ${bound}, so an order would rest at the bound; check that both are of one instrument and in one unit`;
    }
    case 'crossed_book': {
      const crossing =
        leg.bestBid > leg.bestAsk
          ? `${the} best bid of ${leg.bestBid} is above ${the} best ask of ${leg.bestAsk}`
          : "the underlying's best bid is above its best ask, and the option's price rests on its mid";
      return `${crossing}; check that the feed is fresh and the two are not swapped`;
    }
    case 'crosses_book': {
      const other = side === 'bid' ? `ask of ${leg.bestAsk}` : `bid of ${leg.bestBid}`;
      return `${the} ${side} of ${shown(price)} would trade at once against the best ${other}; set venue.postOnly to keep it passive`;
    }
    case 'far_through_mid':
      return (
        `${the} ${side} of ${shown(price)} is past the mid of ${shown(leg.mid)} by more than ${MAX_DEPTHS_THROUGH_MID} / arrivalDecay, so a fill ` +
        'loses money at once; check the units of the variance and the risk aversion, use the asymptotic or exact ' +
        'method over a long horizon, or set venue.minDistance'
      );
    default:
      return DOUBTS[reason];
  }
}

function shortfallOf(rules: VenueRules, { orderSize }: Leg, price: number): string {
  const size = placeableSize(rules, orderSize);
  if (size === 0) return `the size of ${orderSize} is under one venue.lotSize of ${rules.lots?.size}`;
  if (size < rules.minSize) return `the size of ${size} is under venue.minSize of ${rules.minSize}`;
  return `${size} at ${shown(price)} is worth less than venue.minNotional of ${rules.minNotional}`;
}

/** Adds a warning for each guard that objects to these orders, unless another leg has added the same. */
export function addGuardWarnings(rules: VenueRules, leg: Leg, orders: Orders, warnings: QuoteWarning[]): void {
  GUARD_REASONS.forEach((reason, bit) => {
    if (((orders.guards >> bit) & 1) === 0) return;
    const side = (priceGuards(leg, 'bid', orders.bid) >> bit) & 1 ? 'bid' : 'ask';
    const message = explain(reason, rules, leg, side, orders[side]);
    if (!warnings.some((warning) => warning.message === message)) warnings.push({ reason, message });
  });
}

/** The warnings of doubts about an option's price, where there is no order to withhold. */
export function doubtWarnings(doubts: number): QuoteWarning[] {
  const reasons = Object.keys(DOUBTS) as (keyof typeof DOUBTS)[];
  return reasons
    .filter((reason) => (doubts >> GUARD_REASONS.indexOf(reason)) & 1)
    .map((reason) => ({ reason, message: DOUBTS[reason] }));
}
