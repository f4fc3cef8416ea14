import { quantileOf, sortedSample } from '../../numerics/sample-statistics.js';
import type { Quotes } from '../market-data/market-data.js';
import type { Orders } from '../replay/orders.js';
import { halfSpreadOf, midOf } from '../replay/trading-clock.js';

/** Some exports average the books that share a time, so not every price is on the grid. */
const MIN_SHARE_ON_GRID = 0.8;
/** In ticks; it lets through prices that were once stored in single precision. */
const GRID_TOLERANCE = 0.01;
/** A grid finer than this fraction of the price cannot be told from rounding error. */
const FINEST_GRID = 1e-11;
const PRICES_TESTED = 4000;
const MIN_DISTINCT_PRINTS = 10;

export function isMultiple(value: number, step: number): boolean {
  const steps = value / step;
  return Math.abs(steps - Math.round(steps)) < GRID_TOLERANCE;
}

/** The coarsest grid that holds most quoted prices, or undefined when they lie on none. */
export function detectTickSize(quotes: Quotes, typicalSpread: number): number | undefined {
  return coarsestGrid(changedPrices(quotes), typicalSpread);
}

/** The same for the deepest prices of orders that pass the touch. Undefined too when they are too few to show one. */
export function detectPrintGrid(orders: Orders, quotes: Quotes, typicalSpread: number): number | undefined {
  const prices = new Set<number>();
  for (let order = 0; order < orders.count && prices.size < PRICES_TESTED; order++) {
    const book = orders.book[order];
    if (orders.distance[order] <= halfSpreadOf(quotes, book) * (1 + 1e-6)) continue;
    // Twelve digits undo the rounding of the mid.
    prices.add(Number((midOf(quotes, book) + orders.side[order] * orders.distance[order]).toPrecision(12)));
  }
  return prices.size < MIN_DISTINCT_PRINTS ? undefined : coarsestGrid(Float64Array.from(prices).sort(), typicalSpread);
}

/** `prices` are sorted. */
function coarsestGrid(prices: Float64Array, typicalSpread: number): number | undefined {
  const finest = FINEST_GRID * Math.max(Math.abs(prices[0]), Math.abs(prices[prices.length - 1]), typicalSpread);
  const gaps = sortedSample(prices.length - 1, (i) => {
    const gap = prices[i + 1] - prices[i];
    return gap > finest ? gap : Number.NaN;
  });
  const holdsPrices = (tick: number): boolean =>
    tick >= finest &&
    tick <= typicalSpread * (1 + GRID_TOLERANCE) &&
    prices.filter((price) => isMultiple(price, tick)).length >= MIN_SHARE_ON_GRID * prices.length;

  const usual = usualTicks(finest, typicalSpread).find(holdsPrices);
  // The gap between neighbouring prices finds an unusual tick, such as that of prices converted at a fixed rate.
  const observed = Number(quantileOf(gaps, 0.1).toPrecision(8));
  return holdsPrices(observed) && observed > (usual ?? 0) * (1 + GRID_TOLERANCE) ? observed : usual;
}

/** Bids and asks from all through the data, each taken as it changes so that a resting price counts once. Sorted. */
function changedPrices({ bid, ask }: Quotes): Float64Array {
  const stride = Math.ceil(bid.length / PRICES_TESTED);
  const prices = [bid[0], ask[0]];
  for (let book = stride; book < bid.length; book += stride) {
    if (bid[book] !== bid[book - stride]) prices.push(bid[book]);
    if (ask[book] !== ask[book - stride]) prices.push(ask[book]);
  }
  return Float64Array.from(prices).sort();
}

/** Decimal ticks and binary fractions, coarsest first. */
function usualTicks(finest: number, coarsest: number): number[] {
  const ticks = Array.from({ length: 10 }, (_, i) => 2 ** -(i + 1));
  for (let exponent = Math.floor(Math.log10(finest)); exponent <= Math.log10(coarsest) + 1; exponent++) {
    ticks.push(...[1, 2, 2.5, 5].map((digits) => Number(`${digits}e${exponent}`)));
  }
  return ticks.sort((a, b) => b - a);
}
