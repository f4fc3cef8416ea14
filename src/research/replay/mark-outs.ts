import { BLOCKS, BlockSums, blockAt } from '../../numerics/block-jackknife.js';
import { type MomentPeriod, type Moments, momentAt } from './moments.js';
import type { FillCause } from './resting-order.js';
import { midOf } from './trading-clock.js';

// Scores fills against later mids. This alone reads ahead in the data, and nothing that it reads reaches a quote.

export interface Fill {
  readonly period: MomentPeriod;
  readonly moment: number;
  readonly time: number;
  readonly price: number;
  /** Negative for a sale. */
  readonly quantity: number;
  /** In money; negative for a rebate. */
  readonly fee: number;
  readonly midBefore: number;
  readonly cause: FillCause;
}

/** What fills were worth some time later, for each unit filled, before fees. */
export interface MarkOut {
  /** In seconds. */
  readonly horizon: number;
  /** The later mid less the price for a purchase, and the reverse for a sale. Absent with nothing to average. */
  readonly mean: number | undefined;
  readonly standardError: number | undefined;
  /** The units filled at least `horizon` before the end of their trading period. */
  readonly volume: number;
}

/** What all fills were worth some time later, after fees, in money. It is far less noisy than profit. */
export interface Edge {
  readonly horizon: number;
  readonly total: number;
  readonly standardError: number;
}

/** The mid at a time, or at the period's close if that comes first. `from` is as for `momentAt`. */
function midAt(moments: Moments, period: MomentPeriod, time: number, from?: number): number {
  return midOf(moments.data.quotes, moments.book[momentAt(moments, period, time, from)]);
}

export function markOutOf(moments: Moments, fills: readonly Fill[], horizon: number): MarkOut {
  const sums = new BlockSums(2);
  for (let i = 0; i < fills.length; i++) {
    const fill = fills[i];
    if (fill.time + horizon > fill.period.end) continue;
    const block = blockOf(moments, fill);
    sums.add(block, 0, Math.abs(fill.quantity));
    sums.add(block, 1, gainOf(moments, fill, horizon));
  }
  const [volume] = sums.totals();
  const { value, standardError } = sums.measure(([units, gain]) => gain / units);
  return {
    horizon,
    mean: volume > 0 ? value : undefined,
    standardError: Number.isFinite(standardError) ? standardError : undefined,
    volume,
  };
}

export function edgeOf(moments: Moments, fills: readonly Fill[], horizon: number): Edge {
  const gains = new Float64Array(BLOCKS);
  for (const fill of fills) gains[blockOf(moments, fill)] += gainOf(moments, fill, horizon) - fill.fee;
  return { horizon, ...totalOf(gains) };
}

/** The sum of what several stretches gained, with the standard error that their scatter gives it. */
export function totalOf(gains: Float64Array | readonly number[]): { total: number; standardError: number } {
  let total = 0;
  let squares = 0;
  for (const gain of gains) total += gain;
  for (const gain of gains) squares += (gain - total / gains.length) ** 2;
  return { total, standardError: Math.sqrt((squares * gains.length) / (gains.length - 1)) };
}

function gainOf(moments: Moments, fill: Fill, horizon: number): number {
  const mid = horizon === 0 ? fill.midBefore : midAt(moments, fill.period, fill.time + horizon, fill.moment);
  return fill.quantity * (mid - fill.price);
}

function blockOf({ seconds }: Moments, { period, time }: Fill): number {
  return blockAt((time + period.shift) / seconds);
}
