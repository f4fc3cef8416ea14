import { type PriceGrid, priceGrid, type TickBand } from './price-grid.js';
import { TickGrid } from './tick-grid.js';

/** What a venue demands of one instrument's quotes. A rule that was not given has a value that does nothing. */
export interface VenueRules {
  /** The fee on a fill, as a fraction of the mid and per unit; negative for a rebate. */
  readonly makerFeeRate: number;
  readonly makerFee: number;
  readonly minDistance: number;
  readonly minSpread: number;
  readonly grid: PriceGrid | undefined;
  /** It needs a grid and the best bid and ask. */
  readonly postOnly: boolean;
  /** −Infinity leaves the rule on prices at or below zero in force. */
  readonly minPrice: number;
  readonly maxPrice: number;
  readonly lots: TickGrid | undefined;
  readonly maxDistance: number;
  readonly minSize: number;
  readonly minNotional: number;
  /** The depth of the ladder; 0 for none. */
  readonly levels: number;
  readonly levelStep: number;
  /** A guard withholds the sides concerned, in place of its warning. */
  readonly strict: boolean;
  readonly requoteThreshold: number;
  /** In seconds. */
  readonly maxBookAge: number;
}

type Optional<T> = { readonly [Key in keyof T]?: T[Key] | undefined };

/** The fields of a Venue message. */
export interface VenueSettings extends Optional<Omit<VenueRules, 'grid' | 'lots'>> {
  readonly tickSize?: number | undefined;
  readonly tickTable?: readonly Optional<TickBand>[] | undefined;
  readonly significantFigures?: number | undefined;
  readonly lotSize?: number | undefined;
}

const DEFAULT_MAX_BOOK_AGE = 60;
const NO_BANDS: readonly TickBand[] = [];

/** Rules from checked settings. What is left out does nothing, and so does a tick size of 0. */
export function venueRules(settings: VenueSettings): VenueRules {
  const { tickSize, tickTable = NO_BANDS, lotSize } = settings;
  // The contract requires both fields of a row.
  const bands = tickSize ? [{ from: 0, tickSize }] : (tickTable as readonly TickBand[]);
  return {
    makerFeeRate: settings.makerFeeRate ?? 0,
    makerFee: settings.makerFee ?? 0,
    minDistance: settings.minDistance ?? -Infinity,
    minSpread: settings.minSpread ?? 0,
    grid: priceGrid(bands, settings.significantFigures ?? 0),
    postOnly: settings.postOnly ?? false,
    minPrice: settings.minPrice ?? -Infinity,
    maxPrice: settings.maxPrice ?? Infinity,
    lots: lotSize ? new TickGrid(lotSize) : undefined,
    maxDistance: settings.maxDistance ?? Infinity,
    minSize: settings.minSize ?? 0,
    minNotional: settings.minNotional ?? 0,
    levels: settings.levels ?? 0,
    levelStep: settings.levelStep ?? 0,
    strict: settings.strict ?? false,
    requoteThreshold: settings.requoteThreshold ?? 0,
    maxBookAge: settings.maxBookAge ?? DEFAULT_MAX_BOOK_AGE,
  };
}

/** What a fill at this price pays for each unit; negative for a rebate. */
export function feePerUnit(rules: VenueRules, price: number): number {
  return rules.makerFeeRate * Math.abs(price) + rules.makerFee;
}

/** An order's size, rounded down to whole lots. */
export function placeableSize({ lots }: VenueRules, orderSize: number): number {
  return lots === undefined ? orderSize : lots.price(lots.below(orderSize, 0));
}
