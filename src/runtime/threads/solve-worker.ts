import type { Solve } from '../../models/core/plan.js';
import { runSolve } from '../../models/solvers.js';
import { withBuffersMoved } from './large-buffers.js';
import { captureOutcome } from './thread-outcome.js';

export default async function solveOnThread(solve: Solve): Promise<unknown> {
  return withBuffersMoved(await captureOutcome(() => runSolve(solve)));
}
