import type { ScaleOptions } from '@observablehq/plot';
import { showNumber } from '../numbers.js';
import type { Axis } from './chart-spec.js';

/** A span this small beside the values is rounding, and is drawn as a constant. */
const FLAT_SPAN = 1e-9;
const TICK_DIGITS = 12;

export interface AxisLayout {
  readonly scale: ScaleOptions;
  /** The characters in the longest tick label. */
  readonly longestLabel: number;
}

function linearTicks(low: number, high: number, count: number, least: number): number[] {
  const rough = Math.max((high - low) / count, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10);
  const first = Math.ceil(low / step - FLAT_SPAN);
  const last = Math.floor(high / step + FLAT_SPAN);
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

function logTicks(low: number, high: number, count: number): number[] {
  const decades = Math.log10(high / low);
  if (decades < 1) return linearTicks(low, high, count, 0);
  const multiples = 3 * decades <= count ? [1, 2, 5] : [1];
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power += Math.ceil(decades / count)) {
    ticks.push(...multiples.map((multiple) => multiple * 10 ** power));
  }
  return ticks.filter((tick) => tick >= low && tick <= high);
}

function domainOf({ log, zero, whole }: Axis, values: readonly number[]): [number, number] {
  const shown = zero && !log ? [0, ...values] : values;
  if (shown.length === 0) return log ? [1, 10] : [0, 1];
  const low = shown.reduce((least, value) => Math.min(least, value));
  const high = shown.reduce((most, value) => Math.max(most, value));
  if (high - low > FLAT_SPAN * Math.abs(high)) return [low, high];
  if (log) return [low / 2, high * 2];
  const margin = whole ? 1 : Math.abs(high) / 10 || 1;
  return [low - margin, high + margin];
}

/** A scale over `values` at any magnitude, with as many ticks as fit when each label needs `room(characters)` pixels. */
export function layOutAxis(
  axis: Axis,
  values: readonly number[],
  pixels: number,
  room: (characters: number) => number,
): AxisLayout {
  const [low, high] = domainOf(axis, values);
  const format = axis.format ?? ((tick: number): string => showNumber(tick, TICK_DIGITS));
  for (let count = 10; ; count--) {
    const ticks = axis.log ? logTicks(low, high, count) : linearTicks(low, high, count, axis.whole ? 1 : 0);
    const longestLabel = Math.max(1, ...ticks.map((tick) => format(tick).length));
    if (ticks.length * room(longestLabel) > pixels && count > 3) continue;
    const type = axis.log ? 'log' : 'linear';
    return { scale: { type, domain: [low, high], ticks, tickFormat: format, label: null, grid: true }, longestLabel };
  }
}
