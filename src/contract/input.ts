/** An enum value by its full name, such as `METHOD_EXACT`, or its short one, `exact`. */
type EnumInput<Name> =
  Name extends `${'VARIANT' | 'METHOD' | 'OPTION_TYPE' | 'SCHEME' | 'STRATEGY' | 'TRADE_SIDE' | 'JOB_STATE' | 'FILL_RULE'}_${infer Rest}`
    ? Name | Lowercase<Rest>
    : Name extends 'UNRECOGNIZED'
      ? never
      : Name;

/** A request message as it may be written: any field left out, and enum values by either name. */
export type Input<T> = T extends string
  ? EnumInput<T>
  : T extends Uint8Array
    ? Uint8Array
    : T extends readonly (infer Item)[]
      ? readonly Input<Item>[]
      : T extends object
        ? { readonly [Key in keyof T]?: Input<T[Key]> | (Key extends 'seed' ? number : never) }
        : T;
