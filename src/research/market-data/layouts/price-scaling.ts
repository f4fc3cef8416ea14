import { nearlyAll } from '../cells/table.js';
import { optionName } from '../data-error.js';
import type { Vendor } from './vendors.js';

export interface PriceScaling {
  /** Prices as written are divided by this. */
  readonly scale: number;
  /** A written price of this size or more is a mark that there is none. */
  readonly noPrice: number;
  readonly note: string | undefined;
}

/** Databento, among others, writes the largest 64-bit integer for no price; this is just below it. */
const LARGEST_INTEGER = 9e18;
const SUSPICIOUS_WHOLE_PRICE = 10_000;

/** Works out the scale from a sample of prices, since the vendors' files also come with plain decimals. */
export function findPriceScaling(
  sample: readonly number[],
  vendor: Vendor | undefined,
  declared: number | undefined,
): PriceScaling {
  const prices = sample.filter((price) => price > 0).sort((a, b) => a - b);
  const typical = prices[prices.length >> 1];
  const areWhole = nearlyAll(prices, Number.isInteger);
  const fixedPoint = vendor?.fixedPoint;
  const isFixed = fixedPoint !== undefined && areWhole && typical >= fixedPoint.smallest;
  const scale = declared ?? (isFixed ? fixedPoint.scale : 1);
  // A LOBSTER file that was converted to dollars has its dummy prices converted too.
  const noPrice = fixedPoint?.noPrice ? fixedPoint.noPrice / (isFixed ? 1 : fixedPoint.scale) : LARGEST_INTEGER;
  if (scale !== 1) return { scale, noPrice, note: `Prices were divided by ${scale}.` };
  const looksScaled = declared === undefined && areWhole && typical >= SUSPICIOUS_WHOLE_PRICE;
  const doubt = `Prices are whole numbers such as ${typical}. If they are scaled, set ${optionName('priceScale')}.`;
  return { scale, noPrice, note: looksScaled ? doubt : undefined };
}
