import { isUtf8 } from 'node:buffer';
import type { NumberReader } from '../../research/market-data/cells/number-reader.js';
import type { RowScanner } from '../../research/market-data/cells/row-scanner.js';
import { plainName } from '../../research/market-data/cells/table.js';
import { shown, UnreadableRow } from '../../research/market-data/data-error.js';
import { type Column, FRACTIONS } from './columns.js';
import { DAYS_PER_YEAR, type ExpiryReader } from './expiries.js';

export type Value = string | number | boolean;
type Fields = Record<string, Value | undefined>;

/** Spreadsheets show an empty or zero cell as a dash. */
export const BLANK = /^[-–—]?$/;
/** Market prices that a sheet may lack for a while. In any other column, "#N/A" is a fault. */
const MAY_BE_MISSING = ['midPrice', 'bestBid', 'bestAsk', 'impliedVolatility'];
const LINEAR_TYPE = /^(|f|fut|future|futures|forward|perp|perpetual|s|stk|stock|share|equity|etf|spot|underlying)$/;
/** As in BTC-28MAR25-60000-C, AAPL 250321C00150000, SPX 03/21/25 P5000 and XYZ Mar 95 Put. */
const OPTION_SYMBOL = /\d[-_ ]?[CP]$|\d[-_ ]?[CP] ?\d|\b(call|put)\b/i;
const [PERCENT, OPEN, CLOSE, MINUS, SPACE] = [...'%()- '].map((character) => character.charCodeAt(0));

/** One cell as its column's kind, or undefined when it is blank. `isPercent` when its heading has a percent sign. */
export function readCell(
  row: RowScanner,
  cell: number,
  { name, kind }: Column,
  numbers: NumberReader,
  isPercent: boolean,
): Value | undefined {
  const text = row.text(cell);
  if (BLANK.test(text)) return undefined;
  if (kind === 'text') {
    // An id goes back to the desk's systems, so a guess at its code page will not do.
    if (isUtf8(row.bytes.subarray(row.starts[cell], row.ends[cell]))) return text.replaceAll('""', '"');
    throw new UnreadableRow(`${name} is not UTF-8 text; save the file as UTF-8, or set --encoding, as to windows-1252`);
  }
  if (kind === 'flag') {
    if (/^(true|yes|y|1|x)$/i.test(text)) return true;
    if (/^(false|no|n|0)$/i.test(text)) return false;
    throw new UnreadableRow(`${name} must be true or false, got ${shown(text)}`);
  }
  // The cell is narrowed to the number inside an accountant's brackets, or before a minus or a percent sign.
  const { bytes, starts, ends } = row;
  const trim = (): void => {
    while (bytes[ends[cell] - 1] === SPACE) ends[cell]--;
  };
  trim();
  const inBrackets = bytes[starts[cell]] === OPEN && bytes[ends[cell] - 1] === CLOSE;
  const isNegative = inBrackets || bytes[ends[cell] - 1] === MINUS;
  if (inBrackets) starts[cell]++;
  if (isNegative) ends[cell]--;
  const hasPercent = FRACTIONS.includes(name) && bytes[ends[cell] - 1] === PERCENT;
  if (hasPercent) ends[cell]--;
  trim();
  const written = numbers.read(row, cell);
  if (isNegative && written < 0) throw new UnreadableRow(`${name} is ${shown(text)}, which has two signs`);
  const value = isNegative ? 0 - written : written;
  if (Number.isNaN(value)) {
    if (MAY_BE_MISSING.includes(name)) return undefined;
    throw new UnreadableRow(`${name} is ${shown(text)}; give a number, or leave the cell empty for the default`);
  }
  return hasPercent || (isPercent && FRACTIONS.includes(name)) ? Number((value / 100).toPrecision(15)) : value;
}

/** The API's instrument from a row's values. It is not yet checked. */
export function instrumentOf(values: ReadonlyMap<Column, Value>, expiries: ExpiryReader): Record<string, unknown> {
  const parts: Record<Column['part'], Fields> = { instrument: {}, option: {}, venue: {}, row: {} };
  for (const [{ part, name }, value] of values) parts[part][name] = value;
  const { instrument, option, venue, row } = parts;
  if (row.side !== undefined) instrument.inventory = signed(Number(instrument.inventory ?? 0), String(row.side));
  const withVenue = Object.keys(venue).length > 0 ? { ...instrument, venue } : instrument;
  const written = String(option.type ?? '');
  const type = plainName(written).replace(/^optiontype/, '');
  if (LINEAR_TYPE.test(type)) {
    if (option.strike)
      throw new UnreadableRow(`it has a strike, so its type must be call or put, got ${shown(written)}`);
    const expires = (option.yearsToExpiry ?? row.daysToExpiry ?? row.expiry) !== undefined;
    if (type === '' && (OPTION_SYMBOL.test(String(instrument.id)) || (expires && option.impliedVolatility))) {
      const fix = 'give it a type of call or put, a strike and an expiry, or else a type of future or stock';
      throw new UnreadableRow(`it looks like an option, but with no type it would count as its underlying; ${fix}`);
    }
    return withVenue;
  }
  if (!/^(c|calls?|p|puts?)$/.test(type)) {
    throw new UnreadableRow(`the type must be call, put, future or stock, got ${shown(written)}`);
  }
  option.type = type.startsWith('c') ? 'call' : 'put';
  // A count of days is rounded, and as old as the sheet.
  if (row.expiry !== undefined && expiries.isAskedFor) option.yearsToExpiry = expiries.years(String(row.expiry));
  if (row.daysToExpiry !== undefined) option.yearsToExpiry ??= Number(row.daysToExpiry) / DAYS_PER_YEAR;
  if (row.expiry !== undefined) option.yearsToExpiry ??= expiries.years(String(row.expiry));
  return { ...withVenue, option };
}

function signed(quantity: number, side: string): number {
  if (/^(s|short|sell|sold)$/i.test(side)) return 0 - Math.abs(quantity);
  if (quantity === 0 || (quantity > 0 && /^(l|long|b|buy|bought)$/i.test(side))) return quantity;
  throw new UnreadableRow(`the side ${shown(side)} does not fit a position of ${quantity}; it must be long or short`);
}
