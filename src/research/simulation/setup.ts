import { avellanedaStoikovPolicy, inactivePolicy, symmetricPolicy } from '../../models/benchmarks.js';
import { inOrders, type Model, unitModel } from '../../models/core/model.js';
import { type Plan, readyPlan } from '../../models/core/plan.js';
import type { Policy } from '../../models/core/policy.js';
import type { MarketState, StateRange } from '../../models/core/state.js';
import { planPolicy } from '../../models/plan-policy.js';
import { venueRules } from '../../quoting/venue/venue-rules.js';
import { likelyRange } from './market/state-range.js';
import { TimeGrid } from './market/time-grid.js';
import type { PathSetup } from './path-simulator.js';
import type { ExperimentSpec } from './spec.js';
import type { StrategySetting } from './task.js';

function planStrategy(setting: StrategySetting, model: Model, start: MarketState, range: StateRange): Plan<Policy> {
  switch (setting.strategy) {
    case 'symmetric':
      return readyPlan(symmetricPolicy(setting.spread ?? Infinity, setting.optionSpread));
    case 'avellaneda_stoikov':
      return readyPlan(avellanedaStoikovPolicy(model, start.variance));
    case 'inactive':
      return readyPlan(inactivePolicy);
    default:
      return planPolicy(model, setting.strategy, range);
  }
}

/** Restates an experiment in whole orders from the target position, with one strategy's policy. */
export function planSetup(experiment: ExperimentSpec, setting: StrategySetting): Plan<PathSetup> {
  const { state, venue, scheme, steps, seed } = experiment;
  const z = experiment.model.orderSize;
  const { targetInventory } = experiment.model;
  const model = unitModel({ ...experiment.model, targetInventory: 0 });
  const target = inOrders(targetInventory, z);
  const start = {
    ...state,
    inventory: inOrders(state.inventory - targetInventory, z),
    optionInventory: inOrders(state.optionInventory, z),
  };
  const range = likelyRange(model, start);
  const grid = new TimeGrid(state.time, model.horizon, steps);
  const plan = planStrategy(setting, model, start, range);
  const venues = venue && {
    stock: { rules: venueRules(venue.stock), orderSize: z },
    option: { rules: venueRules(venue.option), orderSize: z },
  };
  const solved = plan.solves.length > 0;
  return {
    solves: plan.solves,
    build: (tables) => ({
      model,
      start,
      target,
      venues,
      policy: plan.build(tables),
      range,
      solved,
      scheme,
      grid,
      seed,
    }),
  };
}
