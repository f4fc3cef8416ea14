import type { VolquoteError } from '../../../errors.js';
import type { OptionModel } from '../../core/model.js';
import type { Plan } from '../../core/plan.js';
import type { Policy } from '../../core/policy.js';
import type { StateRange } from '../../core/state.js';
import { isSolvable, tooLarge, varianceOutOfRange } from './limits.js';
import { ExactOptionPolicy } from './policy.js';
import { type ExactOptionProblem, exactOptionProblem, spanTier, TIER_RATIO, varianceTier } from './problem.js';
import type { ExactOptionTable } from './solve.js';

// A preset is one object for all its requests. Its last plan is kept, which holds no table.
const lastPlans = new WeakMap<
  OptionModel,
  { readonly tier: number; readonly span: number; readonly plan: Plan<Policy> }
>();

/** Blames the limits if no variance could be served, and otherwise the variance. */
function refusal(model: OptionModel, variance: number, span: number): VolquoteError {
  const problemAt = (tier: number): ExactOptionProblem => exactOptionProblem(model, tier, span);
  let tier = varianceTier(model, 0, span);
  if (!isSolvable(problemAt(tier))) return tooLarge(problemAt(tier));
  while (tier * TIER_RATIO < variance && isSolvable(problemAt(tier * TIER_RATIO))) tier *= TIER_RATIO;
  return varianceOutOfRange(tier, variance);
}

/** The exact policy of a unit model whose limits are finite and at least one order, for every state in `range`. */
export function planExactOption(model: OptionModel, range: StateRange): Plan<Policy> {
  const span = spanTier(model, range.earliestTime);
  const tier = varianceTier(model, range.maxVariance, span);
  const last = lastPlans.get(model);
  if (last?.tier === tier && last.span === span) return last.plan;
  const problem = exactOptionProblem(model, tier, span);
  if (!isSolvable(problem)) throw refusal(model, range.maxVariance, span);
  const plan: Plan<Policy> = {
    solves: [{ solver: 'exact_option', key: `exact_option:${JSON.stringify(problem)}`, problem }],
    build: ([table]) => new ExactOptionPolicy(model, problem, table as ExactOptionTable),
  };
  lastPlans.set(model, { tier, span, plan });
  return plan;
}
