import type { Fill } from '../replay/mark-outs.js';
import { type MomentPeriod, type Moments, momentAt } from '../replay/moments.js';
import type { FillCause } from '../replay/resting-order.js';

/** A price that stood for a while. Times are in seconds from the start of the stretch. */
export interface PriceSpan {
  readonly from: number;
  readonly until: number;
  readonly price: number;
}

/** A short part of a replay in full detail, for a picture. */
export interface Stretch {
  /** In seconds of trading since the data began. */
  readonly start: number;
  readonly bestBids: PriceSpan[];
  readonly bestAsks: PriceSpan[];
  readonly bids: PriceSpan[];
  readonly asks: PriceSpan[];
  readonly fills: { time: number; price: number; quantity: number; cause: FillCause }[];
}

/** Each time that a price changed, with the new price, or NaN for none. */
export class PriceLog {
  readonly times: number[] = [];
  readonly prices: number[] = [];

  note(time: number, price: number): void {
    if (Object.is(price, this.prices[this.prices.length - 1])) return;
    this.times.push(time);
    this.prices.push(price);
  }
}

/** A stretch reaches this many changes of any one price to either side of its centre. */
const REACH = 40;

/** The stretch around the middle fill, whatever that fill was worth, or around the middle of the first period. */
export function stretchOf(moments: Moments, fills: readonly Fill[], bids: PriceLog, asks: PriceLog): Stretch {
  const middle: Fill | undefined = fills[fills.length >> 1];
  const period = middle?.period ?? moments.periods[0];
  const centre = middle?.time ?? (period.start + period.end) / 2;
  const { bid, ask } = moments.data.quotes;
  const logs = [bookLog(moments, period, centre, bid), bookLog(moments, period, centre, ask), bids, asks];
  let [from, until] = [period.start, period.end];
  for (const { times } of logs) {
    const at = times.findLastIndex((time) => time <= centre);
    from = Math.max(from, times[at - REACH] ?? from);
    until = Math.min(until, times[at + REACH] ?? until);
  }
  const [bestBids, bestAsks, ownBids, ownAsks] = logs.map((log) => spansOf(log, from, until));
  const first = Math.max(0, (fills.length >> 1) - 4 * REACH);
  return {
    start: from + period.shift,
    bestBids,
    bestAsks,
    bids: ownBids,
    asks: ownAsks,
    fills: fills
      .slice(first, first + 8 * REACH)
      .filter(({ time }) => time >= from && time <= until)
      .map(({ time, price, quantity, cause }) => ({ time: time - from, price, quantity, cause })),
  };
}

/** One side of the book, from just over the reach before the centre to just over it after. */
function bookLog(moments: Moments, period: MomentPeriod, centre: number, prices: Float64Array): PriceLog {
  const priceAt = (moment: number): number => prices[moments.book[moment]];
  let moment = momentAt(moments, period, centre);
  for (let changes = 0; moment > period.firstMoment && changes <= REACH; moment--) {
    if (priceAt(moment) !== priceAt(moment - 1)) changes++;
  }
  const log = new PriceLog();
  for (; moment < period.endMoment && log.times.length < 3 * REACH; moment++) {
    log.note(moments.time[moment], priceAt(moment));
  }
  return log;
}

function spansOf({ times, prices }: PriceLog, from: number, until: number): PriceSpan[] {
  const spans: PriceSpan[] = [];
  for (const [i, price] of prices.entries()) {
    const [start, end] = [Math.max(from, times[i]), Math.min(until, times[i + 1] ?? until)];
    if (end > start && !Number.isNaN(price)) spans.push({ from: start - from, until: end - from, price });
  }
  return spans;
}
