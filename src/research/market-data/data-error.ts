import { VolquoteError } from '../../errors.js';

export type DataErrorReason =
  | 'UNREADABLE_FILE'
  | 'MISSING_COLUMN'
  | 'AMBIGUOUS_DATA'
  | 'MALFORMED_DATA'
  | 'MISMATCHED_FILES'
  | 'NO_USABLE_ROWS'
  | 'DATA_TOO_LARGE';

const LONGEST_SHOWN_VALUE = 60;

/** A fault in the data, at a place such as `trades.csv` or `trades.csv line 7`. */
export function dataError(reason: DataErrorReason, place: string, problem: string): VolquoteError {
  return new VolquoteError({ status: 'INVALID_ARGUMENT', reason, message: `${place}: ${problem}` });
}

/** An option as both kinds of caller know it: `timeUnit (--time-unit)`. */
export function optionName(name: string): string {
  return `${name} (--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)})`;
}

/** Text from a file, made safe and short for a message. */
export function shown(text: string): string {
  return JSON.stringify(text.length > LONGEST_SHOWN_VALUE ? `${text.slice(0, LONGEST_SHOWN_VALUE)}…` : text);
}

/** Thrown for a row that cannot be read. It is not an Error, because a few are tolerated and stacks are slow. */
export class UnreadableRow {
  constructor(readonly problem: string) {}
}
