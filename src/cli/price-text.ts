import type { LegQuote } from '../contract/generated/volquote/v1/quote.js';

/** A number this short was typed or lies on a grid. A longer one is the noise of arithmetic. */
const SHORT_DIGITS = 12;
/** The digits to which a leg's distances can be read from its prices. */
const DISTANCE_DIGITS = 6;
const MAX_DECIMALS = 22;

/**
 * One of a leg's prices, for people. A price on a grid keeps every digit. Any other is rounded away from the other
 * side, so that an order typed from the text is never more aggressive than the quote.
 */
export function priceText(leg: LegQuote, price: number, of: 'bid' | 'ask' | 'mid'): string {
  const onGrid = leg.adjustments.some(({ rule }) => rule === 'tick_size');
  // A mid that was given, and not computed, has at most 15 digits.
  if (Number(price.toPrecision(of === 'mid' ? 15 : SHORT_DIGITS)) === price) return String(price);
  if (onGrid && of !== 'mid') return String(price);
  const scale = Math.abs(leg.spread ?? leg.bid?.distance ?? leg.ask?.distance ?? price) || 1;
  const digitsBefore = Math.floor(Math.log10(Math.min(scale, Math.abs(price)))) + 1;
  const unit = 10 ** Math.min(Math.max(DISTANCE_DIGITS - digitsBefore, 0), MAX_DECIMALS);
  const round = { bid: Math.floor, ask: Math.ceil, mid: Math.round }[of];
  return String(round(Number((price * unit).toPrecision(15))) / unit);
}
