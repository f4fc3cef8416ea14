import { VolquoteError } from '../../../../errors.js';

/** Each shift damps the error whose rates lie within about this factor of it. */
const SHIFT_RATIO = 4;
/** Over-relaxation for all shifts but the lowest. Up to 2 is stable when the directions commute. */
const RELAXATION = 1.4;
const MAX_CYCLES = 60;
/** The directions commute badly under a violent variance. Each cycle that gains nothing shortens later updates. */
const CAUTION = 0.7;
const LEAST_DAMPING = 0.2;

export const NOT_CONVERGED = 'SOLVER_DID_NOT_CONVERGE';

function notConverged(): VolquoteError {
  return new VolquoteError({
    status: 'FAILED_PRECONDITION',
    reason: NOT_CONVERGED,
    message:
      'the exact option solver did not converge; lower model.riskAversion, model.volOfVariance or the inventory ' +
      'limits, or use the asymptotic method',
  });
}

/** Shifts from the second fastest direction's rate down to `lowest`: one stiff direction alone is solved exactly. */
export function shiftLadder(lowest: number, rates: readonly number[]): number[] {
  const highest = rates.toSorted((a, b) => b - a)[1];
  if (!Number.isFinite(highest)) throw notConverged();
  const shifts = [lowest];
  for (let shift = lowest * SHIFT_RATIO; shift < highest; shift *= SHIFT_RATIO) shifts.push(shift);
  return shifts.reverse();
}

/** Adds `gain` times the residual, solved at `shift`, to the unknowns. Returns the size of that update. */
export type Sweep = (shift: number, gain: number) => number;

/** Repeats ADI sweeps over a ladder of shifts until they stop changing the unknowns. It serves one field. */
export class ShiftCycle {
  private damping = 1;

  /** `decay` is the weight of the new time level in the step's equation. */
  converge(decay: number, ladder: () => readonly number[], sweep: Sweep, tolerance: number): void {
    let previous = Infinity;
    for (let cycle = 0; cycle < MAX_CYCLES; cycle++) {
      let change = 0;
      for (const shift of ladder()) {
        // The shift that equals `decay` is Newton's own, and needs no relaxation.
        const relaxation = RELAXATION - ((RELAXATION - 1) * decay) / shift;
        change = Math.max(change, sweep(shift, (this.damping * relaxation) / shift) / this.damping);
      }
      if (change <= tolerance) return;
      if (Number.isNaN(change)) break;
      if (change >= previous) this.damping = Math.max(this.damping * CAUTION, LEAST_DAMPING);
      previous = change;
    }
    throw notConverged();
  }
}
