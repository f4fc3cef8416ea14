import { type FieldViolation, fieldError } from '../errors.js';

/** The description of a field that nothing supplies. */
export const REQUIRED = 'is required';

/** Collects what is wrong with a request, so that one error names every offending field. */
export class Faults {
  violations: FieldViolation[] | undefined = undefined;
  private readonly prefix: string;

  /** `prefix` is the path of the request in its parent, such as `simulation.`. */
  constructor(prefix = '') {
    this.prefix = prefix;
  }

  add(field: string, description: string): void {
    this.violations ??= [];
    this.violations.push({ field: this.prefix + field, description });
  }

  /** The value, or NaN with a fault when it is absent. NaN fails no later comparison, so it adds no second fault. */
  require(value: number | undefined, field: string, why?: string): number {
    if (value !== undefined) return value;
    this.add(field, why === undefined ? REQUIRED : `${REQUIRED} ${why}`);
    return NaN;
  }

  throwIfAny(): void {
    if (this.violations !== undefined) throw fieldError(this.violations);
  }
}
