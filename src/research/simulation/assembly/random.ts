// The generator of ../random.ts, for four paths at a time.
import { logarithm, normalQuantile, quantileArgument } from './functions';
import { FIRST_KEY, SECOND_KEY } from './lanes';

const GOLDEN: u32 = 0x9e3779b9;
const FIRST_MULTIPLIER: u32 = 0x21f0aaad;
const SECOND_MULTIPLIER: u32 = 0x735a2d97;

export const PRICE_SLOT: u32 = 0;
export const VARIANCE_SLOT: u32 = 1;
export const IMPACT_SLOT: u32 = 2;
export const BRIDGE_SLOT: u32 = 3;
export const FILL_SLOTS: u32 = 4;

function mix(input: u32): u32 {
  let x = (input ^ (input >>> 16)) * FIRST_MULTIPLIER;
  x = (x ^ (x >>> 15)) * SECOND_MULTIPLIER;
  return x ^ (x >>> 15);
}

/** Writes one word for each pair of keys. */
export function drawWords(step: u32, slot: u32, firstKeys: usize, secondKeys: usize, words: usize, count: usize): void {
  const counter = i32x4.splat(mix(mix(step + GOLDEN) + slot * GOLDEN));
  let i: usize = 0;
  do {
    let x = i32x4.mul(v128.xor(counter, v128.load(firstKeys + i)), i32x4.splat(FIRST_MULTIPLIER));
    x = i32x4.add(v128.xor(x, i32x4.shr_u(x, 15)), v128.load(secondKeys + i));
    x = i32x4.mul(x, i32x4.splat(SECOND_MULTIPLIER));
    v128.store(words + i, v128.xor(x, i32x4.shr_u(x, 15)));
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

/** Two short loops overlap more of their iterations than one long one. */
export function toNormals(words: usize, draws: usize, count: usize): void {
  let i: usize = 0;
  do {
    v128.store(draws + i, inline.always(quantileArgument(numerators(v128.load(words + i)))));
    i += 16;
  } while (i < 4 * count);
  i = 0;
  do {
    v128.store(draws + i, inline.always(normalQuantile(numerators(v128.load(words + i)), v128.load(draws + i))));
    i += 16;
  } while (i < 4 * count);
}
