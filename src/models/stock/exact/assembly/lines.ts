// The inventory part of the equation: one tridiagonal line of edges at each node. `InventoryLines` explains it.
// Functions with `first` and `end` act only on the nodes between those places in a row.
import {
  addTerm,
  affine,
  bounded,
  largerSize,
  pairMax,
  reduced,
  roundedPower,
  scaledExponential,
} from '../../../../numerics/assembly/pairs';
import { generatorRow, width } from './factors';

let edges: usize = 0;
let lowest: f64 = 0;
let drift: f64 = 0;
/** A row of holdingRisk · ν. */
let holding: usize = 0;
/** For each edge and pair of nodes: the bid's reward, the ask's, and the product of the two rates. */
let rewards: usize = 0;
/** From one pair of nodes to the next in `rewards`, which is 0 if all nodes share theirs, and from edge to edge. */
let rewardsPerPair: usize = 0;
let rewardsPerEdge: usize = 0;
/** The factors of the Newton matrix: step · the ask's rate, the inverse pivot, and the weight of the edge above. */
let asks: usize = 0;
let pivots: usize = 0;
let uppers: usize = 0;
/** Four rows. */
let scratch: usize = 0;

export function setLines(
  edgeCount: usize,
  lowestInventory: f64,
  driftReward: f64,
  holdingRow: usize,
  rewardTable: usize,
  rewardsVary: bool,
  factors: usize,
  scratchRows: usize,
): void {
  edges = edgeCount;
  lowest = lowestInventory;
  drift = driftReward;
  holding = holdingRow;
  rewards = rewardTable;
  rewardsPerPair = rewardsVary ? 48 : 0;
  rewardsPerEdge = rewardsVary ? 3 * width : 48;
  // A row of zeros stands for the edge below the first.
  asks = factors + width;
  pivots = asks + edges * width;
  uppers = pivots + edges * width;
  scratch = scratchRows;
}

function rewardsAt(edge: usize, node: usize): usize {
  return rewards + edge * rewardsPerEdge + (node >> 4) * rewardsPerPair + (node & 8);
}

/** The rates of one edge, times the step. The smaller follows from the larger, which saves an exponential. */
function setRates(edge: usize, slopes: usize, step: f64, bids: usize, first: usize, end: usize): void {
  const row = slopes + edge * width;
  const askRow = asks + edge * width;
  const perPair = rewardsPerPair;
  const scale = f64x2.splat(step);
  // Three pairs are under way at once: one is read, the last is raised, and the one before is divided and written.
  let rounded = scale;
  let rest = scale;
  let rate = scale;
  let bidWins = scale;
  let bidWon = scale;
  for (let i = first, at = rewardsAt(edge, first), lag = perPair * 2; i < end + 32; i += 16, at += perPair) {
    if (i >= first + 32) {
      const larger = f64x2.mul(scale, rate);
      const smaller = f64x2.div(f64x2.mul(scale, v128.load(at - lag, 32)), rate);
      const swap = v128.and(v128.xor(larger, smaller), bidWon);
      v128.store(bids + i - 32, v128.xor(smaller, swap));
      v128.store(askRow + i - 32, v128.xor(larger, swap));
    }
    rate = scaledExponential(rounded, rest);
    bidWon = bidWins;
    const slope = v128.load(row + i);
    const bid = f64x2.add(v128.load(at), slope);
    const ask = f64x2.sub(v128.load(at, 16), slope);
    const x = bounded(f64x2.pmax(bid, ask));
    bidWins = f64x2.gt(bid, ask);
    rounded = roundedPower(x);
    rest = reduced(x, rounded);
  }
}

/** Adds one edge's fills to the residual in `out`, and eliminates the edge below from it. */
function eliminate(edge: usize, bids: usize, nextBids: usize, out: usize, first: usize, end: usize): void {
  const row = edge * width;
  const askRow = asks + row;
  const asksBelow = askRow - width;
  const outRow = out + row;
  const outBelow = edge === 0 ? asksBelow : outRow - width;
  const pivotRow = pivots + row;
  const upperRow = uppers + row;
  const shares = scratch;
  const one = f64x2.splat(1);
  for (let i = first; i < end; i += 16) {
    const bid = v128.load(bids + i);
    const nextBid = v128.load(nextBids + i);
    const ask = v128.load(askRow + i);
    const askBelow = v128.load(asksBelow + i);
    // Written as a sum, the pivot loses no digits however long the step is.
    const excess = addTerm(one, bid, shares + i);
    const inverse = f64x2.div(one, f64x2.add(excess, ask));
    const fills = f64x2.sub(f64x2.add(ask, nextBid), f64x2.add(askBelow, bid));
    const sum = addTerm(f64x2.add(v128.load(outRow + i), fills), askBelow, outBelow + i);
    v128.store(shares + i, f64x2.mul(excess, inverse));
    v128.store(pivotRow + i, inverse);
    v128.store(upperRow + i, f64x2.mul(nextBid, inverse));
    v128.store(outRow + i, f64x2.mul(sum, inverse));
  }
}

/** One edge's residual without its fills. `moved` is the row of L slopes. */
function startResidual(
  edge: usize,
  known: usize,
  slopes: usize,
  moved: usize,
  step: f64,
  out: usize,
  first: usize,
  end: usize,
): void {
  const row = edge * width;
  const knownRow = known + row;
  const slopeRow = slopes + row;
  const outRow = out + row;
  const costs = holding;
  const scale = f64x2.splat(step);
  const gain = f64x2.splat(drift);
  const squares = f64x2.splat(-2 * (lowest + f64(edge)) - 1);
  for (let i = first; i < end; i += 16) {
    const rate = addTerm(f64x2.add(v128.load(moved + i), gain), squares, costs + i);
    v128.store(outRow + i, affine(f64x2.sub(v128.load(knownRow + i), v128.load(slopeRow + i)), scale, rate));
  }
}

function fillRow(row: usize, value: f64, first: usize, end: usize): void {
  for (let i = first; i < end; i += 16) v128.store(row + i, f64x2.splat(value));
}

/**
 * Factorises 1 − step · J, with J the Jacobian of the inventory part, and solves it for the residual of
 * slopes = known + step · ∂slopes/∂τ. L is part of that only if `coupled`. Returns the largest weighted entry of `out`.
 */
export function linearise(
  known: usize,
  slopes: usize,
  step: f64,
  coupled: bool,
  weights: usize,
  out: usize,
  first: usize,
  end: usize,
): f64 {
  const zeros = asks - width;
  let bids = zeros;
  fillRow(scratch, 1, first, end);
  for (let next: usize = 0; next <= edges; next++) {
    const nextBids = next < edges ? scratch + (1 + (next & 1)) * width : zeros;
    if (next < edges) setRates(next, slopes, step, nextBids, first, end);
    if (next > 0) {
      const moved = coupled ? generatorRow(slopes + (next - 1) * width, scratch + 3 * width) : zeros;
      startResidual(next - 1, known, slopes, moved, step, out, first, end);
      eliminate(next - 1, bids, nextBids, out, first, end);
    }
    bids = nextBids;
  }
  let most = f64x2.splat(0);
  for (let edge = edges, above = zeros; edge > 0; edge--) {
    const row = out + (edge - 1) * width;
    const upperRow = uppers + (edge - 1) * width;
    for (let i = first; i < end; i += 16) {
      const value = addTerm(v128.load(row + i), v128.load(upperRow + i), above + i);
      v128.store(row + i, value);
      most = largerSize(most, f64x2.mul(value, v128.load(weights + i)));
    }
    above = row;
  }
  return pairMax(most);
}

/** image = direction − step · (1 − step · J)⁻¹ L direction, with the factors that `linearise` left. */
export function applyMatrix(direction: usize, step: f64, image: usize): void {
  const size = width;
  const scale = f64x2.splat(-step);
  for (let row: usize = 0; row < edges * size; row += size) {
    const moved = generatorRow(direction + row, scratch + 3 * size);
    const asksBelow = asks + row - size;
    const pivotRow = pivots + row;
    const outRow = image + row;
    const below = row === 0 ? asksBelow : outRow - size;
    for (let i: usize = 0; i < size; i += 16) {
      const sum = addTerm(f64x2.mul(scale, v128.load(moved + i)), v128.load(asksBelow + i), below + i);
      v128.store(outRow + i, f64x2.mul(sum, v128.load(pivotRow + i)));
    }
  }
  const above = scratch;
  fillRow(above, 0, 0, size);
  for (let edge = edges; edge > 0; edge--) {
    const row = (edge - 1) * size;
    const outRow = image + row;
    const upperRow = uppers + row;
    const directionRow = direction + row;
    for (let i: usize = 0; i < size; i += 16) {
      const value = addTerm(v128.load(outRow + i), v128.load(upperRow + i), above + i);
      v128.store(above + i, value);
      v128.store(outRow + i, f64x2.add(value, v128.load(directionRow + i)));
    }
  }
}

/** A change of a slope, cut so that a fill rate which matters over this step grows only as its tangent predicted. */
function damp(at: usize, slope: f64, change: f64, logStep: f64): f64 {
  const rising = change > 0 ? load<f64>(at) + slope : load<f64>(at, 16) - slope;
  const free = Math.max(-logStep - rising, 0);
  const beyond = Math.abs(change) - free;
  return beyond > 1 ? copysign(free + 1 + Math.log(beyond), change) : change;
}

function dampPair(edge: usize, node: usize, slope: v128, change: v128, logStep: f64): v128 {
  const at = rewardsAt(edge, node);
  return f64x2(
    damp(at, f64x2.extract_lane(slope, 0), f64x2.extract_lane(change, 0), logStep),
    damp(at + 8, f64x2.extract_lane(slope, 1), f64x2.extract_lane(change, 1), logStep),
  );
}

/** out = slopes + change, damped. The row `moves` gets the largest change at each node. */
export function advance(
  slopes: usize,
  change: usize,
  step: f64,
  out: usize,
  moves: usize,
  first: usize,
  end: usize,
): void {
  const logStep = Math.log(step);
  const one = f64x2.splat(1);
  const size = width;
  fillRow(moves, 0, first, end);
  for (let edge: usize = 0; edge < edges; edge++) {
    const slopeRow = slopes + edge * size;
    const changeRow = change + edge * size;
    const outRow = out + edge * size;
    let i = first;
    // The calls that damp stay out of the usual loop, which then keeps its registers.
    while (i < end) {
      for (; i < end; i += 16) {
        const move = v128.load(changeRow + i);
        v128.store(moves + i, largerSize(v128.load(moves + i), move));
        if (v128.any_true(f64x2.gt(f64x2.abs(move), one))) break;
        v128.store(outRow + i, f64x2.add(v128.load(slopeRow + i), move));
      }
      if (i === end) break;
      const slope = v128.load(slopeRow + i);
      v128.store(outRow + i, f64x2.add(slope, dampPair(edge, i, slope, v128.load(changeRow + i), logStep)));
      i += 16;
    }
  }
}

/** As `advance`, given the end of the move. */
export function approach(from: usize, to: usize, step: f64, out: usize): void {
  const logStep = Math.log(step);
  for (let edge: usize = 0, at: usize = 0; edge < edges; edge++) {
    for (let i: usize = 0; i < width; i += 16, at += 16) {
      const slope = v128.load(from + at);
      const move = f64x2.sub(v128.load(to + at), slope);
      const far = v128.any_true(f64x2.gt(f64x2.abs(move), f64x2.splat(1)));
      v128.store(out + at, far ? f64x2.add(slope, dampPair(edge, i, slope, move, logStep)) : v128.load(to + at));
    }
  }
}

/** Moves the slopes to where no side fills more than once a step. */
export function calm(from: usize, step: f64, out: usize): void {
  const oncePerStep = f64x2.splat(-Math.log(step));
  for (let edge: usize = 0, at: usize = 0; edge < edges; edge++) {
    for (let i: usize = 0; i < width; i += 16, at += 16) {
      const reward = rewardsAt(edge, i);
      const raised = f64x2.pmax(v128.load(from + at), f64x2.sub(v128.load(reward, 16), oncePerStep));
      v128.store(out + at, f64x2.pmin(raised, f64x2.sub(oncePerStep, v128.load(reward))));
    }
  }
}
