import type { MarketTracker } from '../../quoting/live/market-tracker.js';
import type { MarketData } from '../market-data/market-data.js';
import { type ClockedPeriod, type TradingClock, tradingClock } from './trading-clock.js';

/** A trading period, whose moments are those from `firstMoment` up to, and without, `endMoment`. */
export interface MomentPeriod extends ClockedPeriod {
  readonly firstMoment: number;
  readonly endMoment: number;
}

/**
 * The data as a replay sees them. A moment is all that shares one time, and a decision is made only once all of it is
 * known. Its trades come first and only its last book counts, unless the file put a book before one of the trades.
 */
export interface Moments extends TradingClock {
  readonly data: MarketData;
  readonly periods: readonly MomentPeriod[];
  readonly count: number;
  readonly time: Float64Array;
  /** Moment m has the events from `firstEvent[m]` up to, and without, `firstEvent[m + 1]`. */
  readonly firstEvent: Int32Array;
  /** An index into the quotes, or below 0 the complement (`~`) of an index into the trades. */
  readonly events: Int32Array;
  /** The book that stands once the moment is over. */
  readonly book: Int32Array;
}

export function momentsOf(data: MarketData): Moments {
  const { quotes, trades } = data;
  const most = quotes.time.length + trades.time.length;
  const time = new Float64Array(most);
  const firstEvent = new Int32Array(most + 1);
  const events = new Int32Array(most);
  const standing = new Int32Array(most);
  const clock = tradingClock(data);
  let count = 0;
  let eventCount = 0;
  const periods = clock.periods.map((period): MomentPeriod => {
    const firstMoment = count;
    const add = (at: number, event: number, book: number): void => {
      if (count === firstMoment || at > time[count - 1]) {
        time[count] = at;
        firstEvent[count++] = eventCount;
      } else if (event >= 0 && events[eventCount - 1] >= 0) {
        eventCount--;
      }
      events[eventCount++] = event;
      standing[count - 1] = book;
    };
    let print = period.firstTrade;
    for (let book = period.firstQuote; book < period.endQuote; book++) {
      add(quotes.time[book], book, book);
      for (; print < period.endTrade && trades.book[print] <= book; print++) add(trades.time[print], ~print, book);
    }
    return { ...period, firstMoment, endMoment: count };
  });
  firstEvent[count] = eventCount;
  return {
    data,
    periods,
    seconds: clock.seconds,
    count,
    time: time.subarray(0, count),
    firstEvent: firstEvent.subarray(0, count + 1),
    events: events.subarray(0, eventCount),
    book: standing.subarray(0, count),
  };
}

/** What hears a market's events: a `MarketTracker`, or a variant's own features. */
export type EventListener = Pick<MarketTracker, 'advance' | 'trade' | 'book'>;

/** Tells of one moment's events, just as the live call does when it is sent them. */
export function tellMoment(moments: Moments, moment: number, listener: EventListener): void {
  const { quotes, trades } = moments.data;
  for (let i = moments.firstEvent[moment]; i < moments.firstEvent[moment + 1]; i++) {
    const event = moments.events[i];
    listener.advance(moments.time[moment]);
    if (event < 0) listener.trade(trades.price[~event], trades.size[~event], trades.side[~event]);
    else listener.book(quotes.bid[event], quotes.bidSize[event], quotes.ask[event], quotes.askSize[event]);
  }
}

/** The latest time that is the same as this one but for the rounding of a sum, such as a time plus a latency. */
export function sameTimeLimit(time: number): number {
  return time + 1e-10 + 8 * Number.EPSILON * Math.abs(time);
}

/** The period's last moment at or before `time`, or its first if none is. An earlier moment to start `from` saves time. */
export function momentAt({ time: times }: Moments, period: MomentPeriod, time: number, from?: number): number {
  const limit = sameTimeLimit(time);
  let low = from ?? period.firstMoment;
  let high = period.endMoment - 1;
  for (let stride = 1; from !== undefined && low + stride <= high; stride *= 4) {
    if (times[low + stride] > limit) high = low + stride - 1;
    else low += stride;
  }
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}
