import { fillAllowed, inOrders } from '../core/model.js';
import type { Instrument } from './portfolio.js';
import type { RiskPrices } from './riccati.js';

/** One quoted instrument's distances from its mid, with every other position as it stands. */
export class InstrumentPolicy {
  private readonly instrument: Instrument;
  private readonly horizon: number;
  /** Fᵢᵢ / zᵢ. */
  private readonly own: number;
  /** (Fx)ᵢ / zᵢ. */
  private readonly book: number;

  constructor(instrument: Instrument, prices: RiskPrices, horizonSeconds: number) {
    const { loading } = instrument.greeks;
    this.instrument = instrument;
    this.horizon = horizonSeconds;
    this.own = prices.ownRisk(loading) * instrument.orderSize * instrument.multiplier;
    this.book = prices.bookRisk(loading);
  }

  /** δ = 1/k + (Fᵢᵢ ± 2 (Fx)ᵢ) / z and the limit's term, at this position. A side that the limit closes is Infinity. */
  distancesAt(inventory: number): { bid: number; ask: number } {
    const { instrument } = this;
    const centre = 1 / instrument.arrivalDecay + this.own;
    const skew = 2 * (this.book + (this.own * (inventory - instrument.inventory)) / instrument.orderSize);
    return { bid: centre + skew + this.limitTerm(inventory, 1), ask: centre - skew + this.limitTerm(inventory, -1) };
  }

  /** The exact skew of a dealer with a limit and no risk, whose value is ln cos(πx / (2(n + 1))) / k. */
  private limitTerm(inventory: number, side: 1 | -1): number {
    const { inventoryLimit, orderSize, arrivalRate, arrivalDecay } = this.instrument;
    if (inventoryLimit === Infinity) return 0;
    if (!fillAllowed(inventory, side * orderSize, inventoryLimit)) return Infinity;
    let n = inOrders(inventoryLimit, orderSize);
    let x = inOrders(inventory, orderSize);
    // Past the limit the cosine has no logarithm, so the way back gets the limit's own term.
    if (Math.abs(x) > n * (1 + 1e-12)) {
      n = Math.max(n, 1);
      x = Math.sign(x) * n;
    }
    const angle = Math.PI / (2 * (n + 1));
    const term = Math.log(Math.cos(angle * x) / Math.cos(angle * (x + side))) / arrivalDecay;
    if (this.horizon === Infinity) return term;
    return term * Math.tanh((2 * this.horizon * arrivalRate * angle * angle) / Math.E);
  }
}
