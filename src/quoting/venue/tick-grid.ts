/** How far arithmetic may have moved a price, relative to the numbers that it was computed from. */
const NOISE = 16 * Number.EPSILON;
const MAX_DECIMALS = 18;

/** The multiples of a tick size, counted in ticks. */
export class TickGrid {
  readonly size: number;
  // size = units / scale, with whole units and a power of ten where the size is a short decimal.
  private readonly units: number;
  private readonly scale: number;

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
    const noise = (NOISE * Math.max(Math.abs(price), Math.abs(magnitude))) / this.size;
    return Math.abs(ticks - nearest) <= noise ? nearest : Math.floor(ticks);
  }

  /** The first tick at or above a price. */
  above(price: number, magnitude: number): number {
    return -this.below(-price, magnitude);
  }

  /** The double nearest to a tick's decimal price, so that it prints as that decimal. */
  price(ticks: number): number {
    return (ticks * this.units) / this.scale + 0;
  }
}
