import { fieldError, type VolquoteError } from '../../errors.js';
import type { MarketTracker } from './market-tracker.js';

// A tracker as bytes that the caller holds. Version 1, little-endian:
//   "VQM", the version, the features' layout (0 for none), their count, two zero bytes;
//   11 doubles of the tracker, then the features' doubles; a 32-bit checksum of all that.
// Callers hold memory across upgrades, so a later version must go on reading this one.

const MAGIC = 0x4d5156;
const VERSION = 1;
const [VERSION_AT, LAYOUT_AT, COUNT_AT, HEADER_BYTES, CHECKSUM_BYTES] = [3, 4, 5, 8, 4];
const TRACKER_VALUES = 11;

// Values pass through here, since a typed array needs an alignment that a caller's bytes do not have.
const scratch = new DataView(new ArrayBuffer(HEADER_BYTES + 8 * (TRACKER_VALUES + 255) + CHECKSUM_BYTES));
const scratchBytes = new Uint8Array(scratch.buffer);
const prefixes: Uint8Array[] = [];

function prefix(length: number): Uint8Array {
  prefixes[length] ??= scratchBytes.subarray(0, length);
  return prefixes[length];
}

const put = (index: number, value: number): void => scratch.setFloat64(HEADER_BYTES + 8 * index, value, true);
const get = (index: number): number => scratch.getFloat64(HEADER_BYTES + 8 * index, true);
const checksumAt = (features: number): number => HEADER_BYTES + 8 * (TRACKER_VALUES + features);

/** Each step is one-to-one, so a change within any one word always shows. */
function checksum(end: number): number {
  let sum = 1;
  for (let at = 0; at < end; at += 4) {
    sum = Math.imul(sum ^ scratch.getInt32(at, true), 0x9e3779b1);
    sum ^= sum >>> 15;
  }
  return sum >>> 0;
}

export function writeMemory(tracker: MarketTracker): Buffer {
  const { variance, features } = tracker;
  const count = features?.values.length ?? 0;
  scratch.setUint32(0, MAGIC | (VERSION << 24), true);
  scratch.setUint32(LAYOUT_AT, (features?.layout ?? 0) | (count << 8), true);
  put(0, tracker.time);
  put(1, tracker.bookTime);
  put(2, tracker.bid);
  put(3, tracker.ask);
  put(4, tracker.sessionStart);
  put(5, tracker.intervalStart);
  put(6, tracker.intervalMid);
  put(7, variance.interval);
  put(8, variance.corrected);
  put(9, variance.plain);
  put(10, variance.lastMove);
  if (features !== undefined) for (let i = 0; i < count; i++) put(TRACKER_VALUES + i, features.values[i]);
  const end = checksumAt(count);
  scratch.setUint32(end, checksum(end), true);
  const memory = Buffer.allocUnsafe(end + CHECKSUM_BYTES);
  memory.set(prefix(memory.length));
  return memory;
}

/** Puts what `writeMemory` kept into a fresh tracker, whose settings may have changed since. */
export function readMemory(memory: Uint8Array, tracker: MarketTracker): void {
  loadChecked(memory);
  const { variance, features } = tracker;
  tracker.time = get(0);
  tracker.bookTime = get(1);
  // Until a book is seen, ν is only the preset's α, and a new preset's is better.
  if (tracker.hasBook) {
    tracker.bid = get(2);
    tracker.ask = get(3);
    tracker.sessionStart = get(4);
    tracker.intervalStart = get(5);
    tracker.intervalMid = get(6);
    variance.corrected = get(8);
    variance.plain = get(9);
    variance.lastMove = get(10);
    // Part of a move over one interval is no move over another.
    if (get(7) !== variance.interval) tracker.startInterval(tracker.time, tracker.mid);
  }
  if (features === undefined) return;
  const { layout, values } = features;
  if (memory[LAYOUT_AT] === layout && memory[COUNT_AT] === values.length) {
    for (let i = 0; i < values.length; i++) values[i] = get(TRACKER_VALUES + i);
  } else if (tracker.hasBook) {
    features.advance(tracker.time);
    features.book(tracker.bid, Number.NaN, tracker.ask, Number.NaN);
  }
}

function loadChecked(memory: Uint8Array): void {
  if (memory.length < VERSION_AT || (memory[0] | (memory[1] << 8) | (memory[2] << 16)) !== MAGIC) {
    throw unusable('did not come from an answer of this call', 'FOREIGN_MEMORY');
  }
  if (memory[VERSION_AT] > VERSION) {
    const versions = `has version ${memory[VERSION_AT]}, from a later release; this one reads up to ${VERSION}`;
    throw unusable(versions, 'UNKNOWN_MEMORY_VERSION');
  }
  const end = checksumAt(memory[COUNT_AT] ?? 0);
  if (memory.length !== end + CHECKSUM_BYTES) throw damaged(`it has ${memory.length} bytes`);
  scratchBytes.set(memory);
  if (scratch.getUint32(end, true) !== checksum(end)) throw damaged('its checksum is wrong');
  let finite = true;
  for (let i = 2; i < TRACKER_VALUES; i++) finite &&= Number.isFinite(get(i));
  const inOrder = get(1) <= get(0) && get(0) < Infinity;
  const sound = get(1) === -Infinity || (get(2) < get(3) && get(4) <= get(0) && get(9) >= 0);
  if (!(finite && inOrder && sound)) throw damaged('it holds values that no market gives');
}

function damaged(why: string): VolquoteError {
  return unusable(`is damaged: ${why}`, 'DAMAGED_MEMORY');
}

function unusable(problem: string, reason: string): VolquoteError {
  const description = `${problem}. Send the last answer's memory unchanged, or leave it out to start afresh`;
  return fieldError([{ field: 'memory', description }], reason);
}
