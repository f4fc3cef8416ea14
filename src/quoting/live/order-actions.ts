import type { LegQuote } from '../leg-quote.js';
import { restsAtALoss } from '../order-book-quote.js';
import { type BookState, type QuoteSetup, stockLeg } from '../quoter.js';
import type { Side } from '../venue/leg.js';
import { priceStands } from '../venue/place-orders.js';
import { noiseIn } from '../venue/tick-grid.js';

export type OrderAction = 'none' | 'place' | 'keep' | 'replace' | 'cancel';

/** What to do on one side. The price and size are those of the order that should then rest, and NaN for none. */
export interface Order {
  readonly action: OrderAction;
  readonly price: number;
  readonly size: number;
}

export interface Orders {
  readonly bid: Order;
  readonly ask: Order;
}

const NONE: Order = { action: 'none', price: Number.NaN, size: Number.NaN };
const CANCEL: Order = { ...NONE, action: 'cancel' };

/** The prices of a quote, and the size of each order. A withheld bid is −Infinity and a withheld ask is Infinity. */
export interface Quoted {
  readonly bid: number;
  readonly ask: number;
  readonly size: number;
}

export function quotedIn({ bid, ask }: LegQuote): Quoted {
  return { bid: bid?.price ?? -Infinity, ask: ask?.price ?? Infinity, size: (bid ?? ask)?.size ?? Number.NaN };
}

/** Cancels whatever rests. A resting price of NaN is no order. */
export function standAside(restingBid: number, restingAsk: number): Orders {
  return { bid: withdrawn(restingBid), ask: withdrawn(restingAsk) };
}

/**
 * Turns the quote for a tracked state into actions on the dealer's orders, for the live call and the backtest alike. A
 * resting price of NaN is no order.
 */
export function decideOrders(
  setup: QuoteSetup,
  state: BookState,
  { bid, ask, size }: Quoted,
  restingBid: number,
  restingAsk: number,
): Orders {
  const rules = setup.stockVenue;
  const mid = state.midPrice;
  let keepsBid = isWithin(0, bid, restingBid, mid);
  let keepsAsk = isWithin(0, ask, restingAsk, mid);
  const nearBid = !keepsBid && isWithin(rules.requoteThreshold, bid, restingBid, mid);
  const nearAsk = !keepsAsk && isWithin(rules.requoteThreshold, ask, restingAsk, mid);
  if (nearBid || nearAsk) {
    const leg = stockLeg(setup, state);
    const fit = setup.model.orderBook;
    // One tick can be the whole of an order-book edge, so a threshold does not hold a losing order ahead of its quote.
    const stands = (side: Side, price: number, isAhead: boolean): boolean =>
      priceStands(rules, leg, side, price) &&
      !(isAhead && fit && state.orderBook && restsAtALoss(fit, rules, leg, state.orderBook, side, price));
    const bidStands = nearBid && stands('bid', restingBid, restingBid > bid);
    const askStands = nearAsk && stands('ask', restingAsk, restingAsk < ask);
    // Each side is judged beside the other's order as it will rest, so the pair is never crossed or too narrow.
    const fits = (low: number, high: number): boolean =>
      high - low > noiseIn(mid, 0) && high - low >= rules.minSpread - noiseIn(mid, rules.minSpread);
    if (bidStands) keepsBid = (askStands && fits(restingBid, restingAsk)) || fits(restingBid, ask);
    if (askStands) keepsAsk = fits(keepsBid ? restingBid : bid, restingAsk);
  }
  return { bid: orderFor(bid, size, restingBid, keepsBid), ask: orderFor(ask, size, restingAsk, keepsAsk) };
}

function orderFor(price: number, size: number, resting: number, keeps: boolean): Order {
  if (!Number.isFinite(price)) return withdrawn(resting);
  if (keeps) return { action: 'keep', price: resting, size };
  return { action: Number.isNaN(resting) ? 'place' : 'replace', price, size };
}

function withdrawn(resting: number): Order {
  return Number.isNaN(resting) ? NONE : CANCEL;
}

/** A difference of one tick is within a threshold of one tick, whatever the rounding. */
function isWithin(threshold: number, price: number, resting: number, mid: number): boolean {
  return Math.abs(price - resting) <= threshold + noiseIn(resting, mid);
}
