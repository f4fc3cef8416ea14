import { BackwardDifferences, BDF_ORDER } from '../../numerics/backward-differences.js';
import { addMultiple, largestWeighted } from '../../numerics/conjugate-residual.js';
import type { FactorGrid } from './factor-grid.js';
import { FlatValueEquation } from './flat-value-equation.js';
import { InventoryLines } from './inventory-lines.js';
import type { ExactStockProblem } from './problem.js';
import { SlopeEquation } from './slope-equation.js';

/** The fourth-order formula is stable while each step is less than 1.28 times the last. */
const MAX_GROWTH = 1.22;
/** The first steps are tiny and of low order, and may double. */
const STARTING_STEPS = 6;
const MIN_STEPS = 8;
/** A time to the horizon below this share of the horizon cannot be written as T − t, so it needs no accuracy. */
const UNRESOLVED_SHARE = 2 ** -68;
/** Each implicit equation is solved to this share of a step's tolerance. */
const SOLVE_SHARE = 0.1;
/** On the way to an open-ended limit only the end matters, so a step may err by this much. */
const OPEN_ENDED_STEP_ERROR = 0.01;
/** The value is wanted to a relative accuracy, down to this share of what a risk-neutral dealer would earn. */
export const NEGLIGIBLE_VALUE = 0.01;

/** Steps the equation back from the horizon on one grid, each step as long as its error allows. */
export class March {
  /** The time to the horizon so far. */
  time = 0;
  /** The slopes have reached their limit and are no longer stepped. */
  settled = false;
  private readonly problem: ExactStockProblem;
  private readonly grid: FactorGrid;
  private readonly tolerance: number;
  private readonly lines: InventoryLines;
  private readonly slopeEquation: SlopeEquation;
  private readonly valueEquation: FlatValueEquation;
  private readonly slopeHistory: BackwardDifferences;
  private readonly valueHistory: BackwardDifferences;
  private readonly scratch: Float64Array;
  private readonly fillRates: Float64Array;
  private step: number;
  private steps = 0;
  private checkpoint: { time: number; slopes: Float64Array } | undefined;

  /** `tolerance` bounds the error that one step adds to a slope, and relatively to the value. */
  constructor(problem: ExactStockProblem, grid: FactorGrid, tolerance: number) {
    this.problem = problem;
    this.grid = grid;
    this.tolerance = tolerance;
    this.lines = new InventoryLines(problem, grid);
    this.slopeEquation = new SlopeEquation(grid, this.lines);
    this.valueEquation = new FlatValueEquation(grid);
    this.slopeHistory = new BackwardDifferences(this.lines.terminalSlopes());
    this.valueHistory = new BackwardDifferences(new Float64Array(grid.size));
    this.scratch = new Float64Array(this.slopes.length);
    this.fillRates = new Float64Array(grid.size);
    const { duration } = problem;
    const resolved = Math.sqrt(tolerance) * Math.exp(-this.lines.logInitialRate());
    const shortest = duration === Infinity ? 1e-3 : duration * UNRESOLVED_SHARE;
    this.step = Math.min(Math.max(resolved / 2, shortest), duration / MIN_STEPS ** 2);
  }

  /** U(q + 1) − U(q) at each node and edge. */
  get slopes(): Float64Array {
    return this.slopeHistory.latest;
  }

  /** U(0) at each node; 0 when open-ended. */
  get flatValues(): Float64Array {
    return this.valueHistory.latest;
  }

  get work(): number {
    return this.slopeEquation.work + this.valueEquation.work;
  }

  get finished(): boolean {
    return this.problem.duration === Infinity ? this.settled : this.time >= this.problem.duration;
  }

  /** Tries one step. Returns false if it was rejected, and the next try is shorter. */
  tryStep(): boolean {
    const { duration } = this.problem;
    const left = duration - this.time;
    const step = left <= this.step ? left : Math.min(this.step, left / 2);
    const time = step === left ? duration : this.time + step;
    const slopeError = this.settled ? 0 : this.stepSlopes(time);
    const error = slopeError > 1 || duration === Infinity ? slopeError : Math.max(slopeError, this.stepValues(time));
    const order = Math.min(Math.max(this.steps, 1), BDF_ORDER);
    const growth = Math.max(0.85 * error ** (-1 / (order + 1)), 0.3);
    this.step = Math.min(step * Math.min(growth, this.steps < STARTING_STEPS ? 2 : MAX_GROWTH), duration / MIN_STEPS);
    if (error > 1) return false;
    this.time = time;
    this.steps++;
    if (duration < Infinity) this.valueHistory.accept();
    if (!this.settled) {
      this.slopeHistory.accept();
      this.settled = this.hasSettled();
    }
    return true;
  }

  /** Returns the step's error over its allowance. */
  private stepSlopes(time: number): number {
    const { slopeHistory: history, slopeEquation, lines, scratch, tolerance } = this;
    history.prepare(time);
    history.trial.set(history.latest);
    if (this.steps === 0) lines.calm(history.trial, time);
    else {
      scratch.set(history.predicted);
      addMultiple(scratch, -1, history.latest);
      lines.advance(history.trial, scratch, history.implicitStep);
    }
    if (!slopeEquation.solve(history.known, history.implicitStep, history.trial, SOLVE_SHARE * tolerance)) {
      return Infinity;
    }
    if (!this.isMeasured(time)) return 0;
    const allowance = this.problem.duration === Infinity ? OPEN_ENDED_STEP_ERROR : tolerance;
    return history.localError(slopeEquation.weights) / allowance;
  }

  private stepValues(time: number): number {
    const { valueHistory: history, grid, fillRates } = this;
    history.prepare(time);
    this.lines.flatFillRates(this.settled ? this.slopes : this.slopeHistory.trial, fillRates);
    addMultiple(history.known, history.implicitStep, fillRates);
    history.trial.set(history.predicted);
    const negligible = NEGLIGIBLE_VALUE * time;
    const weights = grid.importance.map((weight, node) => weight / (Math.abs(history.known[node]) + negligible));
    const allowed = (SOLVE_SHARE * this.tolerance) / largestWeighted(weights, grid.importance);
    if (!this.valueEquation.solve(history.known, history.implicitStep, history.trial, allowed)) return Infinity;
    return this.steps >= 2 && this.isMeasured(time) ? history.localError(weights) / this.tolerance : 0;
  }

  /** Whether a step to `time` can and must be held to the tolerance. The first has nothing to be compared with. */
  private isMeasured(time: number): boolean {
    const { duration } = this.problem;
    return this.steps > 0 && time > (duration === Infinity ? 1 : duration * UNRESOLVED_SHARE * 16);
  }

  /** Whether the slopes stood still while the time doubled, from a time by which even the slowest mode has moved. */
  private hasSettled(): boolean {
    const { checkpoint, slopes, scratch, time } = this;
    if (checkpoint === undefined ? time < this.slowestTime() : time < 2 * checkpoint.time) return false;
    this.checkpoint = { time, slopes: slopes.slice() };
    if (checkpoint === undefined) return false;
    scratch.set(slopes);
    addMultiple(scratch, -1, checkpoint.slopes);
    return largestWeighted(scratch, this.slopeEquation.weights) < this.tolerance;
  }

  /** With no holding cost the inventory crosses the lattice in limit², or more slowly if impact deters its fills. */
  private slowestTime(): number {
    const { limit, impactRisk, impactCost } = this.problem;
    const { impact, importance } = this.grid;
    const eta = largestWeighted(impact, importance.map(Math.floor));
    return limit * limit * Math.exp(Math.min((eta * (impactRisk * eta + impactCost)) / 2, 20));
  }
}
