import { normalTable, readQuantile } from './quantile-table.js';

// The kernel repeats `mix` and `word` in assembly/random.ts.
const GOLDEN = 0x9e3779b9;
const FIRST_MULTIPLIER = 0x21f0aaad;
const SECOND_MULTIPLIER = 0x735a2d97;
const KEY_ROUNDS = 4;

/** What each of a step's random words is for. */
export const Slot = {
  /** The price shock. In the paper's scheme, its sign; its uniform decides the stock bid's fill. */
  price: 0,
  /** The variance shock. In the paper's scheme, its sign; its uniform decides the stock ask's fill. */
  variance: 1,
  /** The shock to stochastic impact. */
  impact: 2,
  /** The price's path between a step's ends, which a position that changes within the step is exposed to. */
  bridge: 3,
  /** This slot and all later ones are for fills. */
  fills: 4,
} as const;

/** A bijection of 32-bit words in which each input bit flips each output bit half of the time. */
function mix(input: number): number {
  let x = Math.imul(input ^ (input >>> 16), FIRST_MULTIPLIER);
  x = Math.imul(x ^ (x >>> 15), SECOND_MULTIPLIER);
  return x ^ (x >>> 15);
}

/**
 * Counter-based random numbers: a pure function of seed, path, step and slot. Strategies therefore see the same market
 * however many numbers their fills use, and any thread can start at any path.
 */
export class PathRandom {
  /** The two halves of the current path's 64-bit key. */
  firstKey = 0;
  secondKey = 0;
  private readonly roundKeys: Int32Array;

  constructor(seed: bigint) {
    let low = Number(BigInt.asIntN(32, seed));
    let high = Number(BigInt.asIntN(32, seed >> 32n));
    this.roundKeys = Int32Array.from({ length: 2 * KEY_ROUNDS }, () => {
      low = mix((low ^ mix(high)) + GOLDEN);
      high = mix(high + low);
      return high;
    });
  }

  /** Selects a path. Its key is its index enciphered by the seed, so no two paths of a job share one. */
  startPath(path: number): void {
    let first = path | 0;
    let second = Math.floor(path / 2 ** 32);
    for (let round = 0; round < KEY_ROUNDS; round++) {
      second ^= mix(first ^ this.roundKeys[2 * round]);
      first ^= mix(second ^ this.roundKeys[2 * round + 1]);
    }
    this.firstKey = first;
    this.secondKey = second;
  }

  /** 32 random bits. */
  word(step: number, slot: number): number {
    const counter = mix(mix(step + GOLDEN) + Math.imul(slot, GOLDEN));
    let x = Math.imul(counter ^ this.firstKey, FIRST_MULTIPLIER);
    x = Math.imul((x ^ (x >>> 15)) + this.secondKey, SECOND_MULTIPLIER);
    return x ^ (x >>> 15);
  }

  /** Uniform on (0, 1), without its ends. */
  uniform(step: number, slot: number): number {
    return ((this.word(step, slot) >>> 1) | 1) / 2 ** 31;
  }

  /** −1 or 1, independent of the same slot's uniform. */
  sign(step: number, slot: number): number {
    return 1 - 2 * (this.word(step, slot) & 1);
  }

  /** The standard normal quantile of the same slot's uniform. */
  normal(step: number, slot: number): number {
    return readQuantile(normalTable(), this.word(step, slot));
  }
}
