import { closedDistances, type Distances } from '../../../models/core/policy.js';
import type { MarketState } from '../../../models/core/state.js';
import type { PathSetup } from '../path-simulator.js';

/** Asks a policy for its distances in the kernel's coordinates: step, variance, impact and change in inventory. */
export class PolicySampler {
  /** The bid is open while the change is below this, and the ask while it is above `lowestChange`. */
  readonly highestChange: number;
  readonly lowestChange: number;
  private readonly state: MarketState;
  private readonly quote = closedDistances();
  private readonly silent: boolean;

  constructor(private readonly setup: PathSetup) {
    const { model, start, policy } = setup;
    this.state = { ...start };
    policy.distances(this.state, this.quote);
    this.silent = policy.quadraticInInventory && this.quote.bid === Infinity && this.quote.ask === Infinity;
    // `fillAllowed`, solved for the change.
    const limit = model.inventoryLimit * (1 + 1e-12);
    this.highestChange = this.silent ? 0 : Math.floor(limit - start.inventory);
    this.lowestChange = this.silent ? 0 : -Math.floor(limit + start.inventory);
  }

  moveTo(step: number, variance: number, impact: number): void {
    const { grid, scheme } = this.setup;
    this.state.time = grid.timeAt(scheme === 'paper' ? step : step + 0.5);
    this.state.variance = variance;
    this.state.impact = impact;
  }

  /** The distances whatever the limit, for fitting a polynomial. The next call overwrites them. */
  unlimited(change: number): Distances {
    const { quote } = this;
    this.state.inventory = this.setup.start.inventory + change;
    if (this.silent) quote.bid = quote.ask = 0;
    else this.setup.policy.distances(this.state, quote);
    return quote;
  }

  /** The distances, with 0 for a side that the limit closes. The next call overwrites them. */
  limited(change: number): Distances {
    const quote = this.unlimited(change);
    if (change >= this.highestChange) quote.bid = 0;
    if (change <= this.lowestChange) quote.ask = 0;
    return quote;
  }
}
