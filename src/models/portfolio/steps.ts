/**
 * Work that pauses often, each time within about a millisecond. The library runs it straight through, and the service
 * lets other calls in at the pauses.
 */
export type Steps<Result> = Generator<void, Result, void>;

export function finish<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
