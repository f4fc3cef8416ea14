import type { MarketState } from './state.js';

/** Distances from each leg's mid. Infinity is a side that the policy does not quote. */
export interface Distances {
  bid: number;
  ask: number;
  optionBid: number;
  optionAsk: number;
}

/** Distances with every side closed, for a policy to fill in. */
export function closedDistances(): Distances {
  return { bid: Infinity, ask: Infinity, optionBid: Infinity, optionAsk: Infinity };
}

/**
 * Maps a state to distances. The service, the simulator and the backtest all quote through this interface.
 * Callers apply the inventory limit (`fillAllowed`); a policy gives a finite distance for every side that the
 * limit allows, and past the limit a solved policy gives the limit's quote.
 */
export interface Policy {
  /** At any fixed mid, variance, impact and time, each distance is a polynomial of degree 2 or less in inventory. */
  readonly quadraticInInventory: boolean;
  /** Writes the sides of the legs that the variant quotes, and leaves the others alone. */
  distances(state: MarketState, out: Distances): void;
  /** The method's value function, V. For an open-ended horizon it is relative to a flat position. */
  value(state: MarketState): number;
  /** Solved policies only: an estimate of the numerical error in this state's distances, in price. */
  errorEstimate?(state: MarketState): number;
}
