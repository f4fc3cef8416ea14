// Signs that a column does not hold each trade's own size. They judge a file's first rows and all its rows alike.

const FEWEST_RISES = 10;
/** A running total falls only when a day begins, and sizes fall as often as they rise. */
const MOST_FALLS_PER_RISE = 0.05;
const FEWEST_ROWS = 30;
const SAMPLED_ROWS = 20_000;
/** Real prints repeat the price and size of the one before, by this much more than chance, far less often. */
const MOST_REPEATS = 0.5;
const LONGEST_ORDER = 1e6;
const SLIGHT_CHANGE = 0.002;
const FEWEST_PRICES = 10;
const ROUNDING_OF_MONEY = { toCents: 0.006, toUnits: 0.5 };

export function isRunningTotal(values: ArrayLike<number>): boolean {
  let rises = 0;
  let falls = 0;
  for (let i = 1; i < values.length; i++) {
    if (values[i] > values[i - 1]) rises++;
    else if (values[i] < values[i - 1]) falls++;
  }
  return rises >= FEWEST_RISES && falls <= MOST_FALLS_PER_RISE * rises;
}

/** Whether sizes keep changing, but by a sliver of themselves, as a total over a moving window does. */
export function isRollingTotal(values: ArrayLike<number>): boolean {
  let changes = 0;
  let slight = 0;
  for (let i = 1; i < Math.min(values.length, SAMPLED_ROWS); i++) {
    if (values[i] === values[i - 1]) continue;
    changes++;
    if (Math.abs(values[i] - values[i - 1]) < SLIGHT_CHANGE * values[i]) slight++;
  }
  return changes >= FEWEST_ROWS && slight >= 0.95 * changes;
}

/** Whether a running total often stands still, and the price with it, as happens only in snapshots. */
export function standsBetweenTrades(prices: readonly number[], totals: readonly number[]): boolean {
  const still = [...totals.keys()].filter((i) => totals[i] === totals[i - 1]);
  const samePrice = still.filter((i) => prices[i] === prices[i - 1]);
  return still.length >= Math.max(FEWEST_RISES, totals.length / 10) && samePrice.length === still.length;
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

/** Whether nearly every size is a whole multiple of its price, to the cent or the unit, at prices that are too fine for chance. */
export function isTurnover(prices: ArrayLike<number>, sizes: ArrayLike<number>): boolean {
  const rows = Math.min(prices.length, SAMPLED_ROWS);
  const counts = new Set<number>();
  const telling = new Set<number>();
  let multiples = 0;
  let areWhole = true;
  let inTens = 0;
  for (let i = 0; i < rows; i++) {
    areWhole &&= Number.isInteger(sizes[i]);
    if (sizes[i] % 10 === 0) inTens++;
  }
  // Round lots of a stock near 50 or 100 are nearly multiples of its price, and rounded money is seldom in tens.
  const rounding = areWhole && inTens < rows / 2 ? ROUNDING_OF_MONEY.toUnits : ROUNDING_OF_MONEY.toCents;
  for (let i = 0; i < rows; i++) {
    const count = Math.round(sizes[i] / prices[i]);
    if (count < 1 || Math.abs(sizes[i] - count * prices[i]) > rounding + 1e-6) continue;
    multiples++;
    counts.add(count);
    if (prices[i] > (areWhole ? 10 : 100) * rounding) telling.add(prices[i]);
  }
  return (
    rows >= FEWEST_ROWS && telling.size >= FEWEST_PRICES && (counts.size > 1 || !areWhole) && multiples >= 0.95 * rows
  );
}
