/** `closed_form` from `METHOD_CLOSED_FORM`. */
export type ShortName<Name, Prefix extends string> = Name extends `${Prefix}_${infer Rest}`
  ? Rest extends 'UNSPECIFIED'
    ? never
    : Lowercase<Rest>
  : never;

/** Converts between an enum's names in the contract and the lower-case ones of the library. */
export interface EnumNames<Name, Short> {
  /** Undefined for an absent or unspecified value. */
  short(name: Name | undefined): Short | undefined;
  full(short: Short): Name;
}

export function enumNames<Name extends string, Prefix extends string>(
  values: Record<string, Name>,
  prefix: Prefix,
): EnumNames<Name, ShortName<Name, Prefix>> {
  type Short = ShortName<Name, Prefix>;
  const names = Object.values(values).filter((name) => name.startsWith(prefix) && !name.endsWith('_UNSPECIFIED'));
  // The keys of an object are interned, which makes comparing them with literals a pointer comparison.
  const fulls = Object.fromEntries(names.map((name) => [name.slice(prefix.length + 1).toLowerCase(), name]));
  const shorts = new Map(Object.entries(fulls).map(([short, name]) => [name, short as Short]));
  return { short: (name) => (name === undefined ? undefined : shorts.get(name)), full: (short) => fulls[short] };
}
