import type { DescEnum } from './descriptors.js';

/** What a converter returns for a value that it refuses. */
const REFUSED = Symbol('refused');
const MAX_UINT64 = 2n ** 64n - 1n;

type Converter = (value: unknown) => unknown;

/** The argument of the `protoEnum` keyword. */
export interface EnumKeyword {
  readonly values: readonly { readonly name: string; readonly short: string; readonly number: number }[];
  /** Whether the zero value is allowed, as a way to say "absent". */
  readonly zeroIsAbsent: boolean;
}

export function enumKeyword(enumeration: DescEnum, zeroIsAbsent: boolean): EnumKeyword {
  const values = enumeration.values.map(({ name, localName, number }) => ({
    name,
    short: localName.toLowerCase(),
    number,
  }));
  return { values, zeroIsAbsent };
}

function enumConverter({ values, zeroIsAbsent }: EnumKeyword): Converter {
  const spellings = new Map<unknown, string | null>();
  for (const { name, short, number } of values) {
    if (number === 0 && !zeroIsAbsent) continue;
    const interned = Object.keys({ [name]: 0 })[0];
    for (const spelling of [name, name.toLowerCase(), short, number])
      spellings.set(spelling, number === 0 ? null : interned);
  }
  return (value) => {
    let name = spellings.get(value);
    if (name === undefined && typeof value === 'string') name = spellings.get(value.toLowerCase());
    return name === undefined ? REFUSED : (name ?? undefined);
  };
}

function toUint64(value: unknown): unknown {
  // A larger JSON number has already lost digits.
  if (typeof value === 'number') return Number.isSafeInteger(value) && value >= 0 ? String(value) : REFUSED;
  if (typeof value !== 'string' || !/^\d{1,20}$/.test(value) || BigInt(value) > MAX_UINT64) return REFUSED;
  return BigInt(value).toString();
}

function toBytes(value: unknown): unknown {
  if (value instanceof Uint8Array) return value;
  if (typeof value !== 'string') return REFUSED;
  // Node skips what is not base64, so a short result is how bad text shows.
  const bytes = Buffer.from(value, 'base64');
  const digits = value.length - (value.endsWith('==') ? 2 : Number(value.endsWith('=')));
  const ascii = Buffer.byteLength(value) === value.length;
  return ascii && digits % 4 !== 1 && bytes.length === Math.floor((digits * 3) / 4) ? bytes : REFUSED;
}

/**
 * The validator's own keywords. From its schema, each makes a converter that checks a value of the proto3 JSON mapping
 * and gives it as the protobuf decoder would.
 */
export const CONVERTERS: Record<string, (schema: never) => Converter> = {
  protoEnum: enumConverter,
  protoUint64: () => toUint64,
  protoBytes: () => toBytes,
};
