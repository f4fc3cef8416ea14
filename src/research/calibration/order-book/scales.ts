import type { BookScales } from '../../../models/core/order-book.js';
import { quantileOf, sortedSample } from '../../../numerics/sample-statistics.js';
import type { Moments } from '../../replay/moments.js';

/** The levels inside the spread, in typical spreads, and those behind the touch, in the depth that trades reach. */
const INSIDE_LEVELS = [0.3, 0.6];
const BEHIND_LEVELS = [0.3, 0.6, 1.2, 2];
/** A fill is valued after the mid has had time to move by a spread, but within so many mean times between trades. */
const HORIZON_IN_TRADES = { least: 5, most: 15 };

export interface MeasuredScales {
  readonly scales: BookScales;
  /** The offsets worth probing, in ticks behind the touch, in rising order. */
  readonly levels: number[];
  readonly hasSizes: boolean;
}

/** A figure as a preset shows it. */
export function rounded(value: number, figures = 3): number {
  return Number(value.toPrecision(figures)) + 0;
}

/** The market's own units of time, price and size. The spread and the depth are geometric means over time. */
export function measureScales(
  moments: Moments,
  given: Pick<BookScales, 'latency' | 'tickSize' | 'orderSize'>,
): MeasuredScales {
  const { quotes, trades } = moments.data;
  let [logSpread, seconds, logDepth, sizedSeconds, tradeTimes] = [0, 0, 0, 0, 0];
  for (const period of moments.periods) {
    for (let book = period.firstQuote; book < period.endQuote; book++) {
      const stood = (book + 1 < period.endQuote ? quotes.time[book + 1] : period.end) - quotes.time[book];
      const sizes = quotes.bidSize[book] * quotes.askSize[book];
      seconds += stood;
      logSpread += stood * Math.log(quotes.ask[book] - quotes.bid[book]);
      if (sizes > 0) {
        sizedSeconds += stood;
        logDepth += (stood * Math.log(sizes)) / 2;
      }
    }
  }
  for (let print = 0; print < trades.time.length; print++) {
    if (trades.time[print] !== trades.time[print - 1]) tradeTimes++;
  }
  const hasSizes = sizedSeconds > 0;
  const scales: BookScales = {
    timeScale: rounded(moments.seconds / tradeTimes),
    ...given,
    typicalSpread: rounded(Math.exp(logSpread / seconds)),
    typicalDepth: hasSizes ? rounded(Math.exp(logDepth / sizedSeconds)) : given.orderSize,
  };
  return { scales, levels: levelsOf(moments, scales), hasSizes };
}

export function markOutHorizonOf({ timeScale, typicalSpread }: BookScales, longRunVariance: number): number {
  const { least, most } = HORIZON_IN_TRADES;
  return rounded(Math.min(Math.max(typicalSpread ** 2 / longRunVariance, least * timeScale), most * timeScale), 2);
}

function levelsOf({ data: { quotes, trades } }: Moments, { tickSize, typicalSpread }: BookScales): number[] {
  const beyondTouch = sortedSample(trades.time.length, (print) => {
    const book = trades.book[print];
    const depth = Math.max(quotes.bid[book] - trades.price[print], trades.price[print] - quotes.ask[book]);
    return depth > tickSize / 2 ? depth : Number.NaN;
  });
  const reach = Math.max(typicalSpread, quantileOf(beyondTouch, 0.5) || 0);
  const inside = INSIDE_LEVELS.map((share) => -Math.round((share * typicalSpread) / tickSize) + 0);
  const behind = BEHIND_LEVELS.map((share) => Math.round((share * reach) / tickSize));
  return [...new Set([...inside, -1, 0, 1, ...behind])].sort((a, b) => a - b);
}
