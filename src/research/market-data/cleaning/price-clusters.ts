import type { QuoteRows } from '../rows/read-quotes.js';
import type { Evidence, LinePair } from './suspect-column.js';

const FEWEST_JUMPS = 20;
const SMALLEST_SHARE_JUMPING = 0.005;
const LONGEST_LAG = 200;
/** In one market, moves add up. Where the jumps hold this many times the variance that lasts, they are not moves. */
const MOST_VARIANCE_UNDONE = 8;
const MOST_PAIRS = 200;
const SEARCHED_FOR_ALIKE = 50;

export interface Clusters extends Evidence {
  readonly jumps: number;
  /** The mids before and after the first jump. */
  readonly levels: readonly [number, number];
}

/** Finds quotes that jump to and fro between price levels, as those of two instruments do. The rows are in time order. */
export function findClusters({ columns: { bid, ask, line }, length }: QuoteRows): Clusters | undefined {
  const isValid = (row: number): boolean => bid[row] > 0 && bid[row] < ask[row];
  const mid = (row: number): number => (bid[row] + ask[row]) / 2;
  const areApart = (a: number, b: number): boolean =>
    Math.abs(mid(a) - mid(b)) > 1.5 * (ask[a] - bid[a] + ask[b] - bid[b]);
  const pairs: LinePair[] = [];
  let jumps = 0;
  let jumpVariance = 0;
  for (let row = 0, last = -1; row < length; row++) {
    if (!isValid(row)) continue;
    if (last >= 0 && areApart(last, row)) {
      jumps++;
      jumpVariance += (mid(row) - mid(last)) ** 2;
    }
    last = row;
  }
  if (jumps < Math.max(FEWEST_JUMPS, SMALLEST_SHARE_JUMPING * length)) return undefined;

  const lag = Math.min(LONGEST_LAG, Math.floor(length / 4));
  let [sum, count] = [0, 0];
  for (let row = lag; row < length; row++) {
    if (!isValid(row) || !isValid(row - lag)) continue;
    sum += (mid(row) - mid(row - lag)) ** 2;
    count++;
  }
  const lastingVariance = (sum / count) * (length / lag);
  // A short file shows too little of a random walk to judge it by so narrow a margin.
  if (!(jumpVariance > MOST_VARIANCE_UNDONE * (1 + (8 * lag) / length) * lastingVariance)) return undefined;

  // The large jumps are those between instruments. The nearest price among the rows before one is of its own.
  const large = Math.sqrt(jumpVariance / jumps) / 2;
  const alike: LinePair[] = [];
  for (let row = 1; row < length && pairs.length < MOST_PAIRS; row++) {
    if (!isValid(row) || !isValid(row - 1) || Math.abs(mid(row) - mid(row - 1)) < large) continue;
    pairs.push([row - 1, row]);
    let nearest = row - 1;
    for (let other = row - 2; other >= Math.max(0, row - SEARCHED_FOR_ALIKE); other--) {
      if (isValid(other) && Math.abs(mid(other) - mid(row)) < Math.abs(mid(nearest) - mid(row))) nearest = other;
    }
    if (Math.abs(mid(nearest) - mid(row)) < large) alike.push([nearest, row]);
  }
  if (pairs.length === 0) return undefined;
  const lines = (rows: LinePair[]): LinePair[] => rows.map(([a, b]) => [line[a], line[b]]);
  return { jumps, levels: [mid(pairs[0][0]), mid(pairs[0][1])], unlike: lines(pairs), alike: lines(alike) };
}

/** A leap is this many spreads long, and this many times the usual move. */
const SHORTEST_LEAP = { spreads: 10, moves: 15 };
const LEAST_SHARE_OF_VARIANCE = 0.03;

/**
 * Finds the few leaps that a second instrument makes when it has few rows, or comes after the first. News makes them
 * too, so they count only where a column explains them. The rows are in time order.
 */
export function findLeaps({ columns, length }: QuoteRows, maxGap: number): Clusters | undefined {
  const { time, bid, ask, line } = columns;
  const moveAt = (row: number): number =>
    bid[row] > 0 && bid[row] < ask[row] && bid[row - 1] > 0 && bid[row - 1] < ask[row - 1]
      ? Math.abs(bid[row] + ask[row] - bid[row - 1] - ask[row - 1]) / 2
      : 0;
  const far: number[] = [];
  let [variance, sum, moves] = [0, 0, 0];
  for (let row = 1; row < length; row++) {
    const move = moveAt(row);
    if (move === 0 || time[row] - time[row - 1] > maxGap) continue;
    variance += move * move;
    const spread = Math.max(ask[row] - bid[row], ask[row - 1] - bid[row - 1]);
    if (move > SHORTEST_LEAP.spreads * spread) far.push(row);
    else {
      sum += move;
      moves++;
    }
  }
  const leaps = far.filter((row) => moveAt(row) > (SHORTEST_LEAP.moves * sum) / moves);
  if (leaps.reduce((total, row) => total + moveAt(row) ** 2, 0) <= LEAST_SHARE_OF_VARIANCE * variance) return undefined;

  const alike: LinePair[] = [];
  const step = Math.ceil(length / MOST_PAIRS);
  for (let row = step, next = 0; row < length; row += step) {
    while (leaps[next] <= row - step) next++;
    if (!(leaps[next] <= row)) alike.push([line[row - step], line[row]]);
  }
  const [first] = leaps;
  return {
    jumps: leaps.length,
    levels: [(bid[first - 1] + ask[first - 1]) / 2, (bid[first] + ask[first]) / 2],
    unlike: leaps.slice(0, MOST_PAIRS).map((row) => [line[row - 1], line[row]]),
    alike,
  };
}
