import type { OrderBookFit } from '../../../models/core/order-book.js';
import { BookView } from '../../../models/order-book/features.js';
import { fittedSides } from '../../../models/order-book/fitted-side.js';
import { LevelChoice } from '../../../models/order-book/level-choice.js';
import type { PriceGrid } from '../../../quoting/venue/price-grid.js';
import type { Snapshot } from './design.js';
import { rounded } from './scales.js';

/** The range of costs is at least this part of the spread, and at most this many spreads. */
const [LEAST_RANGE, MOST_RANGE] = [0.02, 64];
const ROUNDS = 3;
/** A match needs the dealer to quote in this share of the states, at the lowest cost in the range. */
const MIN_QUOTED = 0.02;

/**
 * The A and k with which the paper's solvers value a position as this book does. H(p), the mean over states of what
 * the best level earns when a fill costs p, is matched in slope and curvature over the costs in use: A = −e H′ and
 * k = −H″ / H′. A position of n orders gives costs of about 1 / (2kn), so the range is found with k.
 */
export function matchFlow(
  fit: OrderBookFit,
  snapshots: readonly Snapshot[],
  grid: PriceGrid,
  fee: number,
  typicalOrders: number,
): { arrivalRate: number; arrivalDecay: number } {
  const view = new BookView(fit);
  const choices = fittedSides({ ...fit, margin: 0, messageCost: 0 }, view).map((side) => new LevelChoice(side));
  const earnings = (range: number): { values: number[]; quoted: number } => {
    const values = [0, 0, 0];
    let quoted = 0;
    for (const { bestBid, bestAsk, state } of snapshots) {
      view.moveTo(bestBid, bestAsk, state);
      for (const choice of choices) {
        for (let i = 0; i < values.length; i++) {
          choice.choose(fee + (i - 1) * range, grid);
          values[i] += choice.value / (2 * snapshots.length);
          if (i === 0 && choice.value > 0) quoted += 1 / (2 * snapshots.length);
        }
      }
    }
    return { values, quoted };
  };

  let least = LEAST_RANGE * fit.typicalSpread;
  while (earnings(least).quoted < MIN_QUOTED && least < MOST_RANGE * fit.typicalSpread) least *= 2;
  let range = Math.max(least, fit.typicalSpread / (8 * typicalOrders));
  let flow = { arrivalRate: 1 / fit.timeScale, arrivalDecay: 1 / fit.typicalSpread };
  for (let round = 0; round < ROUNDS; round++) {
    const [below, at, above] = earnings(range).values;
    const rate = (below - above) / (2 * range);
    if (!(rate > 0)) break;
    // A best level that stays the best over the whole range shows no curvature, though no level pays for ever.
    const decay = Math.max((below - 2 * at + above) / range ** 2 / rate, rate / below / 2);
    flow = { arrivalRate: rounded(Math.E * rate, 4), arrivalDecay: rounded(decay, 4) };
    range = Math.max(least, 1 / (2 * decay * typicalOrders));
  }
  return flow;
}
