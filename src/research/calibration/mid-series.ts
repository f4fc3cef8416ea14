import { quantileOf, sortedSample } from '../../numerics/sample-statistics.js';
import type { Quotes } from '../market-data/market-data.js';
import { halfSpreadOf, midOf, type TradingClock } from '../replay/trading-clock.js';

/** A book this many times wider than usual, such as one emptied by a sweep, says little about the price. */
const MAX_RELATIVE_SPREAD = 50;
const MAX_SAMPLES = 2 ** 21;

/** The mid at even steps of the trading clock, less its first value and every move between trading periods. */
export interface MidSeries {
  readonly values: Float64Array;
  /** In seconds: about the mean time between changes of the mid. */
  readonly step: number;
  /** How many times the mid changed. */
  readonly changes: number;
}

export function midSeries(quotes: Quotes, clock: TradingClock, typicalHalfSpread: number): MidSeries {
  const widest = MAX_RELATIVE_SPREAD * typicalHalfSpread;
  let changes = 0;
  forEachMove(quotes, clock, widest, () => changes++);

  // Books often come on a timer. Steps that are whole multiples of it, and fall between its beats, all hold as many.
  const gaps = sortedSample(quotes.time.length - 1, (i) => quotes.time[i + 1] - quotes.time[i] || Number.NaN);
  const wanted = clock.seconds / Math.min(Math.max(changes, 1), MAX_SAMPLES);
  const beat = Math.min(quantileOf(gaps, 0.5) || wanted, 2 * wanted);
  const step = beat * Math.max(1, Math.round(wanted / beat));

  const values = new Float64Array(Math.floor(clock.seconds / step) + 1);
  forEachMove(quotes, clock, widest, (time, move) => {
    values[Math.min(values.length - 1, Math.max(0, Math.ceil((time - beat / 2) / step)))] += move;
  });
  for (let i = 1; i < values.length; i++) values[i] += values[i - 1];
  return { values, step, changes };
}

function forEachMove(
  quotes: Quotes,
  clock: TradingClock,
  widest: number,
  visit: (tradingTime: number, move: number) => void,
): void {
  for (const { firstQuote, endQuote, shift } of clock.periods) {
    let previous = Number.NaN;
    for (let book = firstQuote; book < endQuote; book++) {
      if (halfSpreadOf(quotes, book) > widest) continue;
      const mid = midOf(quotes, book);
      if (Math.abs(mid - previous) > 4 * Number.EPSILON * Math.abs(mid))
        visit(quotes.time[book] + shift, mid - previous);
      previous = mid;
    }
  }
}
