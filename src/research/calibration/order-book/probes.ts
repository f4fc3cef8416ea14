import type { BookScales } from '../../../models/core/order-book.js';
import { SAME_LEVEL } from '../../../models/order-book/queue-place.js';
import { SeededRandom } from '../../../numerics/seeded-random.js';
import { TickGrid } from '../../../quoting/venue/tick-grid.js';
import { type MomentPeriod, type Moments, sameTimeLimit } from '../../replay/moments.js';
import { blockOf, midAfter } from './blocks.js';
import { TrackedOrder } from './tracked-order.js';

/** About so many of all the probes' decisions are kept to stand for the time that orders waited. */
const WAITS = { forEachTrade: 8, most: 100_000 };
/** A fill is valued after each of these shares of the horizon. */
export const STAGES: readonly number[] = [0.05, 0.3, 1];

/** An order as it stood at a decision. Its price is multiplied by `sign`. */
export interface Sample {
  readonly moment: number;
  readonly block: number;
  readonly sign: 1 | -1;
  readonly price: number;
  readonly ahead: number;
  /** The level of the probe, if it followed the touch; NaN for one that stayed where it was. */
  readonly level: number;
  /** For a fill, its size in orders. For a wait, the seconds that it stands for. */
  readonly weight: number;
}

/** A fill, paired with the last decision that could have cancelled it. */
export interface ProbeFill extends Sample {
  readonly filledAt: number;
  /** The mark-out on a unit at each of the `STAGES`, and the last of them. */
  readonly path: readonly number[];
  readonly markOut: number;
}

export interface ProbeSamples {
  readonly fills: ProbeFill[];
  readonly waits: Sample[];
}

/** A probe is placed `level` ticks behind the touch, and stays until it is more than `patience` ticks further behind. */
interface Probe {
  readonly level: number;
  readonly patience: number;
}

/**
 * Keeps an order at each level through the strict replay, one at a time. Two more keep their prices as the book
 * moves, as a dealer would, and so show what a place near the front of a queue is worth.
 */
export function runProbes(
  moments: Moments,
  scales: BookScales,
  levels: readonly number[],
  horizon: number,
): ProbeSamples {
  const patience = Math.max(2, Math.round((0.6 * scales.typicalSpread) / scales.tickSize));
  const probes: Probe[] = [
    ...levels.map((level) => ({ level, patience: 0 })),
    { level: -1, patience },
    { level: 0, patience },
  ];
  const waits = Math.min(WAITS.most, (WAITS.forEachTrade * moments.seconds) / scales.timeScale);
  const run = new ProbeRun(moments, scales, horizon, waits / (2 * probes.length));
  for (const probe of probes) {
    for (const sign of [1, -1] as const) {
      for (const period of moments.periods) run.follow(probe, sign, period);
    }
  }
  return run.samples;
}

class ProbeRun {
  readonly samples: ProbeSamples = { fills: [], waits: [] };
  private readonly moments: Moments;
  private readonly scales: BookScales;
  private readonly horizon: number;
  private readonly waitsEach: number;
  private readonly random = new SeededRandom(1);
  /** The size ahead of the order at each decision. */
  private readonly ahead: Float32Array;

  constructor(moments: Moments, scales: BookScales, horizon: number, waitsEach: number) {
    this.moments = moments;
    this.scales = scales;
    this.horizon = horizon;
    this.waitsEach = waitsEach;
    this.ahead = new Float32Array(moments.count);
  }

  follow(probe: Probe, sign: 1 | -1, period: MomentPeriod): void {
    const { moments, scales, ahead, waitsEach } = this;
    const { time, book } = moments;
    const { bid, ask, bidSize, askSize } = moments.data.quotes;
    const [own, other, shown] = sign > 0 ? [bid, ask, bidSize] : [ask, bid, askSize];
    const grid = new TickGrid(scales.tickSize);
    const same = SAME_LEVEL * scales.tickSize;
    const level = probe.patience > 0 ? Number.NaN : probe.level;
    const tracked = new TrackedOrder(moments, sign, scales);
    let due = this.random.uniform();
    let [touch, placed] = [Number.NaN, Number.NaN];
    for (let moment = period.firstMoment; moment < period.endMoment; moment++) {
      const filled = tracked.step(moment);
      if (filled > 0) this.addFill(tracked, level, period, moment, filled);
      if (sign * own[book[moment]] !== touch) {
        touch = sign * own[book[moment]];
        placed = grid.price(grid.below(touch + same, 0) - probe.level);
      }
      const highest = sign * other[book[moment]] - same;
      const resting = sign * tracked.order.sent;
      const stays =
        probe.patience > 0 && resting < highest && resting > placed - probe.patience * scales.tickSize - same;
      const price = stays ? resting : placed < highest ? placed : Number.NaN;
      tracked.send(sign * price, moment);
      if (Number.isNaN(price)) continue;
      const joins = price < touch - same || !(shown[book[moment]] >= 0) ? Infinity : shown[book[moment]];
      ahead[moment] = price > touch + same ? 0 : price === resting ? tracked.place.ahead : joins;

      // Fills crowd into bursts of events, so half of the waits are drawn by time and half by event.
      const seconds = moment + 1 < period.endMoment ? time[moment + 1] - time[moment] : 0;
      const chance = Math.min(1, (waitsEach * (seconds / moments.seconds + 1 / moments.count)) / 2);
      due += chance;
      if (due < 1) continue;
      due--;
      const block = blockOf(moments, period, moment);
      this.samples.waits.push({ moment, block, sign, price, ahead: ahead[moment], level, weight: seconds / chance });
    }
  }

  private addFill({ order }: TrackedOrder, level: number, period: MomentPeriod, filledAt: number, size: number): void {
    const { moments, scales, horizon } = this;
    const { time } = moments;
    const sign = order.sign > 0 ? 1 : -1;
    let moment = filledAt - 1;
    while (moment > period.firstMoment && !(sameTimeLimit(time[moment] + scales.latency) < time[filledAt])) moment--;
    const path = STAGES.map((share) => sign * (midAfter(moments, period, filledAt, share * horizon) - order.fillPrice));
    this.samples.fills.push({
      moment,
      block: blockOf(moments, period, moment),
      sign,
      price: sign * order.fillPrice,
      ahead: this.ahead[moment],
      level,
      weight: size / scales.orderSize,
      filledAt,
      path,
      markOut: path[path.length - 1],
    });
  }
}
