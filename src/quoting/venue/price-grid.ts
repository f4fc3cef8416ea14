import { noiseIn, TickGrid } from './tick-grid.js';

/** A row of a tick table: the multiples of `tickSize`, from this price up to the next row's. */
export interface TickBand {
  readonly from: number;
  readonly tickSize: number;
}

/** The prices that a venue accepts. Each comes back as the double that prints as its decimal. */
export interface PriceGrid {
  /** Its finest tick. */
  readonly size: number;
  /** The last grid price at or below a price that was computed from numbers as large as `magnitude`. */
  floor(price: number, magnitude?: number): number;
  /** The first grid price at or above it. */
  ceil(price: number, magnitude?: number): number;
  /** The grid price before `floor(price)`. */
  previous(price: number): number;
  /** The grid price after `ceil(price)`. */
  next(price: number): number;
  /** The difference of two grid prices, without the noise of the subtraction. */
  gap(low: number, high: number): number;
}

/** With significant figures alone, prices near zero still need a least step. */
const FINEST_TICK = 1e-18;

/** The grid of a tick table in rising order, with at most `figures` significant figures unless that is 0. */
export function priceGrid(bands: readonly TickBand[], figures: number): PriceGrid | undefined {
  if (figures === 0 && bands.length < 2) return bands.length === 0 ? undefined : new EvenGrid(bands[0].tickSize);
  return new UnevenGrid(bands.length > 0 ? bands : [{ from: 0, tickSize: FINEST_TICK }], figures);
}

class EvenGrid implements PriceGrid {
  readonly size: number;
  private readonly ticks: TickGrid;

  constructor(tickSize: number) {
    this.size = tickSize;
    this.ticks = new TickGrid(tickSize);
  }

  floor(price: number, magnitude = 0): number {
    return this.ticks.price(this.ticks.below(price, magnitude));
  }

  ceil(price: number, magnitude = 0): number {
    return this.ticks.price(this.ticks.above(price, magnitude));
  }

  previous(price: number): number {
    return this.ticks.price(this.ticks.below(price, 0) - 1);
  }

  next(price: number): number {
    return this.ticks.price(this.ticks.above(price, 0) + 1);
  }

  gap(low: number, high: number): number {
    return this.ticks.price(Math.round((high - low) / this.ticks.size));
  }
}

/** The prices from `from` up to, but not including, `to`, over which the step is constant. */
interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly ticks: TickGrid;
}

/** A step that changes at the rows of a table, and with significant figures at each power of ten. */
class UnevenGrid implements PriceGrid {
  readonly size: number;
  private readonly bands: readonly TickBand[];
  private readonly figures: number;
  /** Those that have been met so far; a market stays within a few. */
  private readonly stretches: Stretch[] = [];

  constructor(bands: readonly TickBand[], figures: number) {
    this.size = Math.min(...bands.map(({ tickSize }) => tickSize));
    this.bands = bands;
    this.figures = figures;
  }

  floor(price: number, magnitude = 0): number {
    const noise = noiseIn(price, magnitude);
    const below = this.atOrBelow(price);
    return price - below > noise ? this.atOrBelow(price + noise) : below;
  }

  ceil(price: number, magnitude = 0): number {
    const noise = noiseIn(price, magnitude);
    const above = this.atOrAbove(price);
    return above - price > noise ? this.atOrAbove(price - noise) : above;
  }

  previous(price: number): number {
    return this.atOrBelow(justBelow(this.floor(price)));
  }

  next(price: number): number {
    return this.atOrAbove(-justBelow(-this.ceil(price)));
  }

  gap(low: number, high: number): number {
    const scale = Math.max(this.stretchAt(low).ticks.scale, this.stretchAt(high).ticks.scale);
    const clean = Math.round((high - low) * scale) / scale;
    return Math.abs(clean - (high - low)) <= noiseIn(low, high) ? clean : high - low;
  }

  private atOrBelow(price: number): number {
    let at = price;
    while (Number.isFinite(at)) {
      const { from, ticks } = this.stretchAt(at);
      const nearest = Math.round(at / ticks.size);
      const found = ticks.price(ticks.price(nearest) > at ? nearest - 1 : nearest);
      if (found >= from) return found;
      at = justBelow(from);
    }
    return at;
  }

  private atOrAbove(price: number): number {
    let at = price;
    while (Number.isFinite(at)) {
      const { to, ticks } = this.stretchAt(at);
      const nearest = Math.round(at / ticks.size);
      const found = ticks.price(ticks.price(nearest) < at ? nearest + 1 : nearest);
      if (found < to) return found;
      at = to;
    }
    return at;
  }

  private stretchAt(price: number): Stretch {
    for (const stretch of this.stretches) {
      if (price >= stretch.from && price < stretch.to) return stretch;
    }
    const { bands, figures } = this;
    let row = bands.length - 1;
    while (row > 0 && price < bands[row].from) row--;
    const band: Stretch = {
      from: row === 0 ? -Infinity : bands[row].from,
      to: bands[row + 1]?.from ?? Infinity,
      ticks: new TickGrid(bands[row].tickSize),
    };
    const stretch = figures === 0 ? band : withinFigures(band, price, figures);
    this.stretches.push(stretch);
    return stretch;
  }
}

/** The part of a band around `price` in which the last significant figure has one place value. */
function withinFigures({ from, to, ticks }: Stretch, price: number, figures: number): Stretch {
  // Up to 10^lowest, every tick has few enough figures.
  const lowest = figures - Math.round(Math.log10(ticks.scale));
  let top = Math.max(lowest, Math.floor(Math.log10(Math.abs(price))) - 1);
  while (!(price >= -powerOfTen(top) && price < powerOfTen(top))) top++;
  const outer = powerOfTen(top);
  const inner = top === lowest ? -outer : powerOfTen(top - 1);
  return {
    from: Math.max(from, price < 0 ? -outer : inner),
    to: Math.min(to, price < 0 ? -inner : outer),
    ticks: ticks.withZeros(top - lowest),
  };
}

/** The ** operator can be a digit off. */
function powerOfTen(exponent: number): number {
  return Number(`1e${exponent}`);
}

function justBelow(value: number): number {
  return value - Math.max(Math.abs(value) * Number.EPSILON, Number.MIN_VALUE);
}
