import type { Measured } from '../../numerics/block-jackknife.js';

/** One calibrated parameter. */
export interface Estimate {
  /** The estimate, or the simpler model's value when the data do not identify the parameter. */
  readonly value: number;
  /** Absent when the parameter is not identified. */
  readonly standardError: number | undefined;
  readonly identified: boolean;
  /** Why the parameter is not identified, and what stands in for it; otherwise empty. */
  readonly note: string;
}

export function identified({ value, standardError }: Measured): Estimate {
  return { value, standardError, identified: true, note: '' };
}

export function unidentified(value: number, note: string): Estimate {
  return { value, standardError: undefined, identified: false, note };
}
