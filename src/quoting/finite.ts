import { VolquoteError } from '../errors.js';

/** Passes a finite number through. JSON would write any other as null, inside a success. */
export function finite(value: number, name: string): number {
  if (value - value === 0) return value;
  throw new VolquoteError({
    status: 'OUT_OF_RANGE',
    reason: 'NON_FINITE_RESULT',
    message: `the ${name} is too large for a 64-bit float at these inputs; check the size and the units of the state and the model`,
  });
}
