import type { Strategy } from '../../models/benchmarks.js';
import { avellanedaStoikovPolicy, inactivePolicy, symmetricPolicy } from '../../models/benchmarks.js';
import type { Method, Model } from '../../models/core/model.js';
import { closedDistances, type Policy } from '../../models/core/policy.js';
import { type MarketState, rangeOf } from '../../models/core/state.js';
import { planPolicy } from '../../models/plan-policy.js';
import { resolvePlan } from '../../models/solvers.js';
import type { BacktestSettings } from './spec.js';

/** The policy for states with this state's variance. */
export type PolicySource = (state: MarketState) => Policy;

/** The state before any book is seen. The data say nothing of a stochastic η, so it stays at the model's size. */
function startingState({ impact }: Model, settings: BacktestSettings): MarketState {
  return {
    midPrice: 0,
    variance: settings.initialVariance,
    inventory: settings.initialInventory,
    optionInventory: 0,
    time: 0,
    impact: impact.kind === 'stochastic' ? impact.size : 0,
  };
}

export function policySource(strategy: Strategy, model: Model, settings: BacktestSettings): PolicySource {
  const fixed =
    (policy: Policy): PolicySource =>
    () =>
      policy;
  // Planned state by state, as the service does, so that a solved policy reads the same table as a served quote.
  const planned =
    (method: Method): PolicySource =>
    (state) =>
      resolvePlan(planPolicy(model, method, { ...rangeOf(state), earliestTime: 0 }));
  switch (strategy) {
    case 'inactive':
      return fixed(inactivePolicy);
    case 'avellaneda_stoikov':
      return fixed(avellanedaStoikovPolicy(model, settings.initialVariance));
    case 'symmetric': {
      const flat = { ...startingState(model, settings), inventory: 0 };
      const distances = closedDistances();
      planned('asymptotic')(flat).distances(flat, distances);
      return fixed(symmetricPolicy(settings.symmetricSpread ?? distances.bid + distances.ask));
    }
    default:
      return planned(strategy);
  }
}

/** Whether a strategy is one of the service's methods, and not a benchmark. */
export function isMethod(strategy: Strategy): strategy is Method {
  return strategy === 'closed_form' || strategy === 'asymptotic' || strategy === 'exact';
}
