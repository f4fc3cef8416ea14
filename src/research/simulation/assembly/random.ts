// The generator of ../market/random.ts, for four paths at a time.
import { logarithm } from './functions';
import { FIRST_DRAWS, FIRST_KEY, SECOND_DRAWS, SECOND_KEY } from './lanes';

const GOLDEN: u32 = 0x9e3779b9;
const FIRST_MULTIPLIER: u32 = 0x21f0aaad;
const SECOND_MULTIPLIER: u32 = 0x735a2d97;

export const PRICE_SLOT: u32 = 0;
export const VARIANCE_SLOT: u32 = 1;
export const IMPACT_SLOT: u32 = 2;
export const BRIDGE_SLOT: u32 = 3;
export const FILL_SLOTS: u32 = 4;

/** The tables of ../market/quantile-table.ts, by cell. Few cells are in use, so each table lies in the gaps of the other. */
export const NORMAL_TABLE = memory.data(0x70000, 64);
export const LOG_WAIT_TABLE = NORMAL_TABLE + 0x8000;

function mix(input: u32): u32 {
  let x = (input ^ (input >>> 16)) * FIRST_MULTIPLIER;
  x = (x ^ (x >>> 15)) * SECOND_MULTIPLIER;
  return x ^ (x >>> 15);
}

/** The part of a word that all paths share. */
function counterOf(step: u32, slot: u32): v128 {
  return i32x4.splat(mix(mix(step + GOLDEN) + slot * GOLDEN));
}

function wordsOf(counter: v128, firstKeys: v128, secondKeys: v128): v128 {
  let x = i32x4.mul(v128.xor(counter, firstKeys), i32x4.splat(FIRST_MULTIPLIER));
  x = i32x4.mul(i32x4.add(v128.xor(x, i32x4.shr_u(x, 15)), secondKeys), i32x4.splat(SECOND_MULTIPLIER));
  return v128.xor(x, i32x4.shr_u(x, 15));
}

/** Writes one word for each pair of keys. */
export function drawWords(step: u32, slot: u32, firstKeys: usize, secondKeys: usize, words: usize, count: usize): void {
  const counter = counterOf(step, slot);
  let i: usize = 0;
  do {
    v128.store(words + i, inline.always(wordsOf(counter, v128.load(firstKeys + i), v128.load(secondKeys + i))));
    i += 16;
  } while (i < 4 * count);
}

/** Writes one word for each lane. */
export function drawLaneWords(step: u32, slot: u32, words: usize, count: usize): void {
  drawWords(step, slot, FIRST_KEY, SECOND_KEY, words, count);
}

/** The uniform of each word, times 2^31. */
export function numerators(words: v128): v128 {
  return v128.or(i32x4.shr_u(words, 1), i32x4.splat(1));
}

/** The sign bits, for a pair of 64-bit floats, of two neighbouring words. */
export function signs(words: usize): v128 {
  return i64x2.shl(v128.load32x2_u(words), 63);
}

export function toLogUniforms(words: usize, draws: usize, count: usize): void {
  let i: usize = 0;
  do {
    const uniform = f32x4.mul(f32x4.convert_i32x4_s(numerators(v128.load(words + i))), f32x4.splat(0.5 / 0x40000000));
    v128.store(draws + i, inline.always(logarithm(uniform)));
    i += 16;
  } while (i < 4 * count);
}

function folded(words: v128): v128 {
  return f32x4.convert_i32x4_s(v128.or(i32x4.shr_s(words, 1), i32x4.splat(1)));
}

/** Writes the folded uniforms of a slot to FIRST_DRAWS, and those of the next slot to SECOND_DRAWS. */
export function drawFolded(step: u32, slot: u32, firstKeys: usize, secondKeys: usize, count: usize): void {
  const counter = inline.always(counterOf(step, slot));
  const nextCounter = inline.always(counterOf(step, slot + 1));
  let i: usize = 0;
  do {
    const first = v128.load(firstKeys + i);
    const second = v128.load(secondKeys + i);
    v128.store(i, inline.always(folded(inline.always(wordsOf(counter, first, second)))), FIRST_DRAWS);
    v128.store(i, inline.always(folded(inline.always(wordsOf(nextCounter, first, second)))), SECOND_DRAWS);
    i += 16;
  } while (i < 4 * count);
}

/** `readQuantile` for the four folded uniforms at an address. */
export function readQuantiles(table: usize, at: usize): v128 {
  const first = v128.load64_zero(table + 8 * usize(load<u16>(at, 2)));
  const third = v128.load64_zero(table + 8 * usize(load<u16>(at, 10)));
  const low = v128.load64_lane(table + 8 * usize(load<u16>(at, 6)), first, 1);
  const high = v128.load64_lane(table + 8 * usize(load<u16>(at, 14)), third, 1);
  const slopes = v128.shuffle<f32>(low, high, 1, 3, 5, 7);
  return f32x4.add(v128.shuffle<f32>(low, high, 0, 2, 4, 6), f32x4.mul(slopes, v128.load(at)));
}

/** Writes the normal quantiles of folded uniforms. */
function toNormals(from: usize, to: usize, count: usize): void {
  let i: usize = 0;
  do {
    v128.store(to + i, inline.always(readQuantiles(NORMAL_TABLE, from + i)));
    i += 16;
  } while (i < 4 * count);
}

/** Writes one normal for each lane. */
export function drawNormals(step: u32, slot: u32, normals: usize, count: usize): void {
  drawFolded(step, slot, FIRST_KEY, SECOND_KEY, count);
  toNormals(FIRST_DRAWS, normals, count);
}
