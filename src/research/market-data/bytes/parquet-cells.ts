import type { ParquetParsers, SchemaElement, SchemaTree } from 'hyparquet';

/** Times stay whole numbers, since a Date would lose what lies below the millisecond. */
export const RAW_TIMES: Partial<ParquetParsers> = {
  timestampFromMilliseconds: (count) => count,
  timestampFromMicroseconds: (count) => count,
  timestampFromNanoseconds: (count) => count,
  dateFromDays: (days) => new Date(days * 86_400_000).toISOString().slice(0, 10),
};

const DIGITS: Record<string, number> = { MILLIS: 3, MICROS: 6, NANOS: 9 };
const LONGEST_TEXT = 200;
const MOST_EXACT_DECIMALS = 9;

interface Clock {
  readonly hasDate: boolean;
  readonly digits: number;
  readonly isUtc: boolean;
}

function clockOf({ type, logical_type: logical, converted_type: converted }: SchemaElement): Clock | undefined {
  if (logical?.type === 'TIMESTAMP' || logical?.type === 'TIME') {
    return { hasDate: logical.type === 'TIMESTAMP', digits: DIGITS[logical.unit], isUtc: logical.isAdjustedToUTC };
  }
  const [kind, unit] = type === 'INT96' ? ['TIMESTAMP', 'NANOS'] : (converted ?? '').split('_');
  return kind.startsWith('TIME') ? { hasDate: kind === 'TIMESTAMP', digits: DIGITS[unit], isUtc: true } : undefined;
}

/** The header. pandas stores an index without a name under one of its own, and such an index is usually the time. */
export function columnNames(columns: readonly SchemaTree[]): string[] {
  const times = columns.filter(({ element }) => clockOf(element));
  return columns.map((column) => {
    const isIndex = column.element.name === '__index_level_0__' && times.length === 1 && times[0] === column;
    return isIndex ? 'timestamp' : plainText(column.element.name);
  });
}

/** Writes a column's values as a CSV export would. */
export function cellWriter({ element }: SchemaTree): (value: unknown) => string {
  const clock = clockOf(element);
  if (clock) return timeWriter(clock);
  if (element.type === 'FLOAT') return (value) => shortestFloat(Number(value));
  // A decimal is decoded as its digits over a power of ten, and so many digits are rounded before the division.
  if ((element.scale ?? 0) > MOST_EXACT_DECIMALS) return (value) => String(Number(Number(value).toPrecision(15)));
  return (value) => {
    if (typeof value !== 'object') return typeof value === 'string' ? plainText(value) : String(value);
    return Array.isArray(value) ? plainText(value.filter((item) => typeof item !== 'object').join()) : '';
  };
}

function plainText(text: string): string {
  return text.slice(0, LONGEST_TEXT).replace(/[\p{Cc}"]/gu, ' ');
}

function timeWriter({ hasDate, digits, isUtc }: Clock): (value: unknown) => string {
  const suffix = hasDate && isUtc ? 'Z' : '';
  let [second, prefix] = ['', ''];
  return (value) => {
    const count = String(value).padStart(digits + 1, '0');
    const whole = count.slice(0, -digits);
    if (whole !== second) {
      const iso = new Date(Number(whole) * 1000).toJSON() ?? '';
      [second, prefix] = [whole, iso.slice(hasDate ? 0 : 11, 19)];
    }
    return `${prefix}.${count.slice(-digits)}${suffix}`;
  };
}

/** The shortest decimal that is stored as this 32-bit float: 150.01, and not 150.00999450683594. */
function shortestFloat(value: number): string {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(value);
}
