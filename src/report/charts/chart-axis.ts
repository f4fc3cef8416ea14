import type { ScaleOptions } from '@observablehq/plot';
import type { Axis } from './chart-spec.js';

/** A span this small beside the values is rounding, and is drawn as a constant. */
const FLAT_SPAN = 1e-9;
/** Ticks from this size up to that are written out. */
const [SMALLEST_PLAIN, LARGEST_PLAIN] = [1e-3, 1e7];

export interface AxisLayout {
  readonly scale: ScaleOptions;
  /** The axis's own, with any factor that was taken out of the ticks. */
  readonly label: string;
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

const exponentOf = (value: number): number => Number(value.toExponential(12).split('e')[1]);
const superscript = (exponent: number): string =>
  String(exponent).replace(/./g, (character) => '⁻⁰¹²³⁴⁵⁶⁷⁸⁹'['-0123456789'.indexOf(character)]);

/** One way to write all of an axis's ticks, so that they compare at a glance. */
function notationOf(axis: Axis, ticks: readonly number[]): { format: (tick: number) => string; label: string } {
  const { label, places, format } = axis;
  if (places !== undefined) return { label, format: (tick) => places[tick] ?? '' };
  if (format !== undefined) return { label, format };
  const largest = Math.max(0, ...ticks.map(Math.abs));
  const isPlain = (size: number): boolean => size === 0 || (size >= SMALLEST_PLAIN && size < LARGEST_PLAIN);
  if (axis.log && largest >= 5 * ticks[0]) {
    const tidy = (tick: number): number => Number(tick.toPrecision(12));
    const plain = ticks.map(tidy).every(isPlain);
    return { label, format: (tick) => (plain ? String(tidy(tick)) : tidy(tick).toExponential().replace('+', '')) };
  }
  const exponent = isPlain(largest) ? 0 : exponentOf(largest);
  const step = ticks.length > 1 ? Number((ticks[1] - ticks[0]).toPrecision(1)) : largest || 1;
  const decimals = Math.min(20, Math.max(0, exponent - exponentOf(step)));
  return {
    label: exponent === 0 ? label : `${label}, × 10${superscript(exponent)}`,
    format: (tick) => (tick / 10 ** exponent).toFixed(decimals),
  };
}

/** A scale over `values` at any magnitude, with as many ticks as fit when each label needs `room(characters)` pixels. */
export function layOutAxis(
  axis: Axis,
  values: readonly number[],
  pixels: number,
  room: (characters: number) => number,
): AxisLayout {
  const [low, high] = domainOf(axis, values);
  for (let count = 10; ; count--) {
    const ticks = axis.log
      ? logTicks(low, high, count)
      : linearTicks(low, high, count, axis.whole || axis.places ? 1 : 0);
    const { format, label } = notationOf(axis, ticks);
    const longestLabel = Math.max(1, ...ticks.map((tick) => format(tick).length));
    // Named places are all wanted, and may stand closer together.
    if (ticks.length * (room(longestLabel) - (axis.places ? 16 : 0)) > pixels && count > 3) continue;
    const type = axis.log ? 'log' : 'linear';
    return {
      scale: { type, domain: [low, high], ticks, tickFormat: format, label: null, grid: true },
      label,
      longestLabel,
    };
  }
}
