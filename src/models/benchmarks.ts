import type { Method, Model } from './core/model.js';
import type { Policy } from './core/policy.js';

/** A method, or one of the benchmarks that it is measured against. */
export type Strategy = Method | 'symmetric' | 'avellaneda_stoikov' | 'inactive';

/** What the simulator and the backtest need of a strategy that has no value function. */
const NO_VALUE = { quadraticInInventory: true, value: (): number => 0 };

/** A constant spread around each leg's mid. An infinite spread leaves the leg unquoted. */
export function symmetricPolicy(spread: number, optionSpread = Infinity): Policy {
  return {
    ...NO_VALUE,
    distances(_state, out): void {
      out.bid = out.ask = spread / 2;
      out.optionBid = out.optionAsk = optionSpread / 2;
    },
  };
}

/** Quotes nothing. */
export const inactivePolicy: Policy = symmetricPolicy(Infinity);

/**
 * Avellaneda and Stoikov (2008), with the variance fixed: a spread of γντ + (2/γ) ln(1 + γ/k) around the
 * reservation price s + μτ − qγντ. It needs a finite horizon, and takes inventory in units of the asset.
 */
export function avellanedaStoikovPolicy(model: Model, variance: number): Policy {
  const { orderSize, arrivalDecay: k, horizon } = model;
  const gamma = model.riskAversion * orderSize;
  const markup = gamma === 0 ? 1 / k : Math.log1p(gamma / k) / gamma;
  return {
    ...NO_VALUE,
    distances(state, out): void {
      const risk = gamma * variance * (horizon - state.time);
      const q = (state.inventory - model.targetInventory) / orderSize;
      const expectedMove = model.priceDrift * (horizon - state.time);
      out.bid = markup + risk * (0.5 + q) - expectedMove;
      out.ask = markup + risk * (0.5 - q) + expectedMove;
    },
  };
}
