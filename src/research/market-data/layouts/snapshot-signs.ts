// Signs that rows are snapshots of a market and not its trades. They judge a file's first rows and all its rows alike.

const FEWEST_RISES = 10;
/** A running total falls only when a day begins, and sizes fall as often as they rise. */
const MOST_FALLS_PER_RISE = 0.05;
const FEWEST_ROWS = 30;
const SAMPLED_ROWS = 20_000;
/** Real prints repeat the price and size of the one before, by this much more than chance, far less often. */
const MOST_REPEATS = 0.5;

export function isRunningTotal(values: ArrayLike<number>): boolean {
  let rises = 0;
  let falls = 0;
  for (let i = 1; i < values.length; i++) {
    if (values[i] > values[i - 1]) rises++;
    else if (values[i] < values[i - 1]) falls++;
  }
  return rises >= FEWEST_RISES && falls <= MOST_FALLS_PER_RISE * rises;
}

/** Whether rows repeat the price and size before them far more often than the spread of the sizes explains. */
export function repeatsLastTrade(prices: ArrayLike<number>, sizes: ArrayLike<number>): boolean {
  const rows = Math.min(prices.length, SAMPLED_ROWS);
  const changes = new Map<number, number>();
  let repeats = 0;
  for (let i = 1; i < rows; i++) {
    if (prices[i] === prices[i - 1] && sizes[i] === sizes[i - 1]) repeats++;
    else changes.set(sizes[i], (changes.get(sizes[i]) ?? 0) + 1);
  }
  const chance = [...changes.values()].reduce((sum, count) => sum + (count / (rows - 1 - repeats)) ** 2, 0);
  return rows >= FEWEST_ROWS && changes.size > 1 && repeats / rows > chance + MOST_REPEATS;
}
