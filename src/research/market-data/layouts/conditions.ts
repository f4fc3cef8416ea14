// Which prints met a public book at their time, in each vocabulary that files use to say so.

/** TAQ's letters, Polygon's numbers, or the hexadecimal bits of AlgoSeek and Lean. */
export type ConditionCodes = 'taq' | 'polygon' | 'bits';

/** `extended_hours` marks an ordinary print before the open or after the close, and a late report in between. */
export type Condition = 'regular' | 'extended_hours' | 'special';

/**
 * Auctions, crosses and official prices (O, Q, M, X, 5, 6, 9), late reports (L, U, Z), prices set elsewhere (B, G, H,
 * P, V, W, 4, 7) and special settlement (C, N, R).
 */
const SPECIAL_LETTERS = /[OQMX569LUZBGHPVW47CNR]/;

/** Polygon's numbers for those letters, and for cancelled and errored prints (44, 54). */
const SPECIAL_NUMBERS = new Set([
  2, 4, 5, 7, 8, 9, 10, 13, 15, 16, 17, 18, 19, 20, 21, 22, 25, 28, 29, 30, 31, 32, 33, 38, 44, 52, 53, 54, 55,
]);

/** Regular, intermarket sweep, trade-through exempt and odd lot. */
const REGULAR_BITS = 0x1 | 0x20 | 0x2000_0000 | 0x8000_0000;
const EXTENDED_HOURS_BIT = 0x2000;

const SPECIAL_WORDS =
  /insurance|(^|[^a-z])(adl|otc|rfq|efp|efs)(trade|[^a-z]|$)|deleverag|block|auction|cross|settle|referential|off.?(book|market)|negotiat|cancel|bust/i;
const SPECIAL_KINDS =
  /^(insurance(fund)?|adl|otc|rfq|block|(opening|closing)?(auction|cross)|settlement|offbook|bust)(trade)?$/i;
const OFF_EXCHANGE = /^(d|finra.*|.*trf.*|x?adf|fin[nyc]|xoff|sint|dark|off.?exchange)$/i;

/** What a cell of conditions says. Without known codes, only words count. */
export function conditionOf(text: string, codes: ConditionCodes | undefined): Condition {
  if (codes === 'bits' && /^[\da-f]{1,8}$/i.test(text)) {
    const unusual = Number.parseInt(text, 16) & ~REGULAR_BITS;
    if (unusual === 0) return 'regular';
    return unusual === EXTENDED_HOURS_BIT ? 'extended_hours' : 'special';
  }
  if (codes === 'polygon') {
    return text.match(/\d+(\.0)?/g)?.some((code) => SPECIAL_NUMBERS.has(Number(code))) ? 'special' : 'regular';
  }
  const hasLetters = codes === 'taq' && !/^(NA|N\/A|NaN|None|NULL)$/.test(text);
  return isSpecialWord(text) || (hasLetters && SPECIAL_LETTERS.test(text)) ? 'special' : 'regular';
}

/** Whether a cell could be TAQ's letters, as they are or as a list. */
export function isTaqCondition(text: string): boolean {
  return /^[@A-Z4-9]{0,4}$/.test(text.replace(/[\s,;'"[\]{}]/g, ''));
}

/** A kind of trade that is settled away from the book, such as `INSURANCE_FUND` or `BlockTrade`. */
export function isSpecialWord(text: string): boolean {
  return SPECIAL_WORDS.test(text);
}

/** Such a kind and nothing else, so that it tells what its column is. `Block Inc` and `blockchain` do not. */
export function isSpecialKind(text: string): boolean {
  return SPECIAL_KINDS.test(text.replace(/[\s_-]/g, ''));
}

export function isOffExchange(exchange: string, vendorCodes: readonly string[] = []): boolean {
  return OFF_EXCHANGE.test(exchange) || vendorCodes.includes(exchange);
}

/** Whether a cell that marks some rows is set. */
export function isSet(text: string): boolean {
  return !/^(0*|0[.,]0+|false|f|n|no|na|nan|null|none)$/i.test(text);
}
