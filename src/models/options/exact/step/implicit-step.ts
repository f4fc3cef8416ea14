import { type OptionPricer, zeroGreeks } from '../../pricer.js';
import { type Grid, mixingRate } from '../grid.js';
import type { OptionWorkspace } from '../kernel.js';
import type { ExactOptionProblem } from '../problem.js';
import type { Work } from '../work.js';
import type { LatticeOperator } from './lattice-operator.js';
import { MarketOperator } from './market-operator.js';
import { ShiftCycle, shiftLadder } from './shift-cycle.js';

/** The kernel works on pairs, so each node's flat value is followed by a 0. */
export const FLAT_WIDTH = 2;

/**
 * Solves one backward time step, decay · (U − known) = L U + fills(U) − risk, by Newton sweeps whose Jacobian is
 * factored by direction (Douglas ADI). One sweep would be the usual ADI scheme, which lags behind wherever two
 * directions are both stiff; cycling through a ladder of shifts removes that error, so steps can grow at any A·T.
 *
 * Quotes depend only on U less its value at a flat position. That part is solved first, and the flat value after it.
 */
export class ImplicitStep {
  private readonly work: Work;
  private readonly space: OptionWorkspace;
  private readonly problem: ExactOptionProblem;
  private readonly pricer: OptionPricer;
  private readonly nodes: number;
  private readonly fills: LatticeOperator;
  private readonly market: MarketOperator;
  private readonly flatMarket: MarketOperator;
  private readonly cycle = new ShiftCycle();
  private readonly flatCycle = new ShiftCycle();
  private readonly update: Float64Array;
  private readonly flatUpdate: Float64Array;
  private readonly flatWeights: Float64Array;
  private readonly risks: Float64Array;

  constructor(
    space: OptionWorkspace,
    problem: ExactOptionProblem,
    grid: Grid,
    fills: LatticeOperator,
    pricer: OptionPricer,
    work: Work,
  ) {
    this.work = work;
    this.space = space;
    this.problem = problem;
    this.pricer = pricer;
    this.nodes = grid.moneyness.count * grid.variance.count;
    this.fills = fills;
    this.market = new MarketOperator(space, problem.pricing, grid, fills.width);
    this.flatMarket = new MarketOperator(space, problem.pricing, grid, FLAT_WIDTH);
    this.update = space.doubles(this.nodes * fills.width);
    this.flatUpdate = space.doubles(this.nodes * FLAT_WIDTH);
    this.flatWeights = space.doubles(this.nodes * FLAT_WIDTH).fill(1);
    this.risks = space.doubles(3 * this.nodes);
  }

  /** Takes (γ/2) (dI)²/dt over `decay` from `known`, for an option with this much life left. */
  subtractRisk(life: number, decay: number, known: Float64Array): void {
    const { risks } = this;
    const { variant, pricing, riskAversion } = this.problem;
    const { volOfVariance: xi, correlation: rho } = pricing;
    const hedged = variant === 'option_hedged';
    const greeks = zeroGreeks();
    let at = 0;
    for (const nu of this.market.variance) {
      for (const moneyness of this.market.moneyness) {
        if (nu > 0) this.pricer.greeks(moneyness, nu, life, greeks);
        const vega = xi * greeks.varianceVega;
        // (dI)²/dt = ν [(q + q° exposure)² + q°² unspanned]
        risks[at++] = (riskAversion * nu) / 2 / decay;
        risks[at++] = hedged ? 0 : greeks.delta + rho * vega;
        risks[at++] = (hedged ? 1 : 1 - rho * rho) * vega * vega;
      }
    }
    this.space.call.subtractRisk(known.byteOffset, this.nodes, risks.byteOffset, this.fills.inventories.byteOffset);
  }

  /** Improves the guess in `relative` until a cycle moves no k × distance by more than `tolerance`. */
  solveRelative(decay: number, known: Float64Array, relative: Float64Array, tolerance: number): void {
    const { fills, market, update } = this;
    const { stock, option } = this.problem;
    // Two legs do not commute, and a shift far below their slowest rate would amplify the difference.
    const lowest = stock.limit === 0 ? decay : Math.max(decay, Math.min(mixingRate(stock), mixingRate(option)));
    const ladder = (): number[] =>
      shiftLadder(lowest, [...fills.takeFastest().map((rate) => 2 * rate), ...market.stiffness]);
    const columns = market.moneyness.length;
    const sweep = (shift: number, gain: number): number => {
      this.work.addSweep(this.nodes, fills.width);
      // A row is taken through all that it needs while it is in the cache.
      for (let row = 0; row < market.variance.length; row++) {
        market.residual(row, relative, known, decay, update);
        fills.sweep(relative, update, row * columns, columns, shift);
        market.solveMoneyness(row, shift, update);
      }
      market.solveVariance(shift, update);
      return fills.addUpdate(relative, update, gain);
    };
    this.cycle.converge(decay, ladder, sweep, tolerance);
  }

  /** Given the step's `relative`, improves the guess in `flat` to the relative accuracy `tolerance`. */
  solveFlat(decay: number, known: Float64Array, relative: Float64Array, flat: Float64Array, tolerance: number): void {
    const { space, flatMarket: market, flatUpdate: update, flatWeights } = this;
    for (let node = 0; node < this.nodes; node++)
      known[FLAT_WIDTH * node] += this.fills.flatRevenue(relative, node) / decay;
    const shifts = shiftLadder(decay, market.stiffness);
    const sweep = (shift: number, gain: number): number => {
      this.work.addSweep(this.nodes, 0);
      for (let row = 0; row < market.variance.length; row++) {
        market.residual(row, flat, known, decay, update);
        market.solveMoneyness(row, shift, update);
      }
      market.solveVariance(shift, update);
      space.addMultiple(flat, flat, gain, update);
      const change = gain * space.largest(update, flatWeights);
      return change === 0 ? 0 : change / space.largest(flat, flatWeights);
    };
    this.flatCycle.converge(decay, () => shifts, sweep, tolerance);
  }
}
