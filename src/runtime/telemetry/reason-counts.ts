import type { Counter } from 'prom-client';

/** Counts warnings or withheld sides by their reasons, which are the service's own words and never a request's. */
export class ReasonCounts {
  private readonly counts: Map<string, number>;

  /** The series of `watched` reasons start at 0, since an alert cannot see the step that creates a series. */
  constructor(
    private readonly counter: Counter<'reason'>,
    watched: readonly string[],
  ) {
    this.counts = new Map(watched.map((reason) => [reason, 0]));
  }

  /** Every ladder ends somewhere, so its deeper levels are not counted. */
  add(items: readonly { readonly reason: string; readonly level?: number }[] | undefined): void {
    if (items === undefined) return;
    for (const { reason, level = 1 } of items) {
      if (level === 1) this.counts.set(reason, (this.counts.get(reason) ?? 0) + 1);
    }
  }

  /** Moves the counts to the counter, before a scrape. */
  flush(): void {
    for (const [reason, count] of this.counts) {
      this.counter.inc({ reason }, count);
      this.counts.set(reason, 0);
    }
  }
}
