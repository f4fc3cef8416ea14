import type { LegQuote, SideQuote } from '../leg-quote.js';
import { type BookState, type QuoteSetup, stockLeg } from '../quoter.js';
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

/** Cancels whatever rests. A resting price of NaN is no order. */
export function standAside(restingBid: number, restingAsk: number): Orders {
  return { bid: orderFor(undefined, restingBid, false), ask: orderFor(undefined, restingAsk, false) };
}

/**
 * Turns the quote for a tracked state into actions on the dealer's orders, for the live call and the backtest alike. A
 * resting price of NaN is no order.
 */
export function decideOrders(
  setup: QuoteSetup,
  state: BookState,
  { bid, ask }: LegQuote,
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
    const bidStands = nearBid && priceStands(rules, leg, 'bid', restingBid);
    const askStands = nearAsk && priceStands(rules, leg, 'ask', restingAsk);
    // Each side is judged beside the other's order as it will rest, so the pair is never crossed or too narrow.
    const fits = (low = -Infinity, high = Infinity): boolean =>
      high - low > noiseIn(mid, 0) && high - low >= rules.minSpread - noiseIn(mid, rules.minSpread);
    if (bidStands) keepsBid = (askStands && fits(restingBid, restingAsk)) || fits(restingBid, ask?.price);
    if (askStands) keepsAsk = fits(keepsBid ? restingBid : bid?.price, restingAsk);
  }
  return { bid: orderFor(bid, restingBid, keepsBid), ask: orderFor(ask, restingAsk, keepsAsk) };
}

function orderFor(quoted: SideQuote | undefined, resting: number, keeps: boolean): Order {
  if (quoted === undefined) return Number.isNaN(resting) ? NONE : CANCEL;
  if (keeps) return { action: 'keep', price: resting, size: quoted.size };
  return { action: Number.isNaN(resting) ? 'place' : 'replace', price: quoted.price, size: quoted.size };
}

/** A difference of one tick is within a threshold of one tick, whatever the rounding. */
function isWithin(threshold: number, quoted: SideQuote | undefined, resting: number, mid: number): boolean {
  return quoted !== undefined && Math.abs(quoted.price - resting) <= threshold + noiseIn(quoted.price, mid);
}
