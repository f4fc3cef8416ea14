import { closedDistances, type Distances } from '../../models/core/policy.js';
import type { MarketState } from '../../models/core/state.js';
import { clampToRange } from './market/state-range.js';
import type { PathSetup } from './path-simulator.js';

/** Asks a policy about the states of a path, keeping a solved policy to its range. */
export class PathQuoter {
  /** Whether a state was outside the range since `startPath`. */
  leftRange = false;
  private readonly quote = closedDistances();
  private readonly asked: MarketState;

  constructor(private readonly setup: PathSetup) {
    this.asked = { ...setup.start };
  }

  startPath(): void {
    this.leftRange = false;
  }

  /** The distances before inventory limits. The next call overwrites them. */
  ask(state: Readonly<MarketState>, time: number): Distances {
    const { policy, range, solved } = this.setup;
    const { asked, quote } = this;
    asked.midPrice = state.midPrice;
    asked.variance = state.variance;
    asked.inventory = state.inventory;
    asked.optionInventory = state.optionInventory;
    asked.impact = state.impact;
    asked.time = time;
    if (solved && clampToRange(asked, range)) this.leftRange = true;
    policy.distances(asked, quote);
    return quote;
  }
}
