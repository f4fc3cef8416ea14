import { VolquoteError } from '../../../errors.js';
import type { VarianceProcess } from '../../core/model.js';
import { varianceWeight } from '../affine-variance.js';
import { MoveScale, TAIL_SHARE } from './move-scale.js';
import type { OptionProblem } from './problem.js';
import { TimeAxis } from './time-axis.js';

/** Neighbouring tiers of variance, and of time, differ by this factor. */
export const TIER = 16;

const MONEYNESS_STEP = 0.11;
const VARIANCE_STEP = 0.36;
/** In units of the move's scale: far enough for the heaviest tails. */
const MONEYNESS_REACH = 40;
/** The variance axis is even below this share of the typical variance, and geometric above. */
const VARIANCE_KNEE = 1 / 4096;
/** The first row lies this far up the even part rather than at 0, where the move may have no scale. */
const FIRST_ROW = 1e-9;
const BASE_PACE = 8;
const MAX_NODES = 2_500_000;

/**
 * The grid of both option solvers. Its columns are y = (s − K)/√W, where W is the `MoveScale` of the option's life, so the
 * grid narrows with the payoff's kink as expiry nears and one table serves every life.
 */
export class GridShape {
  readonly columns: number;
  readonly rows: number;
  /** From the option's expiry. */
  readonly lives: TimeAxis;
  /** From the table's end. */
  readonly times: TimeAxis;
  /** y = core·sinh(columnStep·(column − middle)) */
  readonly core: number;
  readonly columnStep: number;
  /** ν = knee·(e^(rowStep·row) − 1), and never below `leastVariance`. */
  readonly knee: number;
  readonly rowStep: number;
  readonly leastVariance: number;

  constructor(problem: OptionProblem) {
    const { typicalVariance: typical, volOfVariance: xi, meanReversion: theta, refinement, span } = problem;
    const life = span + problem.gap;
    const pricing = new MoveScale(problem, problem.variancePremium, TAIL_SHARE).over(life);
    const real = new MoveScale(problem, 0, TAIL_SHARE).over(life);
    // How far each premium takes the variance from its real-world course.
    const growth = Math.max(-(theta + problem.variancePremium) * life, 0);
    const push = (riskPriceDrift(problem, problem.volatilityRiskPrice) * real.weight) / 2;
    const pushed = Math.abs(push) / Math.sqrt(typical + xi * xi * real.weight);
    const widening = Math.sqrt(real.at(typical) / pricing.at(typical));

    // Without Feller the variance lingers near 0, and the law of the move has a peak of this relative width.
    const peak = (typical + theta * problem.longRunVariance * life) / (xi * Math.sqrt(pricing.at(typical)));
    this.core = (Math.min(Math.max(peak / 4, 0.05), 0.7) * Math.min(widening, 1)) / (push > 0 ? 1 + pushed : 1);
    const reach = MONEYNESS_REACH * Math.max(widening, 1) * (push < 0 ? 1 + pushed : 1);
    this.columnStep = MONEYNESS_STEP / refinement;
    this.columns = 2 * Math.ceil(Math.asinh(reach / this.core) / this.columnStep) + 1;

    // √ν diffuses at ξ/2.
    const reverted = -problem.longRunVariance * Math.expm1(-theta * life);
    const spread =
      2.5 * xi * Math.sqrt(Math.max(real.weight, varianceWeight(Math.abs(theta + problem.variancePremium), life)));
    const highest = (Math.sqrt(TIER * typical + reverted) + spread + Math.max(-push, 0)) ** 2;
    const top = 2 * highest * Math.exp(Math.min(growth, 4));
    this.knee = VARIANCE_KNEE * typical;
    this.leastVariance = FIRST_ROW * this.knee;
    this.rowStep = VARIANCE_STEP / refinement;
    this.rows = Math.ceil(Math.log1p(top / this.knee) / this.rowStep) + 1;

    const pace = BASE_PACE * (1 + growth / 4 + Math.min(pushed, 4) / 2);
    // A strong cross term is explicit in the scheme, and so asks for shorter steps.
    const density = refinement * (1 + problem.correlation ** 2 * Math.min((xi * xi * real.weight) / (4 * typical), 1));
    this.lives = new TimeAxis(problem.shortest, life, pace, density);
    this.times = new TimeAxis(problem.shortest, span, pace, density);
  }

  columnOf(y: number): number {
    return Math.asinh(y / this.core) / this.columnStep + (this.columns - 1) / 2;
  }

  /** y at a column. */
  moneynessAt(column: number): number {
    return this.core * Math.sinh(this.columnStep * (column - (this.columns - 1) / 2));
  }

  varianceAt(row: number): number {
    return this.knee * Math.expm1(this.rowStep * row);
  }

  rowOf(variance: number): number {
    return Math.log1p(variance / this.knee) / this.rowStep;
  }
}

/** λ^ν/√ν for the price of volatility risk (Proposition 3). */
export function riskPriceDrift({ volOfVariance, correlation }: VarianceProcess, volatilityRiskPrice: number): number {
  return volOfVariance * Math.sqrt(1 - correlation * correlation) * volatilityRiskPrice;
}

/** The problem's grid, unless it is too large to solve. */
export function shapeOf(problem: OptionProblem): GridShape {
  const shape = new GridShape(problem);
  const nodes = shape.columns * shape.rows * Math.max(shape.lives.count, shape.times.count);
  if (nodes <= MAX_NODES * problem.refinement ** 3) return shape;
  throw new VolquoteError({
    status: 'INVALID_ARGUMENT',
    reason: 'PROBLEM_TOO_LARGE',
    message:
      `the option's grid would pass the limit of ${MAX_NODES} nodes: model.meanReversion (${problem.meanReversion}), ` +
      `model.volOfVariance (${problem.volOfVariance}), model.option.variancePremium (${problem.variancePremium}) or ` +
      `model.option.volatilityRiskPrice (${problem.volatilityRiskPrice}) is too large for a state.variance near ` +
      `${problem.typicalVariance} and up to ${problem.span + problem.gap} left to model.option.maturity`,
  });
}
