/** The noise correction can overshoot in a short memory. It may take away at most all but this share. */
const MIN_SHARE_OF_PLAIN = 0.1;

/**
 * Follows ν from the moves of the mid over equal intervals, using none but those already seen. It is an exponentially
 * weighted mean of r² + 2 r r′, where r′ is the move before r: the second term cancels bid-ask bounce and rounding.
 */
export class VarianceTracker {
  /** The means with and without the second term. Both are per second, so they outlive a change of interval. */
  corrected: number;
  plain: number;
  /** r′; 0 when the next move does not follow on from it. */
  lastMove = 0;
  readonly interval: number;
  private readonly gain: number;
  private squaredSurprise: number;

  /** `interval` and `halfLife` are in seconds. */
  constructor(initial: number, interval: number, halfLife: number) {
    this.interval = interval;
    this.gain = -Math.expm1((-Math.LN2 * interval) / halfLife);
    this.corrected = initial;
    this.plain = initial;
    // Var(r² + 2 r r′) is 6ν² for Gaussian moves.
    this.squaredSurprise = 6 * initial * initial;
  }

  observe(move: number): void {
    const plain = (move * move) / this.interval;
    const surprise = plain + (2 * move * this.lastMove) / this.interval - this.corrected;
    this.corrected += this.gain * surprise;
    this.plain += this.gain * (plain - this.plain);
    this.squaredSurprise += this.gain * (surprise * surprise - this.squaredSurprise);
    this.lastMove = move;
  }

  /** The same as that many moves of 0, at the cost of one. */
  observeStillness(intervals: number): void {
    const kept = (1 - this.gain) ** intervals;
    this.squaredSurprise = kept * (this.squaredSurprise + (this.corrected ** 2 * (1 - kept)) / (1 - this.gain));
    this.corrected *= kept;
    this.plain *= kept;
    this.lastMove = 0;
  }

  get variance(): number {
    return Math.max(this.corrected, MIN_SHARE_OF_PLAIN * this.plain);
  }

  /** Sampling error, and as much again for lagging behind ν: the two are equal at the best half-life. */
  get standardError(): number {
    return Math.sqrt(this.gain * this.squaredSurprise);
  }
}
