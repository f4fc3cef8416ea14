/** The step in r at density 1. Near the end of the table it makes each time e^0.4 times the last. */
const STEP = 0.2;

/**
 * Times τ = span·(softplus(r)/pace)² at even steps of r: geometric near 0, where the solution is self-similar, and even
 * in √τ further out. Positions count steps from `shortest`.
 */
export class TimeAxis {
  readonly count: number;
  private readonly start: number;
  private readonly step: number;

  constructor(
    shortest: number,
    private readonly span: number,
    private readonly pace: number,
    density: number,
  ) {
    this.start = this.coordinate(shortest);
    const length = this.coordinate(span) - this.start;
    this.count = Math.ceil((density * length) / STEP) + 1;
    this.step = length / (this.count - 1);
  }

  time(position: number): number {
    const r = this.start + position * this.step;
    return this.span * ((Math.max(r, 0) + Math.log1p(Math.exp(-Math.abs(r)))) / this.pace) ** 2;
  }

  /** dτ/d(position) at time τ. */
  spacing(tau: number): number {
    const softplus = this.pace * Math.sqrt(tau / this.span);
    return (-2 * tau * this.step * Math.expm1(-softplus)) / softplus;
  }

  position(tau: number): number {
    // Rounding must not carry the span itself off the axis.
    const position = (this.coordinate(tau) - this.start) / this.step;
    return tau <= this.span ? Math.min(position, this.count - 1) : position;
  }

  private coordinate(tau: number): number {
    const softplus = this.pace * Math.sqrt(tau / this.span);
    return softplus + Math.log(-Math.expm1(-softplus));
  }
}
