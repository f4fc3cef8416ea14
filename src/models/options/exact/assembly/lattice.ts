// The fills of both legs, on the lattices of two nodes at a time. `LatticeOperator` explains them and lays out a leg.
import {
  affine,
  bounded,
  firsts,
  largerSize,
  pairMax,
  reduced,
  roundedPower,
  scaledExponential,
  seconds,
} from '../../../../numerics/assembly/pairs';

// A leg is a few 64-bit floats.
const DECAY: usize = 0;
const NEUTRAL_RATE: usize = 8;
const FASTEST: usize = 16;
/** Where its links begin, where those that are edges begin, and where they end. */
const LINKS: usize = 24;
const EDGES: usize = 32;
const END: usize = 40;
const LEG: usize = 48;

// Each point of the lattice has a cell of pairs. A link is the places of two cells: a point, and the next on its line.
const VALUE: usize = 0;
const RESIDUAL: usize = 16;
/** Once the rates are set the values are done with, and the pivots take their place. */
const PIVOT: usize = 0;
/** The first leg's rates. The second's follow. */
const UP: usize = 32;
const DOWN: usize = 48;
const RATES: usize = 32;
const CELL: usize = 96;

/** The points of a lattice, its size with padding, and the place of the flat position in it. */
let points: usize = 0;
let width: usize = 0;
let origin: usize = 0;
let mirrored = false;
let legs: usize = 0;
let legsEnd: usize = 0;
let cells: usize = 0;

export function setLattice(
  pointCount: usize,
  paddedCount: usize,
  flatPoint: usize,
  isMirrored: bool,
  firstLeg: usize,
  legCount: usize,
  firstCell: usize,
): void {
  points = pointCount;
  width = 8 * paddedCount;
  origin = 8 * flatPoint;
  mirrored = isMirrored;
  legs = firstLeg;
  legsEnd = firstLeg + legCount * LEG;
  cells = firstCell;
}

function place(leg: usize, field: usize): usize {
  return usize(load<f64>(leg + field));
}

/** Copies the lattices of two nodes into one part of the cells. A lattice's padding has a cell too. */
function gatherCells(first: usize, second: usize, part: usize): void {
  for (let cell = cells + part, end = first + width; first < end; first += 16, second += 16, cell += 2 * CELL) {
    const a = v128.load(first);
    const b = v128.load(second);
    v128.store(cell, firsts(a, b));
    v128.store(cell, seconds(a, b), CELL);
  }
}

function scatterResiduals(first: usize, second: usize): void {
  for (let cell = cells, end = first + width; first < end; first += 16, second += 16, cell += 2 * CELL) {
    const a = v128.load(cell, RESIDUAL);
    const b = v128.load(cell, CELL + RESIDUAL);
    v128.store(first, firsts(a, b));
    v128.store(second, seconds(a, b));
  }
}

/** The rates of the fills across each edge of a leg, kept `offset` past the first leg's. */
function setRates(leg: usize, offset: usize): void {
  const decay = v128.load64_splat(leg, DECAY);
  const neutral = v128.load64_splat(leg, NEUTRAL_RATE);
  let fastest = v128.load64_splat(leg, FASTEST);
  for (let link = place(leg, EDGES), end = place(leg, END); link < end; link += 8) {
    const low = load<usize>(link);
    const high = load<usize>(link, 4);
    const x = bounded(f64x2.mul(decay, f64x2.sub(v128.load(high, VALUE), v128.load(low, VALUE))));
    const rounded = roundedPower(x);
    const tilt = scaledExponential(rounded, reduced(x, rounded));
    const up = f64x2.mul(neutral, tilt);
    const down = f64x2.div(neutral, tilt);
    v128.store(low + offset, up, UP);
    v128.store(high + offset, down, DOWN);
    fastest = largerSize(fastest, f64x2.add(up, down));
  }
  store<f64>(leg, pairMax(fastest), FASTEST);
  // On a mirrored lattice the step up from the flat position stands for the step down as well.
  if (mirrored) v128.store(cells + offset, f64x2.mul(v128.load(cells + offset, UP), f64x2.splat(2)), UP);
}

/** Adds Σ λ/k to the residuals. A leg that is not quoted has rates of 0. */
function addRevenue(): void {
  const first = f64x2.splat(1 / load<f64>(legs, DECAY));
  const second = f64x2.splat(1 / load<f64>(legsEnd - LEG, DECAY));
  for (let cell = cells, end = cells + points * CELL; cell < end; cell += CELL) {
    const sum = affine(v128.load(cell, RESIDUAL), first, f64x2.add(v128.load(cell, UP), v128.load(cell, DOWN)));
    const rate = f64x2.add(v128.load(cell, RATES + UP), v128.load(cell, RATES + DOWN));
    v128.store(cell, affine(sum, second, rate), RESIDUAL);
  }
}

/** Applies (1 − J / shift)⁻¹ to the residuals, by the Thomas algorithm on every line at once. */
function solveLeg(leg: usize, offset: usize, shiftRate: f64): void {
  const shift = f64x2.splat(shiftRate);
  const one = f64x2.splat(1);
  const end = place(leg, END);
  for (let link = place(leg, LINKS); link < end; link += 8) {
    const low = load<usize>(link);
    const high = load<usize>(link, 4);
    const up = v128.load(high + offset, UP);
    const down = v128.load(high + offset, DOWN);
    const inverse = f64x2.div(one, affine(f64x2.add(shift, up), down, f64x2.sub(one, v128.load(low, PIVOT))));
    const sum = affine(f64x2.mul(shift, v128.load(high, RESIDUAL)), down, v128.load(low, RESIDUAL));
    v128.store(high, f64x2.mul(sum, inverse), RESIDUAL);
    v128.store(high, f64x2.mul(up, inverse), PIVOT);
  }
  for (let link = end - 8, first = place(leg, EDGES); link >= first; link -= 8) {
    const low = load<usize>(link);
    const above = v128.load(load<usize>(link, 4), RESIDUAL);
    v128.store(low, affine(v128.load(low, RESIDUAL), v128.load(low, PIVOT), above), RESIDUAL);
  }
}

/** Adds the legs' revenue at `values` to the residuals of `count` nodes, then solves each leg at `shift`. */
export function sweepLegs(values: usize, residuals: usize, count: usize, shift: f64): void {
  for (let node: usize = 0; node < count; node += 2) {
    const first = node * width;
    const second = min(node + 1, count - 1) * width;
    gatherCells(values + first, values + second, VALUE);
    gatherCells(residuals + first, residuals + second, RESIDUAL);
    for (let leg = legs, offset: usize = 0; leg < legsEnd; leg += LEG, offset += RATES) setRates(leg, offset);
    addRevenue();
    for (let leg = legs, offset: usize = 0; leg < legsEnd; leg += LEG, offset += RATES) solveLeg(leg, offset, shift);
    scatterResiduals(residuals + first, residuals + second);
  }
}

/** The largest k × difference of the cells' values across one fill. */
function steepest(): v128 {
  let most = f64x2.splat(0);
  for (let leg = legs; leg < legsEnd; leg += LEG) {
    let gap = f64x2.splat(0);
    for (let link = place(leg, EDGES), end = place(leg, END); link < end; link += 8) {
      gap = largerSize(gap, f64x2.sub(v128.load(load<usize>(link, 4), VALUE), v128.load(load<usize>(link), VALUE)));
    }
    most = largerSize(most, f64x2.mul(gap, v128.load64_splat(leg, DECAY)));
  }
  return most;
}

function addLattice(values: usize, update: usize, gain: f64): void {
  const scale = f64x2.splat(gain);
  const flat = v128.load64_splat(update + origin);
  for (let i: usize = 0, size = width; i < size; i += 16) {
    v128.store(values + i, affine(v128.load(values + i), scale, f64x2.sub(v128.load(update + i), flat)));
  }
  if (width > 8 * points) store<f64>(values + 8 * points, 0);
}

/**
 * Adds gain · (update less its flat value) to `count` nodes, cut at each node to a change of `limit` in k × distance.
 * Returns the largest change before that cut.
 */
export function addUpdate(values: usize, update: usize, count: usize, gain: f64, limit: f64): f64 {
  let change = f64x2.splat(0);
  for (let node: usize = 0; node < count; node += 2) {
    const first = node * width;
    const second = min(node + 1, count - 1) * width;
    gatherCells(update + first, update + second, VALUE);
    const wanted = f64x2.mul(f64x2.splat(gain), steepest());
    const share = f64x2.pmin(f64x2.splat(1), f64x2.div(f64x2.splat(limit), wanted));
    addLattice(values + first, update + first, gain * f64x2.extract_lane(share, 0));
    if (second !== first) addLattice(values + second, update + second, gain * f64x2.extract_lane(share, 1));
    change = largerSize(change, wanted);
  }
  return pairMax(change);
}

/** Writes `steepest` of first − second at each of `count` nodes. All are 32-bit floats, without padding. */
export function steepestGaps(first: usize, second: usize, count: usize, out: usize): void {
  const size = points * 4;
  for (let node: usize = 0; node < count; node += 2) {
    const next = min(node + 1, count - 1);
    const apart = (next - node) * size;
    for (let i = node * size, cell = cells, end = i + size; i < end; i += 4, cell += CELL) {
      const own = v128.load32_lane(first + i + apart, v128.load32_zero(first + i), 1);
      const other = v128.load32_lane(second + i + apart, v128.load32_zero(second + i), 1);
      v128.store(cell, f64x2.promote_low_f32x4(f32x4.sub(own, other)), VALUE);
    }
    const gaps = steepest();
    store<f32>(out + 4 * node, f32(f64x2.extract_lane(gaps, 0)));
    store<f32>(out + 4 * next, f32(f64x2.extract_lane(gaps, 1)));
  }
}

/**
 * At each node, takes weight · ((q + p · exposure)² + p² · unspanned) from `field`. `risks` has those three numbers for
 * each node, and `inventories` a lattice of q and one of p.
 */
export function subtractRisk(field: usize, count: usize, risks: usize, inventories: usize): void {
  const size = width;
  for (; count > 0; count--, field += size, risks += 24) {
    const weight = f64x2.neg(v128.load64_splat(risks));
    const exposure = v128.load64_splat(risks, 8);
    const unspanned = v128.load64_splat(risks, 16);
    for (let i: usize = 0; i < size; i += 16) {
      const p = v128.load(inventories + size + i);
      const net = affine(v128.load(inventories + i), p, exposure);
      const risk = affine(f64x2.mul(net, net), f64x2.mul(p, p), unspanned);
      v128.store(field + i, affine(v128.load(field + i), weight, risk));
    }
  }
}

/** Writes values − terminal as 32-bit floats without padding, and overwrites one float after them. */
export function recordLevel(values: usize, terminal: usize, count: usize, out: usize): void {
  const size = width;
  for (; count > 0; count--, values += size, out += 4 * points) {
    for (let i: usize = 0; i < size; i += 16) {
      const moved = f64x2.sub(v128.load(values + i), v128.load(terminal + i));
      v128.store64_lane(out + (i >> 1), f32x4.demote_f64x2_zero(moved), 0);
    }
  }
}
