import { inOrders } from './model.js';
import type { Policy } from './policy.js';
import type { MarketState } from './state.js';

/**
 * Serves a policy for one-unit orders around a flat position in units of the asset: the same quotes at
 * (q − target) / z, and z times the value.
 */
export function withOrderSize(unit: Policy, orderSize: number, targetInventory = 0): Policy {
  const scaled: MarketState = { midPrice: 0, variance: 0, inventory: 0, optionInventory: 0, time: 0, impact: 0 };
  const toUnit = (state: MarketState): MarketState => {
    scaled.midPrice = state.midPrice;
    scaled.variance = state.variance;
    scaled.inventory = inOrders(state.inventory - targetInventory, orderSize);
    scaled.optionInventory = inOrders(state.optionInventory, orderSize);
    scaled.time = state.time;
    scaled.impact = state.impact;
    return scaled;
  };
  const estimate = unit.errorEstimate?.bind(unit);
  return {
    quadraticInInventory: unit.quadraticInInventory,
    distances: (state, out) => unit.distances(toUnit(state), out),
    value: (state) => orderSize * unit.value(toUnit(state)),
    errorEstimate: estimate && ((state) => estimate(toUnit(state))),
  };
}
