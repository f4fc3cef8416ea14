/** How far arithmetic may have moved a price, relative to the numbers that it was computed from. */
const NOISE = 16 * Number.EPSILON;
const MAX_DECIMALS = 18;

/** How far arithmetic may have moved a value that was computed from numbers as large as `magnitude`. */
export function noiseIn(value: number, magnitude: number): number {
  return NOISE * Math.max(Math.abs(value), Math.abs(magnitude));
}

/** The multiples of a tick size, counted in ticks. */
export class TickGrid {
  readonly size: number;
  // size = units / scale, with whole units and a power of ten where the size is a short decimal.
  private readonly units: number;
  readonly scale: number;

  constructor(size: number) {
    this.size = size;
    this.units = size;
    this.scale = 1;
    for (let decimals = 0, scale = 1; decimals <= MAX_DECIMALS; decimals++, scale *= 10) {
      const units = Math.round(size * scale);
      if (units / scale === size) {
        this.units = units;
        this.scale = scale;
        break;
      }
    }
  }

  /** The last tick at or below a price that was computed from numbers as large as `magnitude`. */
  below(price: number, magnitude: number): number {
    const ticks = price / this.size;
    const nearest = Math.round(ticks);
    const noise = noiseIn(price, magnitude) / this.size;
    return Math.abs(ticks - nearest) <= noise ? nearest : Math.floor(ticks);
  }

  /** The first tick at or above a price. */
  above(price: number, magnitude: number): number {
    return -this.below(-price, magnitude);
  }

  /** The ticks whose decimals, written to the places of this grid, end in so many zeros. */
  withZeros(zeros: number): TickGrid {
    let twos = zeros;
    let fives = zeros;
    for (let rest = this.units; twos > 0 && rest % 2 === 0; rest /= 2) twos--;
    for (let rest = this.units; fives > 0 && rest % 5 === 0; rest /= 5) fives--;
    const tens = Math.min(twos, fives);
    const digits = this.units * 2 ** (twos - tens) * 5 ** (fives - tens);
    const exponent = tens - Math.round(Math.log10(this.scale));
    return Number.isSafeInteger(digits) ? new TickGrid(Number(`${digits}e${exponent}`)) : this;
  }

  /** The double nearest to a tick's decimal price, so that it prints as that decimal. */
  price(ticks: number): number {
    return (ticks * this.units) / this.scale + 0;
  }
}
