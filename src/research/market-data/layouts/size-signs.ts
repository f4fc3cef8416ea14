// Signs that a column does not hold each trade's own size. They judge a file's first rows and all its rows alike.

const FEWEST_RISES = 10;
/** A running total falls only when a day begins, and sizes fall as often as they rise. */
const MOST_FALLS_PER_RISE = 0.05;
const FEWEST_ROWS = 30;
const SAMPLED_ROWS = 20_000;
/** Real prints repeat the price and size of the one before, by this much more than chance, far less often. */
const MOST_REPEATS = 0.5;
const LONGEST_ORDER = 1e6;
const FEWEST_PRICES = 10;
const ROUNDING_OF_MONEY = 0.006;

export function isRunningTotal(values: ArrayLike<number>): boolean {
  let rises = 0;
  let falls = 0;
  for (let i = 1; i < values.length; i++) {
    if (values[i] > values[i - 1]) rises++;
    else if (values[i] < values[i - 1]) falls++;
  }
  return rises >= FEWEST_RISES && falls <= MOST_FALLS_PER_RISE * rises;
}

/**
 * Whether rows repeat the price and size before them far more often than the spread of the sizes explains.
 * The equal fills of one order share a time, in nanoseconds, and do not count.
 */
export function repeatsLastTrade(
  prices: ArrayLike<number>,
  sizes: ArrayLike<number>,
  times?: ArrayLike<number>,
): boolean {
  const rows = Math.min(prices.length, SAMPLED_ROWS);
  const changes = new Map<number, number>();
  let repeats = 0;
  let changed = 0;
  for (let i = 1; i < rows; i++) {
    if (prices[i] !== prices[i - 1] || sizes[i] !== sizes[i - 1]) {
      changes.set(sizes[i], (changes.get(sizes[i]) ?? 0) + 1);
      changed++;
    } else if (times === undefined || times[i] - times[i - 1] >= LONGEST_ORDER) repeats++;
  }
  const chance = [...changes.values()].reduce((sum, count) => sum + (count / changed) ** 2, 0);
  return rows >= FEWEST_ROWS && changes.size > 1 && repeats / rows > chance + MOST_REPEATS;
}

/** Whether nearly every size is a whole multiple of its price, to the cent, at prices that are too fine for chance. */
export function isTurnover(prices: ArrayLike<number>, sizes: ArrayLike<number>): boolean {
  const rows = Math.min(prices.length, SAMPLED_ROWS);
  const telling = new Set<number>();
  let multiples = 0;
  for (let i = 0; i < rows; i++) {
    const count = Math.round(sizes[i] / prices[i]);
    if (count < 1 || Math.abs(sizes[i] - count * prices[i]) > ROUNDING_OF_MONEY) continue;
    multiples++;
    if (prices[i] > 100 * ROUNDING_OF_MONEY) telling.add(prices[i]);
  }
  return rows >= FEWEST_ROWS && telling.size >= FEWEST_PRICES && multiples >= 0.95 * rows;
}
