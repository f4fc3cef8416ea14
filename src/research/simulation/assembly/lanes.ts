// The state of a block of paths: one array for each quantity, one lane for each path. Every pass over it is a short
// loop with independent iterations, which keeps the vector units busy and the data in the first-level cache.

/** BLOCK_PATHS in path-simulator.ts. */
export const LANES: i32 = 512;

// 32-bit arrays.
export const FIRST_KEY = memory.data(4 * LANES, 64);
export const SECOND_KEY = memory.data(4 * LANES, 64);

// 64-bit float arrays.
/** Not 0 once the path has left the table's range. */
export const LEFT_RANGE = memory.data(8 * LANES, 64);
export const VARIANCE = memory.data(8 * LANES, 64);
/** η, for every kind of impact. */
export const IMPACT = memory.data(8 * LANES, 64);
/** ln η, for stochastic impact. */
export const LOG_IMPACT = memory.data(8 * LANES, 64);
/** The inventory less the starting one: a whole number of orders. */
export const CHANGE = memory.data(8 * LANES, 64);
export const BID_FILLS = memory.data(8 * LANES, 64);
export const REVENUE = memory.data(8 * LANES, 64);
export const GAIN = memory.data(8 * LANES, 64);
export const IMPACT_GAIN = memory.data(8 * LANES, 64);
export const IMPACT_MOVE = memory.data(8 * LANES, 64);
export const DRIFT_GAIN = memory.data(8 * LANES, 64);
export const QUADRATIC_VARIATION = memory.data(8 * LANES, 64);
/** The variance of the gain that comes from the mid's path between the ends of steps. */
export const BRIDGE_VARIANCE = memory.data(8 * LANES, 64);
/** The means over the step of the change, and of its square. */
export const MEAN_CHANGE = memory.data(8 * LANES, 64);
export const MEAN_SQUARE = memory.data(8 * LANES, 64);
/** The last step's ∫√ν dW and ∫ν dt. */
export const MID_MOVE = memory.data(8 * LANES, 64);
export const INTEGRAL = memory.data(8 * LANES, 64);

// Scratch arrays, by place in the list of lanes that want a quote.
/** The list: each lane as its byte offset in a 64-bit array. */
export const ACTIVE = memory.data(4 * LANES, 64);
/** Bid and ask distance, side by side. */
export const QUOTES = memory.data(16 * (LANES + 4), 64);
/** Random words, and 32-bit floats made from them. */
export const FIRST_WORDS = memory.data(4 * LANES, 64);
export const SECOND_WORDS = memory.data(4 * LANES, 64);
export const FIRST_DRAWS = memory.data(4 * LANES, 64);
export const SECOND_DRAWS = memory.data(4 * LANES, 64);

/** Adds a pair of 64-bit floats to memory. */
export function accumulate(address: usize, pair: v128): void {
  v128.store(address, f64x2.add(v128.load(address), pair));
}

export function pairSum(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Two neighbouring 32-bit floats, widened. */
export function loadWidened(address: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(address));
}

/** a + b·x on pairs. */
export function affine(a: v128, b: v128, x: v128): v128 {
  return f64x2.add(a, f64x2.mul(b, x));
}
