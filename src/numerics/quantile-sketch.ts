/** The most bins that a sketch holds. */
const CAPACITY = 512;
const COUNTING_BINS = 8 * CAPACITY;
/** A bin is its lowest value, its highest value and its count. */
const FIELDS = 3;
/** The narrowest bins, relative to the largest value. Bin numbers then stay exact integers. */
const FINEST = 2 ** -48;

/**
 * A sample of any size in bounded memory: the occupied bins of a histogram whose bin width is the least power of two
 * that leaves no more than `CAPACITY` of them. An outlier takes one bin and costs no resolution, and a sample with few
 * distinct values is kept exactly. Values are taken to be evenly spaced between a bin's lowest and highest.
 */
export interface QuantileSketch {
  readonly width: number;
  /** Ascending. */
  readonly bins: Float64Array;
}

export const EMPTY_SKETCH: QuantileSketch = { width: 2 ** -1000, bins: new Float64Array(0) };

/** The sketch of some finite values, which it may reorder. */
export function sketchOf(values: Float64Array): QuantileSketch {
  return sketchByCounting(values) ?? sketchBySorting(values);
}

/** The same sketch without a sort, for values that fill more than `CAPACITY` of a fine grid over their range. */
function sketchByCounting(values: Float64Array): QuantileSketch | undefined {
  if (values.length <= CAPACITY) return undefined;
  let min = values[0];
  let max = min;
  for (let i = 1; i < values.length; i++) {
    if (values[i] < min) min = values[i];
    if (values[i] > max) max = values[i];
  }
  const width = powerOfTwoAbove((max - min) / COUNTING_BINS);
  if (!(width > Math.max(EMPTY_SKETCH.width, FINEST * Math.max(-min, max)))) return undefined;
  const first = Math.floor(min / width);
  const bins = new Float64Array(FIELDS * (Math.floor(max / width) - first + 1));
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    const at = FIELDS * (Math.floor(value / width) - first);
    const empty = bins[at + 2]++ === 0;
    if (empty || value < bins[at]) bins[at] = value;
    if (empty || value > bins[at + 1]) bins[at + 1] = value;
  }
  let length = 0;
  for (let at = 0; at < bins.length; at += FIELDS) {
    if (bins[at + 2] === 0) continue;
    for (let field = 0; field < FIELDS; field++) bins[length++] = bins[at + field];
  }
  return length > FIELDS * CAPACITY ? compact(bins.subarray(0, length), 2 * width) : undefined;
}

function sketchBySorting(values: Float64Array): QuantileSketch {
  values.sort();
  const bins = new Float64Array(FIELDS * values.length);
  for (let i = 0; i < values.length; i++) {
    bins[FIELDS * i] = bins[FIELDS * i + 1] = values[i];
    bins[FIELDS * i + 2] = 1;
  }
  return compact(bins, EMPTY_SKETCH.width);
}

export function mergeSketches(a: QuantileSketch, b: QuantileSketch): QuantileSketch {
  const bins = new Float64Array(a.bins.length + b.bins.length);
  for (let i = 0, j = 0, to = 0; to < bins.length; to += FIELDS) {
    const fromA = j === b.bins.length || (i < a.bins.length && a.bins[i] <= b.bins[j]);
    const source = fromA ? a.bins : b.bins;
    const at = fromA ? i : j;
    bins[to] = source[at];
    bins[to + 1] = source[at + 1];
    bins[to + 2] = source[at + 2];
    if (fromA) i += FIELDS;
    else j += FIELDS;
  }
  return compact(bins, Math.max(a.width, b.width));
}

/** Joins ascending bins, doubling their width from `least` until they fit. */
function compact(bins: Float64Array, least: number): QuantileSketch {
  if (bins.length === 0) return EMPTY_SKETCH;
  const largest = Math.max(Math.abs(bins[0]), Math.abs(bins[bins.length - 2]));
  let width = Math.max(least, powerOfTwoAbove(largest * FINEST));
  let length = joinBins(bins, bins.length, width);
  while (length > FIELDS * CAPACITY) {
    width *= 2;
    length = joinBins(bins, length, width);
  }
  return { width, bins: bins.slice(0, length) };
}

/** Joins in place the neighbours that fall in one bin of the given width, and returns the new length. */
function joinBins(bins: Float64Array, length: number, width: number): number {
  let last = 0;
  let end = (Math.floor(bins[0] / width) + 1) * width;
  for (let i = FIELDS; i < length; i += FIELDS) {
    if (bins[i] < end) {
      if (bins[i + 1] > bins[last + 1]) bins[last + 1] = bins[i + 1];
      bins[last + 2] += bins[i + 2];
      continue;
    }
    end = (Math.floor(bins[i] / width) + 1) * width;
    last += FIELDS;
    bins[last] = bins[i];
    bins[last + 1] = bins[i + 1];
    bins[last + 2] = bins[i + 2];
  }
  return last + FIELDS;
}

function powerOfTwoAbove(x: number): number {
  return 2 ** Math.ceil(Math.log2(x));
}

function sizeOf({ bins }: QuantileSketch): number {
  let size = 0;
  for (let i = 0; i < bins.length; i += FIELDS) size += bins[i + 2];
  return size;
}

/** The value that would stand at a whole index in the sorted sample. */
function orderStatistic({ bins }: QuantileSketch, index: number): number {
  let i = 0;
  let rank = index;
  for (; rank >= bins[i + 2]; i += FIELDS) rank -= bins[i + 2];
  return rank === 0 ? bins[i] : bins[i] + ((bins[i + 1] - bins[i]) * rank) / (bins[i + 2] - 1);
}

/** A quantile of a sketch that is not empty, interpolated between order statistics as in NumPy and R. */
export function sketchQuantile(sketch: QuantileSketch, probability: number): number {
  const position = probability * (sizeOf(sketch) - 1);
  const below = orderStatistic(sketch, Math.floor(position));
  return below + (position - Math.floor(position)) * (orderStatistic(sketch, Math.ceil(position)) - below);
}

/** The mean of the lowest share of the sample. The value on the boundary counts in part. */
export function lowerTailMean(sketch: QuantileSketch, probability: number): number {
  const { bins } = sketch;
  const wanted = probability * sizeOf(sketch);
  let excess = 0;
  for (let i = 0, left = wanted; left > 0 && i < bins.length; left -= bins[i + 2], i += FIELDS) {
    const taken = Math.min(left, bins[i + 2]);
    const whole = Math.floor(taken);
    const spacing = (bins[i + 1] - bins[i]) / Math.max(1, bins[i + 2] - 1);
    excess += taken * (bins[i] - bins[0]) + spacing * whole * (taken - (whole + 1) / 2);
  }
  return bins[0] + excess / wanted;
}

/** Exact counts in bins of equal width, and on either side of them. */
export interface BinCounts {
  start: number;
  binWidth: number;
  counts: number[];
  below: number;
  above: number;
}

/** A histogram that covers `low` to `high` with at most `maxBins` + 1 bins. */
export function sketchHistogram(sketch: QuantileSketch, low: number, high: number, maxBins: number): BinCounts {
  const { bins } = sketch;
  // A single value has no range to take a width from.
  const range = high - low || Math.abs(low) || 1;
  const binWidth = Math.max(sketch.width, powerOfTwoAbove(range / maxBins));
  const first = Math.floor(low / binWidth);
  const counts = new Array<number>(Math.floor(high / binWidth) - first + 1).fill(0);
  const histogram = { start: first * binWidth, binWidth, counts, below: 0, above: 0 };
  for (let i = 0; i < bins.length; i += FIELDS) {
    const bin = Math.floor(bins[i] / binWidth) - first;
    if (bin < 0) histogram.below += bins[i + 2];
    else if (bin >= counts.length) histogram.above += bins[i + 2];
    else counts[bin] += bins[i + 2];
  }
  return histogram;
}
