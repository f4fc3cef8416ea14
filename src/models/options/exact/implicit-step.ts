import { type OptionPricer, zeroGreeks } from '../pricer.js';
import { type Grid, mixingRate } from './grid.js';
import { LegOperator } from './leg-operator.js';
import { MarketOperator } from './market-operator.js';
import { type ExactOptionProblem, latticeSize } from './problem.js';
import { notConverged, ShiftCycle, shiftLadder } from './shift-cycle.js';

/** In k × distance. Fill rates are exponential in it, so a longer Newton update could overshoot without bound. */
const LARGEST_UPDATE = 1;

/**
 * Solves one backward time step, decay · V − past = L V + fills(V) − risk, by Newton sweeps whose Jacobian is
 * factored by direction (Douglas ADI). One sweep would be the usual ADI scheme, which lags behind wherever two
 * directions are both stiff; cycling through a ladder of shifts removes that error, so steps can grow at any A·T.
 *
 * Quotes depend only on V less its value at a flat position. That part is solved first, and the flat value after it.
 */
export class ImplicitStep {
  readonly #problem: ExactOptionProblem;
  readonly #pricer: OptionPricer;
  readonly #size: number;
  readonly #market: MarketOperator;
  readonly #flatMarket: MarketOperator;
  readonly #stock: LegOperator;
  readonly #option: LegOperator;
  readonly #cycle = new ShiftCycle();
  readonly #flatCycle = new ShiftCycle();
  readonly #update: Float64Array;
  readonly #flatUpdate: Float64Array;

  constructor(problem: ExactOptionProblem, grid: Grid, pricer: OptionPricer) {
    const size = latticeSize(problem);
    const nodes = grid.moneyness.count * grid.variance.count;
    this.#problem = problem;
    this.#pricer = pricer;
    this.#size = size;
    this.#market = new MarketOperator(problem.pricing, grid, size);
    this.#flatMarket = new MarketOperator(problem.pricing, grid, 1);
    this.#stock = new LegOperator(problem.stock, 2 * problem.option.limit + 1, size);
    this.#option = new LegOperator(problem.option, 1, size);
    this.#update = new Float64Array(nodes * size);
    this.#flatUpdate = new Float64Array(nodes);
  }

  /** Takes (γ/2) (dI)²/dt from `source`, for an option with this much life left. */
  subtractRisk(life: number, source: Float64Array): void {
    const { variant, pricing, riskAversion, stock, option } = this.#problem;
    const { volOfVariance: xi, correlation: rho } = pricing;
    const hedged = variant === 'option_hedged';
    const greeks = zeroGreeks();
    let at = 0;
    for (const nu of this.#market.variance) {
      for (const moneyness of this.#market.moneyness) {
        if (nu > 0) this.#pricer.greeks(moneyness, nu, life, greeks);
        const vega = xi * greeks.varianceVega;
        // (dI)²/dt = ν [(q + q° exposure)² + q°² unspanned]
        const exposure = hedged ? 0 : greeks.delta + rho * vega;
        const unspanned = (hedged ? 1 : 1 - rho * rho) * vega * vega;
        const weight = (riskAversion * nu) / 2;
        for (let q = -stock.limit; q <= stock.limit; q++) {
          for (let p = -option.limit; p <= option.limit; p++) {
            const net = q + p * exposure;
            source[at++] -= weight * (net * net + p * p * unspanned);
          }
        }
      }
    }
  }

  /** Improves the guess in `relative` until a cycle moves no k × distance by more than `tolerance`. */
  solveRelative(decay: number, source: Float64Array, relative: Float64Array, tolerance: number): void {
    const { stock, option } = this.#problem;
    // Two legs do not commute, and a shift far below their slowest rate would amplify the difference.
    const lowest = stock.limit === 0 ? decay : Math.max(decay, Math.min(mixingRate(stock), mixingRate(option)));
    const ladder = (): number[] => {
      const rates = [2 * this.#stock.fastest, 2 * this.#option.fastest, ...this.#market.stiffness];
      this.#stock.fastest = this.#option.fastest = 0;
      return shiftLadder(lowest, rates);
    };
    this.#cycle.converge(decay, ladder, (shift, gain) => this.#sweep(decay, shift, gain, source, relative), tolerance);
    if (!relative.every(Number.isFinite)) throw notConverged();
  }

  /** Given the step's `relative`, improves the guess in `flat` to the relative accuracy `tolerance`. */
  solveFlat(decay: number, source: Float64Array, relative: Float64Array, flat: Float64Array, tolerance: number): void {
    const size = this.#size;
    const update = this.#flatUpdate;
    for (let node = 0; node < flat.length; node++) {
      const value = relative.subarray(node * size, (node + 1) * size);
      source[node] += this.#stock.revenueAt(value, size >> 1) + this.#option.revenueAt(value, size >> 1);
    }
    const shifts = shiftLadder(decay, this.#flatMarket.stiffness);
    const sweep = (shift: number, gain: number): number => {
      this.#flatMarket.residual(flat, source, decay, update);
      this.#flatMarket.solve(shift, update);
      let [change, largest] = [0, 0];
      for (let node = 0; node < flat.length; node++) {
        flat[node] += gain * update[node];
        change = Math.max(change, Math.abs(gain * update[node]));
        largest = Math.max(largest, Math.abs(flat[node]));
      }
      return change === 0 ? 0 : change / largest;
    };
    this.#flatCycle.converge(decay, () => shifts, sweep, tolerance);
  }

  /** Returns the largest change in k × distance. */
  #sweep(decay: number, shift: number, gain: number, source: Float64Array, relative: Float64Array): number {
    const size = this.#size;
    const update = this.#update;
    this.#market.residual(relative, source, decay, update);
    for (let at = 0; at < update.length; at += size) {
      const value = relative.subarray(at, at + size);
      const residual = update.subarray(at, at + size);
      this.#stock.addRevenue(value, residual);
      this.#option.addRevenue(value, residual);
      this.#stock.solve(shift, residual);
      this.#option.solve(shift, residual);
    }
    this.#market.solve(shift, update);
    let change = 0;
    for (let at = 0; at < update.length; at += size) {
      const step = update.subarray(at, at + size);
      const flat = step[size >> 1];
      const wanted = gain * Math.max(this.#stock.steepest(step), this.#option.steepest(step));
      const damped = gain * Math.min(1, LARGEST_UPDATE / wanted);
      for (let m = 0; m < size; m++) relative[at + m] += damped * (step[m] - flat);
      change = Math.max(change, wanted);
    }
    return change;
  }
}
