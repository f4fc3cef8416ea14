import type { Solve } from '../model/plan.js';
import { runSolve } from '../policies/solvers.js';
import { withBuffersMoved } from './large-buffers.js';
import { captureOutcome } from './thread-outcome.js';

export default async function solveOnThread(solve: Solve): Promise<unknown> {
  return withBuffersMoved(await captureOutcome(() => runSolve(solve)));
}
