import { BackwardDifferences, type Past } from '../../../numerics/backward-differences.js';
import type { Axis } from './grid/axis.js';
import type { FactorGrid } from './grid/factor-grid.js';
import type { ExactStockProblem } from './problem.js';
import { FlatValueEquation } from './step/flat-value-equation.js';
import type { InventoryLines } from './step/inventory-lines.js';
import { SlopeEquation } from './step/slope-equation.js';

/** How finely a march steps. */
export interface Stepping {
  /** The error that one step may add to a slope, and relatively to the value. */
  readonly tolerance: number;
  /**
   * No step is shortened below this share of the time so far. Large impact sends shocks through the inventories, and
   * following each one across each node would take thousands of steps on a grid that cannot resolve them.
   */
  readonly leastShare: number;
  /** The march takes at least this many steps, evenly in the logarithm of time. */
  readonly leastCount: number;
  /** However long the horizon, no step is longer than this share of the time so far. */
  readonly mostShare: number;
}

/** Where a march ended, for another to go on from on its own grid of ν. */
export interface Progress {
  readonly varianceAxis: Axis;
  readonly slopes: Past;
  readonly values: Past;
  readonly time: number;
  readonly step: number;
  readonly steps: number;
  readonly forcedSteps: number;
  readonly settled: boolean;
  readonly onset: number;
}

const ORDER = 4;
/** The fourth-order formula is stable while each step is less than 1.28 times the last. */
const MAX_GROWTH = 1.22;
const SAFETY = 0.85;
const MOST_SHRINKING = 0.3;
/** The first steps are tiny and of low order, and may double. */
const STARTING_STEPS = 7;
/** The first step is of first order. As a share of the onset, it is this much below the floor on later steps. */
const FIRST_STEP = 0.005;
/** Each implicit equation is solved to this share of a step's tolerance. */
const SOLVE_SHARE = 0.2;
const LEAST_SOLVE_SCALE = 1e-4;
/** On the way to an open-ended limit only the end matters: steps are of first order, and grow by this factor. */
const OPEN_ENDED_GROWTH = 1.6;
const FIRST_OPEN_ENDED_STEP = 1e-3;
/** The value is wanted to a relative accuracy, down to this share of what a risk-neutral dealer would earn. */
export const NEGLIGIBLE_VALUE = 0.01;

/** Steps the equation back over one span of time, each step as long as its error allows. */
export class March {
  /** The time to the horizon so far. */
  time = 0;
  steps = 0;
  /** The steps that erred by more than the tolerance, and passed only because of the floor on their length. */
  forcedSteps = 0;
  /** The slopes have reached their limit and are no longer stepped. */
  settled = false;
  readonly openEnded: boolean;
  private readonly until: number;
  private readonly grid: FactorGrid;
  private readonly tolerance: number;
  private readonly leastShare: number;
  /** The time in which ν or the fastest slope starts to move, and the longest step as a share of the time since. */
  private readonly onset: number;
  private readonly mostShare: number;
  private readonly lines: InventoryLines;
  private readonly slopeEquation: SlopeEquation;
  private readonly valueEquation: FlatValueEquation;
  private readonly slopeHistory: BackwardDifferences;
  private readonly valueHistory: BackwardDifferences;
  private readonly valueWeights: Float64Array;
  private readonly fillRates: Float64Array;
  private step: number;
  private checkpoint: { time: number; readonly slopes: Float64Array } | undefined;
  private readonly slowestTime: number;

  constructor(
    problem: ExactStockProblem,
    grid: FactorGrid,
    lines: InventoryLines,
    { tolerance, leastShare, leastCount, mostShare }: Stepping,
    until: number,
    from: Progress | undefined,
  ) {
    this.until = until;
    this.grid = grid;
    this.tolerance = tolerance;
    this.leastShare = leastShare;
    this.openEnded = problem.duration === Infinity;
    this.lines = lines;
    this.slopeEquation = new SlopeEquation(grid, this.lines);
    this.valueEquation = new FlatValueEquation(grid);
    const { space } = grid;
    this.slopeHistory = new BackwardDifferences(space, lines.size, this.openEnded ? 1 : ORDER, true);
    lines.terminalSlopes(this.slopeHistory.latest);
    this.valueHistory = new BackwardDifferences(space, grid.size, ORDER, true);
    this.valueWeights = space.doubles(grid.size);
    this.fillRates = space.doubles(grid.size);
    this.slowestTime = slowestTime(problem, grid);
    const { duration } = problem;
    this.onset = from?.onset ?? Math.min(Math.exp(-this.lines.logInitialRate()), 1 / problem.meanReversion, duration);
    this.mostShare = Math.min(Math.log1p(duration / this.onset) / leastCount, mostShare);
    this.step = this.openEnded ? FIRST_OPEN_ENDED_STEP : FIRST_STEP * leastShare * this.onset;
    if (from === undefined) return;
    const carry = grid.interpolator(from.varianceAxis);
    this.slopeHistory.resume(from.slopes, carry);
    this.valueHistory.resume(from.values, carry);
    this.time = from.time;
    this.step = from.step;
    this.steps = from.steps;
    this.forcedSteps = from.forcedSteps;
    this.settled = from.settled;
  }

  /** U(q + 1) − U(q) at each edge and node. */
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
    return this.openEnded ? this.settled : this.time >= this.until;
  }

  /** Whether the next try is meant to be the last. */
  get almostFinished(): boolean {
    return this.until - this.time <= this.step;
  }

  /** A copy, which outlives the workspace. */
  progress(): Progress {
    const { time, step, steps, forcedSteps, settled, onset } = this;
    const pasts = { slopes: this.slopeHistory.save(), values: this.valueHistory.save() };
    return { varianceAxis: this.grid.varianceAxis, ...pasts, time, step, steps, forcedSteps, settled, onset };
  }

  /** Tries one step. Returns false if it was rejected, and the next try is shorter. */
  tryStep(): boolean {
    const left = this.until - this.time;
    const step = left <= this.step ? left : Math.min(this.step, left / 2);
    const time = step === left ? this.until : this.time + step;
    const error = this.attempt(time);
    const least = this.leastShare * this.time;
    const accepted = error <= 1 || (error < Infinity && this.step <= least);
    this.step = this.nextStep(step, error, accepted ? time : this.time);
    if (!accepted) return false;
    if (error > 1) this.forcedSteps++;
    this.time = time;
    this.steps++;
    if (!this.openEnded) this.valueHistory.accept();
    if (!this.settled) {
      this.slopeHistory.accept();
      this.settled = this.hasSettled();
    }
    return true;
  }

  /** Solves a step to `time`, and returns its error over the tolerance, or Infinity if an iteration failed. */
  private attempt(time: number): number {
    const slopeError = this.settled ? 0 : this.stepSlopes(time);
    if (slopeError === Infinity || this.openEnded) return slopeError;
    return Math.max(slopeError, this.stepValues(time));
  }

  private nextStep(step: number, error: number, from: number): number {
    if (error === Infinity) return MOST_SHRINKING * step;
    if (this.openEnded) return OPEN_ENDED_GROWTH * step;
    const ideal = step * Math.max(SAFETY * error ** (-1 / (this.valueHistory.order + 1)), MOST_SHRINKING);
    const stable = step * (this.steps < STARTING_STEPS ? 2 : MAX_GROWTH);
    return Math.min(Math.max(ideal, this.leastShare * from), stable, this.mostShare * (this.onset + from));
  }

  private stepSlopes(time: number): number {
    const { slopeHistory: history, slopeEquation, lines, tolerance } = this;
    const farthest = history.prepare(time);
    const { known, latest, predicted, trial, implicitStep } = history;
    const guess = this.steps > 0 && farthest <= 1 ? predicted : trial;
    if (this.steps === 0) lines.calm(latest, time, trial);
    else if (guess === trial) lines.approach(latest, predicted, implicitStep, trial);
    // Near the horizon the value is as small as the time, and the slopes are part of it.
    const allowed = SOLVE_SHARE * tolerance * (this.openEnded ? 1 : Math.min(Math.max(time, LEAST_SOLVE_SCALE), 1));
    if (!slopeEquation.solve(known, implicitStep, guess, trial, allowed)) return Infinity;
    // The first step has nothing to be compared with.
    return this.steps > 0 && !this.openEnded ? history.localError(this.grid.importance) / tolerance : 0;
  }

  private stepValues(time: number): number {
    const { valueHistory: history, valueWeights: weights, grid, fillRates } = this;
    history.prepare(time);
    this.lines.flatFillRates(this.settled ? this.slopes : this.slopeHistory.trial, fillRates);
    grid.space.addMultiple(history.known, history.known, history.implicitStep, fillRates);
    history.trial.set(history.predicted);
    const negligible = NEGLIGIBLE_VALUE * time;
    for (let node = 0; node < weights.length; node++) {
      weights[node] = grid.valueImportance[node] / (Math.abs(history.known[node]) + negligible);
    }
    const allowed = (SOLVE_SHARE * this.tolerance) / grid.space.largest(weights, grid.valueImportance);
    if (!this.valueEquation.solve(history.known, history.implicitStep, history.trial, allowed)) return Infinity;
    // The first step's error is a fixed share of so small a value, which shorter steps after it cannot mend.
    return this.steps >= STARTING_STEPS ? history.localError(weights) / this.tolerance : 0;
  }

  /** Whether the slopes stood still while the time doubled, from a time by which even the slowest mode has moved. */
  private hasSettled(): boolean {
    const { checkpoint, slopes, time, grid } = this;
    if (checkpoint === undefined) {
      if (time >= this.slowestTime) this.checkpoint = { time, slopes: grid.space.doublesOf(slopes) };
      return false;
    }
    if (time < 2 * checkpoint.time) return false;
    const moved = grid.space.largestGap(slopes, checkpoint.slopes, grid.importance);
    checkpoint.time = time;
    checkpoint.slopes.set(slopes);
    return moved < this.tolerance;
  }
}

/** With no holding cost the inventory crosses the lattice in limit², or more slowly if impact deters its fills. */
function slowestTime({ limit, impactRisk, impactCost }: ExactStockProblem, { impact, importance }: FactorGrid): number {
  const eta = impact.reduce((most, size, node) => (importance[node] < 1 ? most : Math.max(most, Math.abs(size))), 0);
  return limit * limit * Math.exp(Math.min((eta * (impactRisk * eta + impactCost)) / 2, 20));
}
