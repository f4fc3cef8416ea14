import { messageNamed, ScalarType } from '../../contract/descriptors.js';
import { fieldError } from '../../errors.js';
import { plainName, type SampleRow } from '../../research/market-data/cells/table.js';
import { dataError, shown } from '../../research/market-data/data-error.js';

/** What a column of the instruments' file holds. */
export interface Column {
  /** The field's name in the API, where it has one. */
  readonly name: string;
  /** The part of an instrument that holds the field. `row` is for what the reader turns into other fields. */
  readonly part: 'instrument' | 'option' | 'venue' | 'row';
  readonly kind: 'text' | 'number' | 'flag';
}

/** Other headings, without case or punctuation. Where a file has several for one field, the earliest here is taken. */
const HEADINGS: Record<string, string | undefined> = {
  id: 'instrumentid instrumentname instrument contract symbol ticker name',
  underlying: 'underlier underlyingid underlyingsymbol und root',
  inventory: 'position netposition netpos pos netqty quantity qty',
  orderSize: 'quotesize clip',
  multiplier: 'contractmultiplier contractsize mult',
  inventoryLimit: 'positionlimit poslimit maxposition limit',
  midPrice: 'mid markprice mark',
  bestBid: 'bid bidprice',
  bestAsk: 'ask askprice offer',
  arrivalRate: 'a',
  // Not k, which heads the strike on as many sheets.
  type: 'optiontype callput putcall cp pc right kind',
  strike: 'strikeprice',
  yearsToExpiry: 'years',
  daysToExpiry: 'dte days',
  expiry: 'expiration expirydate expirationdate maturity',
  interestRate: 'rate riskfreerate',
  forward: 'forwardprice fwd',
  impliedVolatility: 'impliedvol iv markiv midiv vol volatility',
  side: 'longshort direction',
  tickSize: 'tick',
};

/** The fields that a spreadsheet may write as percentages. */
export const FRACTIONS = ['impliedVolatility', 'interestRate', 'makerFeeRate'];

function fieldsOf(message: string, part: Column['part']): Column[] {
  return messageNamed(message)
    .fields.filter((field) => field.message === undefined)
    .map(({ jsonName, scalar }) => {
      const isNumber = scalar === ScalarType.DOUBLE || scalar === ScalarType.UINT32;
      return { name: jsonName, part, kind: isNumber ? 'number' : scalar === ScalarType.BOOL ? 'flag' : 'text' };
    });
}

const COLUMNS: readonly Column[] = [
  ...fieldsOf('Instrument', 'instrument'),
  ...fieldsOf('OptionTerms', 'option'),
  ...fieldsOf('Venue', 'venue'),
  { name: 'daysToExpiry', part: 'row', kind: 'number' },
  { name: 'expiry', part: 'row', kind: 'text' },
  { name: 'side', part: 'row', kind: 'text' },
];

function headingsOf({ name, part }: Column): string[] {
  return [plainName(name), plainName(part + name), ...(HEADINGS[name]?.split(' ') ?? [])];
}

/** A heading may end in a currency or a percent sign in brackets: "Strike (USD)". */
function plainHeading(heading: string): string {
  return plainName(heading.replace(/\s*[([](?:[A-Z]{3,4}|usd|eur|gbp|\W)[)\]]\s*$/, ''));
}

const KNOWN_HEADINGS = new Set(COLUMNS.flatMap(headingsOf));

export function isHeading(text: string): boolean {
  return KNOWN_HEADINGS.has(plainHeading(text));
}

/** Reads the `field=text` values of a repeated flag. */
export function assignments(flag: string, texts: readonly string[]): Map<Column, string> {
  return new Map(
    texts.map((text) => {
      const at = text.indexOf('=');
      const name = plainName(text.slice(0, Math.max(at, 0)));
      const column = COLUMNS.find((candidate) => headingsOf(candidate).includes(name));
      if (column !== undefined) return [column, text.slice(at + 1).trim()];
      const names = COLUMNS.map((known) => known.name).join(', ');
      throw fieldError([{ field: flag, description: `must be field=value with one of ${names}; got ${shown(text)}` }]);
    }),
  );
}

/** The place of each column that the header has. `named` gives headings that the user chose. */
export function findColumns(file: string, header: SampleRow, named: ReadonlyMap<Column, string>): Map<Column, number> {
  const place = `${file} line ${header.line}`;
  const headings = header.cells.map(plainHeading);
  const chosen = [...named.values()].map(plainHeading);
  const found = new Map<Column, number>();
  for (const column of COLUMNS) {
    const name = named.get(column);
    const wanted = name ? [plainHeading(name)] : headingsOf(column).filter((heading) => !chosen.includes(heading));
    const heading = name === '' ? undefined : wanted.find((candidate) => headings.includes(candidate));
    if (heading === undefined) {
      if (name) throw dataError('MISSING_COLUMN', place, `has no column ${shown(name)}, which --column names`);
      continue;
    }
    const [first, last] = [headings.indexOf(heading), headings.lastIndexOf(heading)];
    if (first !== last) {
      const problem = `columns ${first + 1} and ${last + 1} are both ${shown(header.cells[first])}`;
      throw dataError('AMBIGUOUS_DATA', place, `${problem}; rename one, and give each instrument a row of its own`);
    }
    found.set(column, first);
  }
  return found;
}
