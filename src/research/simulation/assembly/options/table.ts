// Reads marks and quotes off the table of options/option-table.ts, which describes its layout.
import { affine4, logarithm, narrowed } from '../functions';
import { LANES, VARIANCE } from '../lanes';
import {
  highestVariance,
  lowestVariance,
  moneynessScale,
  moneynessStep,
  optionColumns,
  optionRows,
  rootScale,
  rootStep,
} from '../parameters';
import { ARRAY, COSTS, MARKS, MONEYNESS } from './lanes';

const NODE: usize = 32;
const SMOOTH: u8 = 1;

/** For each lane: the first of its 4 × 4 nodes. The last node of all stands for a state outside the table. */
export const OPTION_CELL = memory.data(4 * LANES, 64);
/** The lanes whose cell is not known to be smooth. */
export const UNSURE = memory.data(4 * LANES + 4, 64);
/** The standard deviation of the mid's move to maturity. */
const DEVIATION = memory.data(4 * LANES, 64);
/** The position along each axis, and then the weights of its four nodes, in an array each. */
const COLUMN = memory.data(4 * 4 * LANES, 64);
const ROW = memory.data(4 * 4 * LANES, 64);
const WEIGHT: usize = 4 * LANES;

// The first nodes of the lanes lie within these.
let firstColumn: i32 = 0;
let lastColumn: i32 = 0;
let firstRow: i32 = 0;
let lastRow: i32 = 0;

/**
 * Finds each lane's cell, where the variance of the move to maturity is `constant + slope · ν`. Returns how many lanes
 * it has listed in UNSURE, by the states of the cells at `states`.
 */
export function locateOptions(constant: f64, slope: f64, states: usize, count: usize): usize {
  scaleStates(constant, slope, count);
  toPositions(COLUMN, moneynessStep, f64(optionColumns - 3) / 2, count);
  toPositions(ROW, rootStep, 0, count);
  findCells(count);
  toWeights(COLUMN, count);
  toWeights(ROW, count);
  let unsure: usize = 0;
  for (let lane: usize = 0; lane < count; lane++) {
    store<usize>(4 * unsure, lane, UNSURE);
    unsure += usize(load<u8>(states + load<usize>(4 * lane, OPTION_CELL)) !== SMOOTH);
  }
  return unsure;
}

function scaleStates(constant: f64, slope: f64, count: usize): void {
  const atZero = f32x4.splat(f32(constant));
  const perVariance = f32x4.splat(f32(slope));
  const perRoot = f32x4.splat(f32(1 / rootScale));
  const perMoneyness = f32x4.splat(f32(1 / moneynessScale));
  const lowest = f32x4.splat(f32(lowestVariance));
  const highest = f32x4.splat(f32(highestVariance));
  let i: usize = 0;
  do {
    const nu = inline.always(narrowed(v128.load(2 * i, VARIANCE), v128.load(2 * i, VARIANCE + 16)));
    const moneyness = inline.always(narrowed(v128.load(2 * i, MONEYNESS), v128.load(2 * i, MONEYNESS + 16)));
    const deviation = f32x4.sqrt(affine4(atZero, perVariance, nu));
    v128.store(i, deviation, DEVIATION);
    v128.store(i, f32x4.mul(f32x4.div(moneyness, deviation), perMoneyness), COLUMN);
    v128.store(i, f32x4.mul(f32x4.sqrt(nu), perRoot), ROW);
    v128.store(i, v128.and(f32x4.ge(nu, lowest), f32x4.le(nu, highest)), OPTION_CELL);
    i += 16;
  } while (i < 4 * count);
}

/** origin + asinh(x) / step, in place. An infinite x, or one that is not a number, gives a position off the axis. */
function toPositions(axis: usize, step: f64, origin: f64, count: usize): void {
  const perStep = f32x4.splat(f32(1 / step));
  const shift = f32x4.splat(f32(origin));
  let i: usize = 0;
  do {
    const x = v128.load(axis + i);
    const size = f32x4.abs(x);
    const angle = inline.always(logarithm(f32x4.add(size, f32x4.sqrt(affine4(f32x4.splat(1), x, x)))));
    v128.store(axis + i, affine4(shift, perStep, v128.xor(angle, v128.xor(x, size))));
    i += 16;
  } while (i < 4 * count);
}

function findCells(count: usize): void {
  const zero = f32x4.splat(0);
  const columns = f32x4.splat(f32(optionColumns));
  const lastCell = f32x4.splat(f32(optionColumns - 4));
  const topCell = f32x4.splat(f32(optionRows - 4));
  const outside = i32x4.splat(optionColumns * optionRows - 1);
  let left = lastCell;
  let right = zero;
  let bottom = topCell;
  let top = zero;
  let i: usize = 0;
  do {
    const x = v128.load(i, COLUMN);
    const y = v128.load(i, ROW);
    const column = f32x4.pmin(lastCell, f32x4.pmax(zero, f32x4.floor(x)));
    const row = f32x4.pmin(topCell, f32x4.pmax(zero, f32x4.floor(y)));
    const inside = v128.and(v128.load(i, OPTION_CELL), f32x4.eq(column, f32x4.floor(x)));
    v128.store(i, v128.bitselect(i32x4.trunc_sat_f32x4_s(affine4(column, row, columns)), outside, inside), OPTION_CELL);
    v128.store(i, f32x4.sub(x, column), COLUMN);
    v128.store(i, f32x4.sub(y, row), ROW);
    left = f32x4.pmin(left, column);
    right = f32x4.pmax(right, column);
    bottom = f32x4.pmin(bottom, row);
    top = f32x4.pmax(top, row);
    i += 16;
  } while (i < 4 * count);
  firstColumn = least(left);
  lastColumn = -least(f32x4.neg(right));
  firstRow = least(bottom);
  lastRow = -least(f32x4.neg(top));
}

function least(x: v128): i32 {
  const pairs = f32x4.pmin(x, v128.shuffle<f32>(x, x, 2, 3, 0, 1));
  return i32(min(f32x4.extract_lane(pairs, 0), f32x4.extract_lane(pairs, 1)));
}

/** Lagrange's weights for the nodes at −1, 0, 1 and 2. */
function toWeights(axis: usize, count: usize): void {
  const one = f32x4.splat(1);
  let i = axis;
  do {
    const t = v128.load(i);
    const before = f32x4.add(t, one);
    const next = f32x4.sub(t, one);
    const after = f32x4.sub(one, next);
    const inner = f32x4.mul(f32x4.mul(t, next), f32x4.splat(1.0 / 6));
    const outer = f32x4.mul(f32x4.mul(before, after), f32x4.splat(0.5));
    v128.store(i, f32x4.mul(inner, after));
    v128.store(i, f32x4.mul(outer, f32x4.sub(one, t)), WEIGHT);
    v128.store(i, f32x4.mul(outer, t), 2 * WEIGHT);
    v128.store(i, f32x4.mul(inner, before), 3 * WEIGHT);
    i += 16;
  } while (i < axis + 4 * count);
}

/** The weighted sum of four vectors, `stride` bytes apart. */
function combine(at: usize, stride: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  const near = affine4(f32x4.mul(a, v128.load(at)), b, v128.load(at + stride));
  return f32x4.add(near, affine4(f32x4.mul(c, v128.load(at + 2 * stride)), d, v128.load(at + 3 * stride)));
}

/** All lanes share the time, so the four slices from `from` are blended once, where there are lanes, into `to`. */
export function blendSlices(from: usize, to: usize, a: f32, b: f32, c: f32, d: f32): void {
  const stride = NODE * usize(optionColumns * optionRows);
  const first = f32x4.splat(a);
  const second = f32x4.splat(b);
  const third = f32x4.splat(c);
  const fourth = f32x4.splat(d);
  for (let row = firstRow; row < lastRow + 4; row++) {
    let i = NODE * usize(row * optionColumns + firstColumn);
    const end = NODE * usize(row * optionColumns + lastColumn + 4);
    do {
      v128.store(to + i, inline.always(combine(from + i, stride, first, second, third, fourth)));
      v128.store(to + i, inline.always(combine(from + i + 16, stride, first, second, third, fourth)), 16);
      i += NODE;
    } while (i < end);
  }
}

/** Interpolates each lane's MARKS and COSTS in a blended slice. `vegaScale` is the slope given to `locateOptions`. */
export function readOptions(slice: usize, vegaScale: f64, count: usize): void {
  const stride = NODE * usize(optionColumns);
  let i: usize = 0;
  do {
    const at = slice + NODE * load<usize>(i, OPTION_CELL);
    const a = v128.load32_splat(i, ROW);
    const b = v128.load32_splat(i, ROW + WEIGHT);
    const c = v128.load32_splat(i, ROW + 2 * WEIGHT);
    const d = v128.load32_splat(i, ROW + 3 * WEIGHT);
    v128.store(8 * i, inline.always(bicubic(at, stride, i, a, b, c, d)), COSTS);
    v128.store(8 * i, inline.always(bicubic(at + 16, stride, i, a, b, c, d)), COSTS + 16);
    i += 4;
  } while (i < 4 * count);
  i = 0;
  do {
    const low = v128.load(8 * i, COSTS);
    const high = v128.load(8 * i, COSTS + NODE);
    const paired = v128.shuffle<f32>(low, high, 0, 4, 1, 5);
    const delta = f64x2.promote_low_f32x4(v128.shuffle<f64>(paired, paired, 1, 1));
    const vega = f64x2.promote_low_f32x4(v128.shuffle<f32>(low, high, 2, 6, 3, 7));
    const deviation = f64x2.promote_low_f32x4(v128.load64_zero(i, DEVIATION));
    const rest = f64x2.mul(deviation, f64x2.promote_low_f32x4(paired));
    v128.store(2 * i, f64x2.add(rest, f64x2.mul(delta, v128.load(2 * i, MONEYNESS))), MARKS);
    v128.store(2 * i, delta, MARKS + ARRAY);
    v128.store(2 * i, f64x2.div(f64x2.mul(vega, f64x2.splat(vegaScale)), deviation), MARKS + 2 * ARRAY);
    i += 8;
  } while (i < 4 * count);
}

function bicubic(at: usize, stride: usize, i: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  let sum = f32x4.mul(v128.load32_splat(i, COLUMN), inline.always(combine(at, stride, a, b, c, d)));
  sum = affine4(sum, v128.load32_splat(i, COLUMN + WEIGHT), inline.always(combine(at + NODE, stride, a, b, c, d)));
  sum = affine4(
    sum,
    v128.load32_splat(i, COLUMN + 2 * WEIGHT),
    inline.always(combine(at + 2 * NODE, stride, a, b, c, d)),
  );
  return affine4(
    sum,
    v128.load32_splat(i, COLUMN + 3 * WEIGHT),
    inline.always(combine(at + 3 * NODE, stride, a, b, c, d)),
  );
}
