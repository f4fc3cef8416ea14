// The generator L of ν and η, and the resolvents that precondition it.
import { addTerm, affine, firsts, seconds } from '../../../../numerics/assembly/pairs';

/** The size of a row. */
export let width: usize = 0;
/** The stencils of L along each factor and of its cross term, each 0 if there is none. */
let alongVariance: usize = 0;
let alongImpact: usize = 0;
let varianceShock: usize = 0;
let impactShock: usize = 0;
let zeros: usize = 0;
let shocked: usize = 0;

/** The last two arguments are rows of zeros. */
export function setFactors(
  rowSize: usize,
  variance: usize,
  impact: usize,
  crossVariance: usize,
  crossImpact: usize,
  zeroRow: usize,
  scratchRow: usize,
): void {
  width = rowSize;
  alongVariance = variance;
  alongImpact = impact;
  varianceShock = crossVariance;
  impactShock = crossImpact;
  zeros = zeroRow;
  shocked = scratchRow;
}

/** out = base + stencil · values, on one row. `packStencil` in grid/factor-operator.ts lays the stencil out. */
function addStencil(stencil: usize, values: usize, base: usize, out: usize): void {
  const stride = load<usize>(stencil);
  const farBelow = values - 2 * stride;
  const below = values - stride;
  const above = values + stride;
  const farAbove = values + 2 * stride;
  const size = width;
  let weights = load<usize>(stencil, 4);
  for (let i: usize = 0; i < size; i += 16, weights += 80) {
    let sum = addTerm(v128.load(base + i), v128.load(weights), farBelow + i);
    sum = addTerm(sum, v128.load(weights, 16), below + i);
    sum = addTerm(sum, v128.load(weights, 32), values + i);
    sum = addTerm(sum, v128.load(weights, 48), above + i);
    v128.store(out + i, addTerm(sum, v128.load(weights, 64), farAbove + i));
  }
  const end = stencil + 12 + 8 * load<usize>(stencil, 8);
  for (let far = stencil + 12; far < end; far += 8, weights += 8) {
    const target = out + load<usize>(far);
    store<f64>(target, load<f64>(target) + load<f64>(weights) * load<f64>(values + load<usize>(far, 4)));
  }
}

/** L on one row. Returns where the result is: in `scratch`, unless L is 0. */
export function generatorRow(values: usize, scratch: usize): usize {
  let sum = zeros;
  if (alongVariance) {
    addStencil(alongVariance, values, sum, scratch);
    sum = scratch;
  }
  if (alongImpact) {
    addStencil(alongImpact, values, sum, scratch);
    sum = scratch;
  }
  if (varianceShock) {
    addStencil(impactShock, values, zeros, shocked);
    addStencil(varianceShock, shocked, sum, scratch);
  }
  return sum;
}

/** out = base + factor · L values */
export function addGenerator(out: usize, base: usize, factor: f64, values: usize, size: usize, scratch: usize): void {
  const scale = f64x2.splat(factor);
  for (let row: usize = 0; row < size; row += width) {
    const moved = generatorRow(values + row, scratch) - row;
    for (let i = row, end = row + width; i < end; i += 16) {
      v128.store(out + i, addTerm(v128.load(base + i), scale, moved + i));
    }
  }
}

/**
 * out = (1 − step · chain)⁻¹ values, for a Markov chain on an even `count` of nodes with the `rates` (down, up) at each.
 * The vectors are blocks of those nodes, with `run` bytes at each node. `scratch` has room for 10 floats a node.
 */
export function resolveAxis(
  rates: usize,
  count: usize,
  run: usize,
  step: f64,
  values: usize,
  out: usize,
  size: usize,
  scratch: usize,
): void {
  // Each pivot is its row's excess plus the rate upwards: a sum, so that no step is too long for the arithmetic.
  let share: f64 = 0;
  for (let node: usize = 0; node < count; node++) {
    const down = step * load<f64>(rates + 16 * node);
    const up = step * load<f64>(rates + 16 * node, 8);
    const excess = 1 + down * share;
    const inverse = 1 / (excess + up);
    share = excess * inverse;
    v128.store(scratch + 80 * node, f64x2.splat(inverse));
    v128.store(scratch + 80 * node, f64x2.splat(down * inverse), 16);
    v128.store(scratch + 80 * node, f64x2.splat(up * inverse), 32);
  }
  if (run === 8) resolveAdjacent(scratch, count, values, out, size);
  else resolveRuns(scratch, count, run, values, out, size);
}

function resolveRuns(factors: usize, count: usize, run: usize, values: usize, out: usize, size: usize): void {
  for (let block: usize = 0; block < size; block += count * run) {
    for (let node: usize = 0, i = block; node < count; node++) {
      const own = v128.load(factors + 80 * node);
      const down = v128.load(factors + 80 * node, 16);
      // The first node has no rate downwards, so anything may stand in for the node below it.
      const below = node === 0 ? values : out - run;
      for (const end = i + run; i < end; i += 16) {
        v128.store(out + i, addTerm(f64x2.mul(own, v128.load(values + i)), down, below + i));
      }
    }
    for (let node = count - 1; node > 0; node--) {
      const up = v128.load(factors + 80 * (node - 1), 32);
      for (let at = out + block + (node - 1) * run, end = at + run; at < end; at += 16) {
        v128.store(at, addTerm(v128.load(at), up, at + run));
      }
    }
  }
}

/** Each node waits for its neighbour, so four blocks go side by side. The last block stands in for missing ones. */
function resolveAdjacent(factors: usize, count: usize, values: usize, out: usize, size: usize): void {
  const block = count * 8;
  const last = size - block;
  for (let a: usize = 0; a < size; a += 4 * block) {
    const b = min(a + block, last);
    const c = min(b + block, last);
    const d = min(c + block, last);
    let left = f64x2.splat(0);
    let right = left;
    let at = factors;
    for (let from = values; from < values + block; from += 16, at += 160) {
      const inA = v128.load(from + a);
      const inB = v128.load(from + b);
      const inC = v128.load(from + c);
      const inD = v128.load(from + d);
      left = affine(f64x2.mul(v128.load(at), firsts(inA, inB)), v128.load(at, 16), left);
      right = affine(f64x2.mul(v128.load(at), firsts(inC, inD)), v128.load(at, 16), right);
      v128.store(at, left, 48);
      v128.store(at, right, 64);
      left = affine(f64x2.mul(v128.load(at, 80), seconds(inA, inB)), v128.load(at, 96), left);
      right = affine(f64x2.mul(v128.load(at, 80), seconds(inC, inD)), v128.load(at, 96), right);
      v128.store(at, left, 128);
      v128.store(at, right, 144);
    }
    for (let to = out + block; to > out; ) {
      to -= 16;
      at -= 160;
      const nextLeft = affine(v128.load(at, 128), v128.load(at, 112), left);
      const nextRight = affine(v128.load(at, 144), v128.load(at, 112), right);
      left = affine(v128.load(at, 48), v128.load(at, 32), nextLeft);
      right = affine(v128.load(at, 64), v128.load(at, 32), nextRight);
      v128.store(to + a, firsts(left, nextLeft));
      v128.store(to + b, seconds(left, nextLeft));
      v128.store(to + c, firsts(right, nextRight));
      v128.store(to + d, seconds(right, nextRight));
    }
  }
}
