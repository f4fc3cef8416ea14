// The list of lanes that may still fill in a step of the continuous scheme. Each round gives every listed lane its next
// fill, and drops the lanes whose next fill would come after the step's end.
import { narrowed } from './functions';
import { keepAlive } from './host';
import { ACTIVE, FIRST_KEY, LANES, SECOND_KEY } from './lanes';
import { maxFills } from './parameters';

const ROUNDS_PER_KEEP_ALIVE: u32 = 4096;

// By place in the list.
export const ACTIVE_FIRST_KEY = memory.data(4 * LANES, 64);
export const ACTIVE_SECOND_KEY = memory.data(4 * LANES, 64);
/** The part of the step that is left. */
const REMAINING = memory.data(8 * LANES, 64);
/** The wait for the next fill, in steps. */
export const WAIT = memory.data(4 * LANES, 64);
/** The places whose next fill comes in time, each as its byte offset in a 32-bit array. */
export const FILLED = memory.data(4 * LANES + 16, 64);

/** For each set of four places, as a mask: the byte offsets of its members, packed to the front. */
const MEMBERS = memory.data(16 * 16, 64);
for (let mask: usize = 0; mask < 16; mask++) {
  for (let place: usize = 0, to: usize = 0; place < 4; place++) {
    if ((mask >> place) & 1) store<usize>(16 * mask + 4 * to++, 4 * place, MEMBERS);
  }
}

/** Lists every lane, with the whole step ahead of it. The first round reads the lanes' own keys. */
export function listAll(count: usize): void {
  const four = i32x4.splat(32);
  let offsets = i32x4(0, 8, 16, 24);
  let i: usize = 0;
  do {
    v128.store(i, offsets, ACTIVE);
    v128.store(2 * i, f64x2.splat(1), REMAINING);
    v128.store(2 * i, f64x2.splat(1), REMAINING + 16);
    offsets = i32x4.add(offsets, four);
    i += 16;
  } while (i < 4 * count);
}

/**
 * Stores the waits of the four places from byte `i`, and appends those that fill to FILLED at byte `end`, which it
 * returns moved on. It does not branch on whether a place fills, which no predictor can guess.
 */
export function appendFilled(i: usize, waits: v128, end: usize): usize {
  const remaining = inline.always(narrowed(v128.load(2 * i, REMAINING), v128.load(2 * i, REMAINING + 16)));
  const mask = usize(i32x4.bitmask(f32x4.lt(waits, remaining)));
  v128.store(i, waits, WAIT);
  v128.store(end, i32x4.add(v128.load(16 * mask, MEMBERS), i32x4.splat(i32(i))), FILLED);
  return end + 4 * popcnt(mask);
}

/** Moves a lane that has filled to its place in the next round's list. Returns the part of the step that is left. */
export function relist(from: usize, to: usize, lane: usize): f64 {
  const remaining = load<f64>(2 * from, REMAINING) - f64(load<f32>(from, WAIT));
  store<usize>(to, lane, ACTIVE);
  store<f64>(2 * to, remaining, REMAINING);
  store<u32>(to, load<u32>(lane >> 1, FIRST_KEY), ACTIVE_FIRST_KEY);
  store<u32>(to, load<u32>(lane >> 1, SECOND_KEY), ACTIVE_SECOND_KEY);
  return remaining;
}

/** Whether a step may have this round of fills, or must be taken to have run away. */
export function mayGoOn(round: u32): bool {
  if ((round + 1) % ROUNDS_PER_KEEP_ALIVE === 0) keepAlive();
  return f64(round) < maxFills;
}
