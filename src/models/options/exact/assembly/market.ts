// The generator of (s − K, ν), on fields with `width` bytes at each node. A band has five weights for each node.
import { addTerm, affine } from '../../../../numerics/assembly/pairs';

const BAND_ROW: usize = 40;

/** The place of the node `offset` from `node`. One past an end has the weight 0, so the end stands in for it. */
function neighbour(first: usize, node: usize, offset: isize, count: usize, width: usize): usize {
  return first + width * usize(min(max(isize(node) + offset, 0), isize(count) - 1));
}

/** out = base + (factor · a band's row + extra at the node itself) · the line of nodes at `first`. */
function addStencil(
  band: usize,
  node: usize,
  count: usize,
  factor: f64,
  extra: f64,
  first: usize,
  width: usize,
  base: usize,
  out: usize,
): void {
  const row = band + BAND_ROW * node;
  const w0 = f64x2.splat(factor * load<f64>(row));
  const w1 = f64x2.splat(factor * load<f64>(row, 8));
  const w2 = f64x2.splat(factor * load<f64>(row, 16) + extra);
  const w3 = f64x2.splat(factor * load<f64>(row, 24));
  const w4 = f64x2.splat(factor * load<f64>(row, 32));
  const at0 = neighbour(first, node, -2, count, width);
  const at1 = neighbour(first, node, -1, count, width);
  const at2 = first + width * node;
  const at3 = neighbour(first, node, 1, count, width);
  const at4 = neighbour(first, node, 2, count, width);
  for (let i: usize = 0; i < width; i += 16) {
    const lower = addTerm(addTerm(addTerm(v128.load(base + i), w0, at0 + i), w1, at1 + i), w2, at2 + i);
    v128.store(out + i, addTerm(addTerm(lower, w3, at3 + i), w4, at4 + i));
  }
}

/**
 * One row in ν of out = decay · (known − field) + L field. `bands` are the generator in ν and ∂ν, then ½∂ss and ∂s.
 * `scratch` is a row of zeros and a row to work in.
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
  scratch: usize,
): void {
  const size = columns * width;
  const start = row * size;
  const scale = f64x2.splat(decay);
  for (let i = start; i < start + size; i += 16) v128.store(out + i, f64x2.mul(scale, v128.load(known + i)));
  addStencil(bands, row, rows, 1, -decay, field, size, out + start, out + start);
  if (row === 0) return;
  const slopes = scratch + size;
  if (rhoXi !== 0) addStencil(bands + BAND_ROW * rows, row, rows, 1, 0, field, size, scratch, slopes);
  const curvature = bands + 2 * BAND_ROW * rows;
  for (let column: usize = 1; column < columns - 1; column++) {
    const at = out + start + column * width;
    addStencil(curvature, column, columns, variance, 0, field + start, width, at, at);
    if (rhoXi !== 0)
      addStencil(curvature + BAND_ROW * columns, column, columns, rhoXi * variance, 0, slopes, width, at, at);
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
