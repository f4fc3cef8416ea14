// What a lane holds for the option variants, beside the market of ../lanes.ts.
// Sides are in the order stock bid, stock ask, option bid, option ask.
import { LANES } from '../lanes';

/** The bytes in one array of 64-bit floats. An array by leg or by side is two or four of them in a row. */
export const ARRAY: usize = 8 * LANES;

/** s − K */
export const MONEYNESS = memory.data(8 * LANES, 64);
/** The option now: C, Δ and C_ν. */
export const MARKS = memory.data(3 * 8 * LANES, 64);
/** The policy now, as five of each lane's eight 32-bit floats; see options/quote-costs.ts. */
export const COSTS = memory.data(32 * LANES, 64);

/** By leg: the position less the starting one, its mean over the step, and the mean of its square. */
export const CHANGES = memory.data(2 * 8 * LANES, 64);
export const MEANS = memory.data(2 * 8 * LANES, 64);
export const SQUARES = memory.data(2 * 8 * LANES, 64);
/** The mean over the step of the product of the two changes. */
export const PRODUCT = memory.data(8 * LANES, 64);
/** The two changes as four 32-bit floats, each with the sign of a side's fill. */
export const REACH = memory.data(16 * LANES, 64);
/** By side. */
export const FILLS = memory.data(4 * 8 * LANES, 64);

/** By leg: ∫ q dS and ∫ q° dC. */
export const GAINS = memory.data(2 * 8 * LANES, 64);
/** The stock's, the cross and the option's term of PositionLedger's bridge. */
export const BRIDGES = memory.data(3 * 8 * LANES, 64);
/** By leg: the sum of the opening spreads less their markups, then how many there were. */
export const SPREADS = memory.data(4 * 8, 64);

// Set by the host, by side.
/** The part of a distance that never changes, as 64-bit floats. */
export const MARKUPS = memory.data(4 * 8, 64);
/** In fours of 32-bit floats: k, ln(A dt) − k · markup, the reach that closes the side, and the start's own reach. */
export const SIDES = memory.data(4 * 16, 64);
