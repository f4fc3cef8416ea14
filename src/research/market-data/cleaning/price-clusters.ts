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
