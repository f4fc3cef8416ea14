import type { OptionModel } from '../../../../src/models/core/model.js';
import { closedDistances, type Policy } from '../../../../src/models/core/policy.js';
import { type MarketState, rangeOf } from '../../../../src/models/core/state.js';
import { planExactOption } from '../../../../src/models/options/exact/index.js';
import { resolvePlan } from '../../../../src/models/solvers.js';
import { PAPER } from '../../../support/paper-model.js';

/** The paper's market with few orders and low limits. The option's order flow defaults to the stock's. */
export function optionModel(changes: Partial<OptionModel> = {}, option: Partial<OptionModel['option']> = {}) {
  const model = {
    ...PAPER,
    variant: 'stock_and_option',
    riskAversion: 0.2,
    clearingFee: 0,
    arrivalRate: 20,
    inventoryLimit: 2,
    ...changes,
  };
  const { arrivalRate, arrivalDecay, inventoryLimit, horizon: maturity } = model;
  const contract = { type: 'call', strike: 100, maturity, variancePremium: 0, volatilityRiskPrice: 0 };
  return { ...model, option: { ...contract, arrivalRate, arrivalDecay, inventoryLimit, ...option } } as OptionModel;
}

export function stateOf(changes: Partial<MarketState> = {}): MarketState {
  return { midPrice: 100, variance: 4, inventory: 0, optionInventory: 0, time: 0, impact: 0, ...changes };
}

export function exactPolicy(model: OptionModel, state = stateOf()) {
  return resolvePlan(planExactOption(model, rangeOf(state)));
}

export function quote(policy: Policy, changes: Partial<MarketState> = {}) {
  const out = closedDistances();
  policy.distances(stateOf(changes), out);
  return out;
}
