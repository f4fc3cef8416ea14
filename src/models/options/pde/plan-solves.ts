import type { PricingModel, VarianceProcess } from '../../core/model.js';
import type { Solve } from '../../core/plan.js';
import type { StateRange } from '../../core/state.js';
import { varianceWeight } from '../affine-variance.js';
import { shapeOf, TIER } from './grid-shape.js';
import type { OptionProblem } from './problem.js';

/** A span is cut down only while it is longer than this many of the model's own time scales. */
const MODERATE_SPAN = 4;
const SHORTEST_SHARE = 1e-7;
/** No tier lies far below this share of ξ²τ: a variance so small is either absorbed or forgotten at once. */
const LEAST_VARIANCE_SHARE = 1e-5;

/** α for all ordinary states, and otherwise α times a power of `TIER`. */
function varianceTier(model: VarianceProcess, maxVariance: number, remaining: number): number {
  const { meanReversion: theta, longRunVariance: alpha, volOfVariance: xi } = model;
  const weight = varianceWeight(theta, remaining);
  const level = Math.max(maxVariance, 0.5 * theta * alpha * weight);
  if (alpha > 0 && level <= alpha * TIER && (level === 0 || level * TIER * TIER >= alpha)) return alpha;
  const anchor = alpha || 1;
  const resolved = Math.max(level, LEAST_VARIANCE_SHARE * xi * xi * weight) || anchor;
  return anchor * TIER ** Math.floor(Math.log(resolved / anchor) / Math.log(TIER));
}

/** The problem whose table ends at `end`, the horizon or the maturity, and holds `range`. */
function problemOf(model: PricingModel, end: number, range: StateRange): OptionProblem {
  const { meanReversion, longRunVariance, volOfVariance, correlation } = model;
  const { variancePremium, volatilityRiskPrice, maturity } = model.option;
  const gap = maturity - end;
  const remaining = end - range.earliestTime;
  const typicalVariance = varianceTier(model, range.maxVariance, remaining > 0 ? remaining + gap : maturity);
  // The fastest rate at which the solution changes its shape.
  const rate = Math.max(
    meanReversion + Math.abs(variancePremium),
    (volOfVariance * volOfVariance) / typicalVariance,
    (volOfVariance * Math.abs(volatilityRiskPrice)) / Math.sqrt(typicalVariance),
    gap > 0 ? 0.01 / Math.max(gap, 1e-9 * end) : 0,
  );
  // The clock may be far larger than the time left, as with epoch seconds.
  let span = Math.max(end, remaining) || 1;
  while (remaining * TIER <= span && span * rate > MODERATE_SPAN) span /= TIER;
  // A premium that drives the variance away makes the grid grow fast with the span, so little is spared then.
  const strain = Math.max(-(meanReversion + variancePremium), volOfVariance > 0 ? volatilityRiskPrice ** 2 : 0);
  while (remaining * 2 <= span && span * strain > MODERATE_SPAN) span /= 2;
  return {
    meanReversion,
    longRunVariance,
    volOfVariance,
    correlation,
    variancePremium,
    volatilityRiskPrice,
    typicalVariance,
    span,
    gap,
    shortest: SHORTEST_SHARE * Math.min(span, 1 / rate),
    refinement: 1,
  };
}

function sameProblem(a: OptionProblem, b: OptionProblem): boolean {
  return (
    a.meanReversion === b.meanReversion &&
    a.longRunVariance === b.longRunVariance &&
    a.volOfVariance === b.volOfVariance &&
    a.correlation === b.correlation &&
    a.variancePremium === b.variancePremium &&
    a.volatilityRiskPrice === b.volatilityRiskPrice &&
    a.typicalVariance === b.typicalVariance &&
    a.span === b.span &&
    a.gap === b.gap &&
    a.shortest === b.shortest
  );
}

/** Checking a problem's size and printing its key cost as much as a quote, so the last few are kept. */
const RECENT_SOLVES = 16;
const recent: { readonly problem: OptionProblem; readonly solves: readonly Solve[] }[] = [];

/** The one solve whose table ends at `end` and holds `range`. Refuses a problem that is too large. */
export function optionSolves(
  solver: 'option_price' | 'option_risk',
  model: PricingModel,
  end: number,
  range: StateRange,
): readonly Solve[] {
  const problem = problemOf(model, end, range);
  for (const entry of recent) {
    if (entry.solves[0].solver === solver && sameProblem(entry.problem, problem)) return entry.solves;
  }
  shapeOf(problem);
  const solves = [{ solver, key: `${solver} ${Object.values(problem).join(' ')}`, problem }];
  if (recent.unshift({ problem, solves }) > RECENT_SOLVES) recent.pop();
  return solves;
}
