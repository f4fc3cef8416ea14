import { quantileOf, sortedSample } from '../../numerics/sample-statistics.js';
import type { MarketData, Quotes, TradingPeriod } from '../market-data/market-data.js';
import { chanceOfSharedTime, quotesComeFirst } from './shared-times.js';
import { bookAt, midOf, type TradingClock } from './trading-clock.js';

/** The longest pause, in seconds, between two prints of one order, unless the user gives another. */
export const MAX_ORDER_WINDOW = 1e-3;
/** The window shrinks in a busy market, until separate orders fall within it only this often. */
const CHANCE_OF_MERGING = 0.01;
/** Lets a pause of exactly one window count as inside it, whatever the rounding of the two times. */
export const WINDOW_SLACK = 1.001;
/** How far a quote feed is taken to run ahead of its trade feed at most, in seconds and in books. */
const MAX_FEED_LEAD = 0.1;
const MAX_BOOKS_REWOUND = 200;

/** Market orders in time order. */
export interface Orders {
  readonly count: number;
  /** The first print's time on the trading clock. */
  readonly time: Float64Array;
  /** The book that stood just before the order. */
  readonly book: Int32Array;
  /** 1 for a buyer, −1 for a seller. */
  readonly side: Int8Array;
  /** From that book's mid to the deepest print, positive in the order's direction. */
  readonly distance: Float64Array;
  /** The median size; NaN when the file has no sizes. */
  readonly typicalSize: number;
  /** The pause within which prints were joined, in seconds. */
  readonly window: number;
  /** How many orders were matched with an earlier book, because the latest already showed their effect. */
  readonly rewound: number;
  /** Whether a quote with a trade's own time was taken as the book that it met. */
  readonly quotesFirst: boolean;
}

interface Rules {
  readonly window: number;
  readonly quotesFirst: boolean;
  /** Times are fine enough that one side's prints with one time are one order, however the file lists them. */
  readonly joinsSharedTimes: boolean;
}

/** Joins prints into orders: those on one side, close in time, each at least as deep as the one before. */
export function findOrders(data: MarketData, clock: TradingClock, orderWindow: number | undefined): Orders {
  const prints = data.trades.time.length;
  const columns = {
    time: new Float64Array(prints),
    book: new Int32Array(prints),
    side: new Int8Array(prints),
    distance: new Float64Array(prints),
    size: new Float32Array(prints),
  };
  const rules: Rules = {
    window: orderWindow ?? MAX_ORDER_WINDOW,
    quotesFirst: quotesComeFirst(data, clock),
    joinsSharedTimes: chanceOfSharedTime(data, clock) <= CHANCE_OF_MERGING,
  };
  const orders = joinPrints(data, clock, rules, columns);
  const safeWindow = (CHANCE_OF_MERGING * 2 * clock.seconds) / orders.count;
  return orderWindow === undefined && safeWindow < MAX_ORDER_WINDOW
    ? joinPrints(data, clock, { ...rules, window: safeWindow }, columns)
    : orders;
}

type Columns = Pick<Orders, 'time' | 'book' | 'side' | 'distance'> & { readonly size: Float32Array };

function joinPrints({ trades, quotes }: MarketData, clock: TradingClock, rules: Rules, columns: Columns): Orders {
  const { window, quotesFirst, joinsSharedTimes } = rules;
  const { time, book, side, distance, size } = columns;
  let count = 0;
  let rewound = 0;
  let lastMove = 1;
  for (const period of clock.periods) {
    let mid = 0;
    let latest = period.firstQuote;
    for (let print = period.firstTrade; print < period.endTrade; print++) {
      const price = trades.price[print];
      const stated = trades.side[print];
      const follows = print > period.firstTrade;
      const move = follows ? Math.sign(price - trades.price[print - 1]) : 0;
      if (move !== 0) lastMove = move;

      if (follows && trades.time[print] - trades.time[print - 1] <= window * WINDOW_SLACK) {
        const open = count - 1;
        const continues = move !== -side[open] || (joinsSharedTimes && trades.time[print] === trades.time[print - 1]);
        if (continues && (stated || sideOfMid(price, mid) || side[open]) === side[open]) {
          distance[open] = Math.max(distance[open], side[open] * (price - mid));
          size[open] += trades.size[print];
          continue;
        }
      }

      latest = quotesFirst ? bookAt(quotes, period, latest, trades.time[print]) : trades.book[print];
      const position = sideOfMid(price, midOf(quotes, latest));
      // Lee and Ready's rule: the side of the mid, and at the mid the direction of the last price change.
      const aggressor = stated || position || lastMove;
      book[count] =
        position === -aggressor
          ? bookBeforeImpact(quotes, period, latest, trades.time[print], price, aggressor)
          : latest;
      if (book[count] !== latest) rewound++;
      mid = midOf(quotes, book[count]);
      time[count] = trades.time[print] + period.shift;
      side[count] = aggressor;
      distance[count] = aggressor * (price - mid);
      size[count++] = trades.size[print];
    }
  }
  const sizes = sortedSample(count, (order) => (size[order] > 0 ? size[order] : Number.NaN));
  // Six digits undo the single precision of the sums.
  const typicalSize = Number(quantileOf(sizes, 0.5).toPrecision(6));
  return { count, time, book, side, distance, typicalSize, window, rewound, quotesFirst };
}

function sideOfMid(price: number, mid: number): number {
  return Math.abs(price - mid) <= 4 * Number.EPSILON * Math.abs(mid) ? 0 : Math.sign(price - mid);
}

/**
 * A buyer below the mid, or a seller above it, shows that the quote feed reported the order's effect before the trade
 * feed reported the order. This finds the last book that still offered the order's first price, if there is one nearby.
 */
function bookBeforeImpact(
  quotes: Quotes,
  period: TradingPeriod,
  latest: number,
  time: number,
  price: number,
  side: number,
): number {
  const earliest = Math.max(period.firstQuote, latest - MAX_BOOKS_REWOUND);
  for (let book = latest - 1; book >= earliest && time - quotes.time[book + 1] <= MAX_FEED_LEAD; book--) {
    if (side > 0 ? quotes.ask[book] <= price : quotes.bid[book] >= price) return book;
  }
  return latest;
}
