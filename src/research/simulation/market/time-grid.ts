/** Curves and sample paths have at most this many intervals. */
const MAX_CURVE_INTERVALS = 250;

/** Equal steps from a start time to the horizon. They have no length when the start is the horizon. */
export class TimeGrid {
  readonly dt: number;
  /** The steps before which curves and sample paths are recorded, ascending from 0 to `steps` (the horizon). */
  readonly curveSteps: readonly number[];

  constructor(
    readonly start: number,
    readonly horizon: number,
    readonly steps: number,
  ) {
    this.dt = (horizon - start) / steps;
    const intervals = Math.min(steps, MAX_CURVE_INTERVALS);
    this.curveSteps = Array.from({ length: intervals + 1 }, (_, point) => Math.round((point * steps) / intervals));
  }

  /** The time after a number of steps, which may be fractional. It never passes the horizon. */
  timeAt(step: number): number {
    return step >= this.steps ? this.horizon : Math.min(this.horizon, this.start + step * this.dt);
  }
}
