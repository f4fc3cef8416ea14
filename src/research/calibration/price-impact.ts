import { BlockSums, blockAt } from '../../numerics/block-jackknife.js';
import type { Quotes } from '../market-data/market-data.js';
import type { Orders } from '../replay/orders.js';
import { bookAt, midOf, type TradingClock } from '../replay/trading-clock.js';
import { type Estimate, identified, unidentified } from './estimate.js';

/** η counts as identified when it is this many standard errors above 0. */
const MIN_SIGNIFICANCE = 3;

const MOVE = 0;
const FLOW = 1;

/**
 * η: the move of the mid in an order's direction over the next `horizon` seconds, divided by the net number of orders
 * in that direction over the same time. Dividing keeps a run of orders from being charged to each of them.
 */
export function estimateImpact(orders: Orders, quotes: Quotes, clock: TradingClock, horizon: number): Estimate {
  const { count, time, side } = orders;
  const sums = new BlockSums(2);
  let order = 0;
  let next = 0;
  // The sum of the sides from `order` up to, and without, `next`.
  let flow = 0;
  for (const period of clock.periods) {
    let book = period.firstQuote;
    for (; order < count && orders.book[order] < period.endQuote; flow -= side[order++]) {
      const until = time[order] + horizon;
      while (next < count && time[next] <= until) flow += side[next++];
      if (until - period.shift > period.end) continue;
      book = bookAt(quotes, period, book, until - period.shift);
      const block = blockAt(time[order] / clock.seconds);
      sums.add(block, MOVE, side[order] * (midOf(quotes, book) - midOf(quotes, orders.book[order])));
      sums.add(block, FLOW, side[order] * flow);
    }
  }
  const impact = sums.measure((totals) => totals[MOVE] / totals[FLOW]);
  return sums.totals()[FLOW] > 0 && impact.value > MIN_SIGNIFICANCE * impact.standardError
    ? identified(impact)
    : unidentified(0, 'Orders do not move the mid their way by more than chance would, so η is 0.');
}
