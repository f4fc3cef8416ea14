import { constants, getPriority, setPriority } from 'node:os';

/** How far each kind of thread stands behind the event loop when the processor is short, as steps of `nice`. */
export const NICENESS = { store: 0, solve: 5, solveAhead: 10, upload: 10, report: 10, job: 15 } as const;

/** Only Linux gives each thread a priority of its own. Elsewhere the call would slow the quotes too. */
export function lowerThreadPriority(steps: number, platform = process.platform): void {
  if (platform !== 'linux' || steps === 0) return;
  try {
    setPriority(Math.min(constants.priority.PRIORITY_LOW, getPriority() + steps));
  } catch {
    // A sandbox may forbid it, and the work is as right at any priority.
  }
}
