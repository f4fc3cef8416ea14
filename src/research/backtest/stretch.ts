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
  length = 0;
  private times: Float64Array = new Float64Array(1024);
  private prices: Float64Array = new Float64Array(1024);
  private latest = Number.NaN;

  note(time: number, price: number): void {
    if (price === this.latest || (Number.isNaN(price) && Number.isNaN(this.latest))) return;
    if (this.length === this.times.length) [this.times, this.prices] = [doubled(this.times), doubled(this.prices)];
    this.times[this.length] = time;
    this.prices[this.length++] = price;
    this.latest = price;
  }

  /** The changes within the reach of a time, and the times between which they are all the changes. */
  around(centre: number): { spans: PriceSpan[]; from: number; until: number } {
    const { times, prices, length } = this;
    let at = 0;
    while (at < length && times[at] <= centre) at++;
    const [first, end] = [Math.max(0, at - REACH), Math.min(length, at + REACH)];
    const until = end < length ? times[end] : Infinity;
    const spans = Array.from(prices.subarray(first, end), (price, i) => ({
      from: times[first + i],
      until: first + i + 1 < end ? times[first + i + 1] : until,
      price,
    }));
    return { spans, from: first > 0 ? times[first] : -Infinity, until };
  }
}

function doubled(values: Float64Array): Float64Array {
  const longer = new Float64Array(2 * values.length);
  longer.set(values);
  return longer;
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
  const parts = logs.map((log) => log.around(centre));
  const from = Math.max(period.start, ...parts.map((part) => part.from));
  const until = Math.min(period.end, ...parts.map((part) => part.until));
  const [bestBids, bestAsks, ownBids, ownAsks] = parts.map(({ spans }) =>
    spans
      .map((span) => ({
        from: Math.max(from, span.from) - from,
        until: Math.min(until, span.until) - from,
        price: span.price,
      }))
      .filter((span) => span.until > span.from && !Number.isNaN(span.price)),
  );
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
  for (; moment < period.endMoment && log.length < 3 * REACH; moment++) {
    log.note(moments.time[moment], priceAt(moment));
  }
  return log;
}
