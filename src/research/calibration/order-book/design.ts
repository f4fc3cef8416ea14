import type { BookScales, OrderBookState } from '../../../models/core/order-book.js';
import { BookView, FEATURES } from '../../../models/order-book/features.js';
import { OrderBookTracker } from '../../../models/order-book/tracker.js';
import { quantileOf, sortedSample } from '../../../numerics/sample-statistics.js';
import { type Moments, tellMoment } from '../../replay/moments.js';
import type { ProbeFill, ProbeSamples, Sample } from './probes.js';
import { rounded } from './scales.js';

const WIDTH = FEATURES.length;
/** A feature's range leaves out this share of the samples at each end. */
const TAIL = 0.005;
const SNAPSHOTS = 4000;

/** Samples with their features, held within the fitted ranges, and their zones. */
export interface Rows<S extends Sample> {
  readonly samples: readonly S[];
  /** Row after row, each in the order of `FEATURES`. */
  readonly features: Float32Array;
  readonly zones: Uint8Array;
}

export interface Snapshot {
  readonly bestBid: number;
  readonly bestAsk: number;
  readonly state: OrderBookState;
}

/** What the regressions are fitted to. */
export interface Design {
  readonly fills: Rows<ProbeFill>;
  readonly waits: Rows<Sample>;
  /** By feature. */
  readonly ranges: readonly { readonly min: number; readonly max: number }[];
  /** The market at evenly spaced times. */
  readonly snapshots: readonly Snapshot[];
  /** The market after its last event. */
  readonly last: Snapshot;
}

/** Gives each sample the features that the live call's tracker shows at its decision. */
export function designOf(moments: Moments, scales: BookScales, samples: ProbeSamples): Design {
  const { quotes } = moments.data;
  const tables = [emptyRows(samples.fills), emptyRows(samples.waits)] as const;
  const next = [0, 0];
  const tracker = new OrderBookTracker(scales);
  const view = new BookView(scales);
  const snapshots: Snapshot[] = [];
  for (const period of moments.periods) {
    for (let moment = period.firstMoment; moment < period.endMoment; moment++) {
      tellMoment(moments, moment, tracker);
      const bestBid = quotes.bid[moments.book[moment]];
      const bestAsk = quotes.ask[moments.book[moment]];
      const until = (moment + 1 < period.endMoment ? moments.time[moment + 1] : period.end) + period.shift;
      while (((snapshots.length + 0.5) / SNAPSHOTS) * moments.seconds < until) {
        snapshots.push({ bestBid, bestAsk, state: tracker.state() });
      }
      if (tables[0].samples[next[0]]?.moment !== moment && tables[1].samples[next[1]]?.moment !== moment) continue;
      view.moveTo(bestBid, bestAsk, tracker.state());
      for (let table = 0; table < tables.length; table++) {
        while (tables[table].samples[next[table]]?.moment === moment) writeRow(tables[table], next[table]++, view);
      }
    }
  }
  const ranges = FEATURES.map((_, feature) => holdInRange(tables, feature));
  const book = moments.book[moments.count - 1];
  const last = { bestBid: quotes.bid[book], bestAsk: quotes.ask[book], state: tracker.state() };
  return { fills: tables[0], waits: tables[1], ranges, snapshots, last };
}

/** The sum of a row's features times their weights. */
export function predict({ features }: Rows<Sample>, row: number, weights: Float64Array): number {
  let sum = 0;
  for (let feature = 0; feature < WIDTH; feature++) sum += weights[feature] * features[row * WIDTH + feature];
  return sum;
}

function emptyRows<S extends Sample>(samples: S[]): Rows<S> {
  samples.sort((a, b) => a.moment - b.moment);
  return { samples, features: new Float32Array(samples.length * WIDTH), zones: new Uint8Array(samples.length) };
}

function writeRow(rows: Rows<Sample>, row: number, view: BookView): void {
  const { sign, price, ahead } = rows.samples[row];
  const side = sign > 0 ? view.bid : view.ask;
  rows.zones[row] = side.zoneOf(price);
  const placement = { price, zone: rows.zones[row], ahead };
  side.place(placement);
  side.placeLogarithms(placement);
  rows.features.set(side.features, row * WIDTH);
}

/** Finds the range that the fills or the waits show, and moves every value into it. An unknown one becomes 0. */
function holdInRange(tables: readonly Rows<Sample>[], feature: number): { min: number; max: number } {
  const sorted = tables.map(({ samples, features }) =>
    sortedSample(samples.length, (row) => features[row * WIDTH + feature] || 0),
  );
  const min = rounded(Math.min(...sorted.map((values) => quantileOf(values, TAIL))));
  const max = rounded(Math.max(...sorted.map((values) => quantileOf(values, 1 - TAIL))));
  for (const { features } of tables) {
    for (let at = feature; at < features.length; at += WIDTH)
      features[at] = Math.min(Math.max(features[at] || 0, min), max);
  }
  return { min, max };
}
