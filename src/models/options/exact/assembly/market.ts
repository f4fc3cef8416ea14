// The generator of (s − K, ν), on fields with `width` bytes at each node. A band has five weights for each node.
import { addTerm, affine } from '../../../../numerics/assembly/pairs';

const BAND_ROW: usize = 40;

/** The place of the node `offset` from `node`. One past an end has the weight 0, so the end stands in for it. */
function neighbour(first: usize, node: usize, offset: isize, count: usize, width: usize): usize {
  return first + width * usize(min(max(isize(node) + offset, 0), isize(count) - 1));
}

function weightOf(band: usize, node: usize, offset: isize, factor: f64): v128 {
  return f64x2.splat(factor * load<f64>(band + BAND_ROW * node + usize(8 * (offset + 2))));
}

function fourTerms(w0: v128, x0: v128, w1: v128, x1: v128, w2: v128, x2: v128, w3: v128, x3: v128): v128 {
  return f64x2.add(affine(f64x2.mul(w0, x0), w1, x1), affine(f64x2.mul(w2, x2), w3, x3));
}

/**
 * On one row of `size` bytes, out = decay · (known − field) + the generator in ν, and slopes = ∂ν field. The weights of
 * a band's row sum to 0, so both are sums over the same four differences.
 */
function alongVariance(
  bands: usize,
  rows: usize,
  row: usize,
  size: usize,
  decay: f64,
  known: usize,
  field: usize,
  out: usize,
  slopes: usize,
): void {
  const slopeBand = bands + BAND_ROW * rows;
  const g0 = weightOf(bands, row, -2, 1);
  const g1 = weightOf(bands, row, -1, 1);
  const g2 = weightOf(bands, row, 1, 1);
  const g3 = weightOf(bands, row, 2, 1);
  const s0 = weightOf(slopeBand, row, -2, 1);
  const s1 = weightOf(slopeBand, row, -1, 1);
  const s2 = weightOf(slopeBand, row, 1, 1);
  const s3 = weightOf(slopeBand, row, 2, 1);
  const scale = f64x2.splat(decay);
  const at0 = neighbour(field, row, -2, rows, size);
  const at1 = neighbour(field, row, -1, rows, size);
  const at2 = neighbour(field, row, 1, rows, size);
  const at3 = neighbour(field, row, 2, rows, size);
  const own = field + row * size;
  for (let i: usize = 0; i < size; i += 16) {
    const value = v128.load(own + i);
    const d0 = f64x2.sub(v128.load(at0 + i), value);
    const d1 = f64x2.sub(v128.load(at1 + i), value);
    const d2 = f64x2.sub(v128.load(at2 + i), value);
    const d3 = f64x2.sub(v128.load(at3 + i), value);
    const moved = fourTerms(g0, d0, g1, d1, g2, d2, g3, d3);
    v128.store(out + i, affine(moved, scale, f64x2.sub(v128.load(known + i), value)));
    v128.store(slopes + i, fourTerms(s0, d0, s1, d1, s2, d2, s3, d3));
  }
}

/** At one node of a row, out += variance · (½∂ss field + rhoXi · ∂s slopes). `bands` are those two derivatives. */
function alongMoneyness(
  bands: usize,
  columns: usize,
  column: usize,
  width: usize,
  variance: f64,
  rhoXi: f64,
  field: usize,
  slopes: usize,
  out: usize,
): void {
  const slopeBand = bands + BAND_ROW * columns;
  const cross = rhoXi * variance;
  const c0 = weightOf(bands, column, -2, variance);
  const c1 = weightOf(bands, column, -1, variance);
  const c2 = weightOf(bands, column, 0, variance);
  const c3 = weightOf(bands, column, 1, variance);
  const c4 = weightOf(bands, column, 2, variance);
  const s0 = weightOf(slopeBand, column, -2, cross);
  const s1 = weightOf(slopeBand, column, -1, cross);
  const s2 = weightOf(slopeBand, column, 0, cross);
  const s3 = weightOf(slopeBand, column, 1, cross);
  const s4 = weightOf(slopeBand, column, 2, cross);
  const own = field + column * width;
  const farBelow = neighbour(field, column, -2, columns, width) - own;
  const farAbove = neighbour(field, column, 2, columns, width) - own;
  for (let at = own, slope = slopes + column * width, to = out + column * width; at < own + width; at += 16) {
    let sum = addTerm(addTerm(addTerm(v128.load(to), c0, at + farBelow), c1, at - width), c2, at);
    sum = addTerm(addTerm(sum, c3, at + width), c4, at + farAbove);
    let mixed = addTerm(addTerm(f64x2.mul(s2, v128.load(slope)), s0, slope + farBelow), s1, slope - width);
    mixed = addTerm(addTerm(mixed, s3, slope + width), s4, slope + farAbove);
    v128.store(to, f64x2.add(sum, mixed));
    slope += 16;
    to += 16;
  }
}

/**
 * One row in ν of out = decay · (known − field) + L field. `bands` are the generator in ν and ∂ν, then ½∂ss and ∂s.
 * `slopes` is a row to work in.
 */
export function residualRow(
  bands: usize,
  rows: usize,
  columns: usize,
  width: usize,
  row: usize,
  variance: f64,
  rhoXi: f64,
  decay: f64,
  known: usize,
  field: usize,
  out: usize,
  slopes: usize,
): void {
  const start = row * columns * width;
  alongVariance(bands, rows, row, columns * width, decay, known + start, field, out + start, slopes);
  if (row === 0) return;
  const moneynessBands = bands + 2 * BAND_ROW * rows;
  for (let column: usize = 1; column < columns - 1; column++) {
    alongMoneyness(moneynessBands, columns, column, width, variance, rhoXi, field + start, slopes, out + start);
  }
}

/** L below the diagonal, U above it, and the reciprocal of each pivot on it. */
function factorBand(band: usize, count: usize, factor: f64, lu: usize): void {
  for (let node: usize = 0, at = lu; node < count; node++, at += BAND_ROW, band += BAND_ROW) {
    for (let i: usize = 0; i < BAND_ROW; i += 8) store<f64>(at + i, f64(i === 16) - factor * load<f64>(band + i));
    for (let back = min(node, 2); back > 0; back--) {
      const pivot = at - BAND_ROW * back + 16;
      const entry = at + 16 - 8 * back;
      const multiple = load<f64>(entry) * load<f64>(pivot);
      store<f64>(entry, multiple);
      store<f64>(entry, load<f64>(entry, 8) - multiple * load<f64>(pivot, 8), 8);
      store<f64>(entry, load<f64>(entry, 16) - multiple * load<f64>(pivot, 16), 16);
    }
    store<f64>(at, 1 / load<f64>(at, 16), 16);
  }
}

/** Solves (1 − factor · band) x = values in place. It does not pivot: the band must dissipate. `lu` is a spare band. */
export function solveBand(band: usize, count: usize, factor: f64, values: usize, width: usize, lu: usize): void {
  factorBand(band, count, factor, lu);
  for (let node: usize = 1; node < count; node++) {
    const far = f64x2.neg(v128.load64_splat(lu + BAND_ROW * node));
    const near = f64x2.neg(v128.load64_splat(lu + BAND_ROW * node, 8));
    const at = values + node * width;
    const nearAt = at - width;
    const farAt = neighbour(values, node, -2, count, width);
    for (let i: usize = 0; i < width; i += 16) {
      v128.store(at + i, addTerm(addTerm(v128.load(at + i), far, farAt + i), near, nearAt + i));
    }
  }
  for (let node = count; node-- > 0; ) {
    const inverse = v128.load64_splat(lu + BAND_ROW * node, 16);
    const near = f64x2.neg(v128.load64_splat(lu + BAND_ROW * node, 24));
    const far = f64x2.neg(v128.load64_splat(lu + BAND_ROW * node, 32));
    const at = values + node * width;
    const nearAt = neighbour(values, node, 1, count, width);
    const farAt = neighbour(values, node, 2, count, width);
    for (let i: usize = 0; i < width; i += 16) {
      const sum = affine(addTerm(v128.load(at + i), far, farAt + i), near, v128.load(nearAt + i));
      v128.store(at + i, f64x2.mul(sum, inverse));
    }
  }
}
