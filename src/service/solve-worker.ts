import { move, transferableSymbol, valueSymbol } from 'piscina';
import type { Solve } from '../model/plan.js';
import { runSolve } from '../policies/solvers.js';
import { captureOutcome } from './thread-outcome.js';

/** Smaller buffers are cheap to copy, and may be constants that the solver uses again. */
const MOVED_BYTES = 2 ** 20;

function collectLargeBuffers(value: unknown, found: Set<ArrayBuffer>): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) {
    if (value.buffer instanceof ArrayBuffer && value.buffer.byteLength >= MOVED_BYTES) found.add(value.buffer);
  } else if (typeof value === 'object' && value !== null) {
    for (const child of Object.values(value)) collectLargeBuffers(child, found);
  }
  return found;
}

/** Runs one solve, and moves its table to the main thread, which a copy would hold up. */
export default async function solveOnThread(solve: Solve): Promise<unknown> {
  const outcome = await captureOutcome(() => runSolve(solve));
  return move({ [transferableSymbol]: [...collectLargeBuffers(outcome, new Set())], [valueSymbol]: outcome } as never);
}
