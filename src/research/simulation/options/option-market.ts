import { LRUCache } from 'lru-cache';
import type { OptionModel } from '../../../models/core/model.js';
import type { MarketState } from '../../../models/core/state.js';
import { riskPriceDrift } from '../../../models/options/pde/grid-shape.js';
import { planPricer } from '../../../models/options/plan-pricer.js';
import { resolvePlan } from '../../../models/solvers.js';
import { MarketStepper } from '../market/market-step.js';
import type { PathRandom } from '../market/random.js';
import type { PathSetup } from '../path-simulator.js';
import { GreeksTable, type Mark } from './greeks-table.js';

/** The tables that this thread used last, so that the strategies of a job share one. */
const tables = new LRUCache<string, GreeksTable>({ max: 2, ttl: 60_000, ttlAutopurge: true, updateAgeOnGet: true });

export function greeksTableFor({ model, range, grid }: PathSetup<OptionModel>): GreeksTable {
  const { meanReversion, longRunVariance, volOfVariance, correlation, horizon } = model;
  const { type, maturity, variancePremium, volatilityRiskPrice } = model.option;
  const option = { type, maturity, variancePremium, volatilityRiskPrice, strike: 0 };
  const pricing = { meanReversion, longRunVariance, volOfVariance, correlation, option };
  const coverage = {
    maxVariance: range.maxVariance,
    minLife: maturity - horizon + grid.dt / 2,
    maxLife: maturity - grid.start,
  };
  const key = JSON.stringify([pricing, range, coverage]);
  const table = tables.get(key) ?? new GreeksTable(pricing, resolvePlan(planPricer(pricing, range)), coverage);
  tables.set(key, table);
  return table;
}

/** Moves the market one step at a time, marks the option, and describes what the step did to one option held. */
export class OptionMarket {
  readonly table: GreeksTable;
  /** The option now. */
  readonly mark: Mark = { price: 0, delta: 0, varianceVega: 0 };
  /** The last step's change in the mid. */
  stockMove = 0;
  /** The last step's change in the option's price. */
  optionMove = 0;
  /** The last step's ∫ Δ dS. */
  deltaGain = 0;
  /** The last step's ∫ ν dt. */
  integratedVariance = 0;
  /** Over the last step: Δ, ξC_ν and its square. The continuous scheme takes the mean of the step's two ends. */
  delta = 0;
  vega = 0;
  vegaSquared = 0;
  /** The mean of (Δ + ρξC_ν)², less the square of its mean. */
  exposureScatter = 0;
  private readonly stepper: MarketStepper;
  private readonly opening: Mark = { ...this.mark };
  private readonly riskPriceDrift: number;

  constructor(private readonly setup: PathSetup<OptionModel>) {
    const { model, scheme, grid, start } = setup;
    this.table = greeksTableFor(setup);
    this.stepper = new MarketStepper(model, scheme, grid.dt);
    this.riskPriceDrift = riskPriceDrift(model, model.option.volatilityRiskPrice);
    this.table.price(
      start.midPrice - model.option.strike,
      start.variance,
      model.option.maturity - grid.start,
      this.opening,
    );
  }

  startPath(): void {
    Object.assign(this.mark, this.opening);
  }

  /** Updates the state's mid and variance. */
  advance(state: MarketState, random: PathRandom, step: number): void {
    const { model, scheme, grid } = this.setup;
    const { mark, stepper } = this;
    const { volOfVariance: xi, correlation: rho, option } = model;
    const { price, delta, varianceVega } = mark;
    const variance = state.variance;
    stepper.advance(state, random, step);
    this.table.mark(state.midPrice - option.strike, state.variance, option.maturity - grid.timeAt(step + 1), mark);
    this.stockMove = stepper.priceChange;
    this.optionMove = mark.price - price;
    this.integratedVariance = stepper.integratedVariance;

    const paper = scheme === 'paper';
    const halfDelta = paper ? 0 : (mark.delta - delta) / 2;
    const halfVega = paper ? 0 : (xi * (mark.varianceVega - varianceVega)) / 2;
    this.delta = delta + halfDelta;
    this.vega = xi * varianceVega + halfVega;
    this.vegaSquared = this.vega * this.vega + halfVega * halfVega;
    this.exposureScatter = (halfDelta + rho * halfVega) ** 2;
    // The paper's scheme resets the hedge once a step. A continuous hedge follows from Itô's formula,
    // dC = Δ dS + C_ν (dν less its drift under the pricing measure), so it has no error from gamma.
    this.deltaGain = paper
      ? delta * this.stockMove
      : this.optionMove - varianceVega * (state.variance - variance - this.pricedDrift());
  }

  /** The last step's ∫ (θ(α − ν) − λ^ν) dt. */
  private pricedDrift(): number {
    const { model, grid } = this.setup;
    const integral = this.integratedVariance;
    const premium = model.option.variancePremium * integral + this.riskPriceDrift * Math.sqrt(integral * grid.dt);
    return model.meanReversion * (model.longRunVariance * grid.dt - integral) - premium;
  }
}
