import { fieldError } from '../../../errors.js';
import type { Model } from '../../core/model.js';
import type { Plan } from '../../core/plan.js';
import type { Policy } from '../../core/policy.js';
import type { StateRange } from '../../core/state.js';
import { longestImpactTime } from './grid/factors.js';
import { checkSize } from './limits.js';
import { ExactStockPolicy } from './policy.js';
import { type ExactStockProblem, effectiveImpact, neutralFillRate, scaleProblem } from './problem.js';
import type { ExactStockTable } from './solve.js';

/** A table covers each factor from 0 to a tier: `first` times the factor's usual level, widened by `ratio` as needed. */
interface Tiers {
  readonly field: string;
  readonly first: number;
  readonly ratio: number;
  readonly count: number;
}

const VARIANCE_TIERS: Tiers = { field: 'state.variance', first: 8, ratio: 8, count: 10 };
const IMPACT_TIERS: Tiers = { field: 'state.impact', first: 1.5, ratio: 2, count: 16 };

interface Remembered {
  readonly maxVariance: number;
  readonly maxImpact: number;
  readonly plan: Plan<Policy>;
}

// A preset is one object for all its requests. Its last plan is kept, which holds no table.
const lastPlans = new WeakMap<Model, Remembered>();

// An entry in a WeakMap costs more than a plan does, so a model that serves one request is not given one.
const recentModels = new Array<Model | undefined>(32).fill(undefined);
let oldestModel = 0;

function isReused(model: Model): boolean {
  if (recentModels.includes(model)) return true;
  recentModels[oldestModel] = model;
  oldestModel = (oldestModel + 1) % recentModels.length;
  return false;
}

/** The exact policy of a unit model with a finite limit of at least one order, for every state in `range`. */
export function planExactStock(model: Model, range: StateRange): Plan<Policy> {
  const maxVariance = tierFor(range.maxVariance, usualVariance(model), VARIANCE_TIERS);
  const maxImpact = tierFor(range.maxImpact, usualImpact(model), IMPACT_TIERS);
  const span = spanFor(model, range.earliestTime);
  const last = lastPlans.get(model);
  if (last?.maxVariance === maxVariance && last.maxImpact === maxImpact) return last.plan;
  const problem = scaleProblem(model, maxVariance, maxImpact, span);
  checkSize(problem);
  const plan: Plan<Policy> = {
    solves: [{ solver: 'exact_stock', key: keyOf(problem), problem }],
    build: (tables) => new ExactStockPolicy(model, problem, tables[0] as ExactStockTable),
  };
  if (last !== undefined || isReused(model)) lastPlans.set(model, { maxVariance, maxImpact, plan });
  return plan;
}

/** The level of ν around which the tiers lie, or 0 if ν plays no part. */
function usualVariance(model: Model): number {
  const impact = effectiveImpact(model);
  if (model.riskAversion === 0 && impact.kind !== 'coordinated') return 0;
  if (model.longRunVariance > 0) return model.longRunVariance;
  if (impact.kind === 'coordinated') return 10 * impact.varianceFloor;
  // With no α, take the ν at which holding ten orders costs about what the fills earn.
  return neutralFillRate(model) / (50 * model.arrivalDecay * model.riskAversion);
}

/** The level of η around which the tiers lie, or 0 if η is not a factor. */
function usualImpact(model: Model): number {
  const impact = effectiveImpact(model);
  if (impact.kind !== 'stochastic') return 0;
  return impact.size > 0 ? impact.size : 1 / (10 * model.arrivalDecay * model.inventoryLimit);
}

/** The longest time to the horizon that the table covers: all of it, unless stochastic impact spreads too far. */
function spanFor(model: Model, earliestTime: number): number {
  const { horizon } = model;
  const impact = effectiveImpact(model);
  if (impact.kind !== 'stochastic' || horizon === Infinity) return horizon;
  const longest = longestImpactTime(impact.drift, impact.volatility);
  if (horizon - earliestTime <= longest) return Math.min(horizon, longest);
  const description =
    `must be from ${horizon - longest} to ${horizon} for the exact method, got ${earliestTime}: over a longer time ` +
    'model.impact.drift and model.impact.volatility spread the impact too far. model.openEnded has no such bound';
  throw fieldError([{ field: 'state.time', description }], 'STATE_OUT_OF_RANGE', 'OUT_OF_RANGE');
}

function tierFor(wanted: number, usual: number, { field, first, ratio, count }: Tiers): number {
  let tier = first * usual;
  for (let used = 1; tier > 0 && wanted > tier; used++) {
    if (used === count) {
      const description = `must be from 0 to ${tier} for the exact method with this model, got ${wanted}`;
      throw fieldError([{ field, description }], 'STATE_OUT_OF_RANGE', 'OUT_OF_RANGE');
    }
    tier *= ratio;
  }
  return tier;
}

const keyNumbers = new Float64Array(17);
const keyBytes = Buffer.from(keyNumbers.buffer);

/** The problem's bits, which are several times cheaper to write out than its decimals. */
function keyOf(problem: ExactStockProblem): string {
  const { impact } = problem;
  keyNumbers.fill(0);
  keyNumbers[0] = problem.limit;
  keyNumbers[1] = problem.duration;
  keyNumbers[2] = problem.holdingRisk;
  keyNumbers[3] = problem.meanReversion;
  keyNumbers[4] = problem.longRunVariance;
  keyNumbers[5] = problem.volOfVariance;
  keyNumbers[6] = problem.fee;
  keyNumbers[7] = Number(problem.absoluteClearing);
  keyNumbers[8] = problem.impactRisk;
  keyNumbers[9] = problem.impactCost;
  keyNumbers[10] = problem.maxVariance;
  keyNumbers[11] = problem.maxImpact;
  keyNumbers[12] = problem.tolerance;
  keyNumbers[16] = problem.drift;
  if (impact.kind === 'constant') keyNumbers[13] = impact.size;
  else if (impact.kind === 'coordinated') keyNumbers.set([impact.product, impact.varianceFloor], 13);
  else if (impact.kind === 'stochastic') keyNumbers.set([impact.drift, impact.volatility, impact.correlation], 13);
  return `exact_stock:${impact.kind}:${keyBytes.toString('base64')}`;
}
