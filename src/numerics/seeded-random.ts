import { normalQuantile } from './normal.js';

/** Doty-Humphrey's sfc32 needs this many rounds before close seeds give unrelated streams. */
const WARM_UP_ROUNDS = 20;

/** A repeatable stream of random numbers. */
export class SeededRandom {
  private readonly state: Uint32Array;

  constructor(seed: number) {
    this.state = Uint32Array.of(0, seed, Math.floor(seed / 2 ** 32), 1);
    for (let round = 0; round < WARM_UP_ROUNDS; round++) this.uniform();
  }

  /** Strictly between 0 and 1. */
  uniform(): number {
    const s = this.state;
    const output = (s[0] + s[1] + s[3]++) >>> 0;
    s[0] = s[1] ^ (s[1] >>> 9);
    s[1] = s[2] + (s[2] << 3);
    s[2] = ((s[2] << 21) | (s[2] >>> 11)) + output;
    return (output + 0.5) / 2 ** 32;
  }

  normal(): number {
    return normalQuantile(this.uniform());
  }

  exponential(rate: number): number {
    return -Math.log(this.uniform()) / rate;
  }
}
