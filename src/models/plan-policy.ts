import { isOptionModel, type Method, type Model, unitModel } from './core/model.js';
import { withOrderSize } from './core/order-size.js';
import { mapPlan, type Plan, readyPlan } from './core/plan.js';
import type { Policy } from './core/policy.js';
import type { StateRange } from './core/state.js';
import { planExactOption } from './options/exact/index.js';
import { planOptionAsymptotic, planOptionClosedForm } from './options/formulas.js';
import { planExactStock } from './stock/exact/index.js';
import { AsymptoticPolicy, ClosedFormPolicy } from './stock/formulas.js';

// Solvers remember their plans by model object, so one model keeps one unit model.
const unitModels = new WeakMap<Model, Model>();

/** The policy of a method, for states in `range`, with inventory in units of the asset. It subtracts the target. */
export function planPolicy(model: Model, method: Method, range: StateRange): Plan<Policy> {
  const { orderSize, targetInventory } = model;
  if (orderSize === 1 && targetInventory === 0) return planUnitPolicy(model, method, range);
  let unit = unitModels.get(model);
  if (unit === undefined) {
    unit = unitModel(model);
    unitModels.set(model, unit);
  }
  return mapPlan(planUnitPolicy(unit, method, range), (policy) => withOrderSize(policy, orderSize, targetInventory));
}

function planUnitPolicy(model: Model, method: Method, range: StateRange): Plan<Policy> {
  switch (method) {
    case 'closed_form':
      return isOptionModel(model) ? planOptionClosedForm(model, range) : readyPlan(new ClosedFormPolicy(model));
    case 'asymptotic':
      return isOptionModel(model) ? planOptionAsymptotic(model, range) : readyPlan(new AsymptoticPolicy(model));
    case 'exact':
      return isOptionModel(model) ? planExactOption(model, range) : planExactStock(model, range);
  }
}
