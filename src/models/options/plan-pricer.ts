import type { PricingModel } from '../core/model.js';
import { type Plan, readyPlan, type SolvedTable } from '../core/plan.js';
import { readerCache } from '../core/reader-cache.js';
import type { StateRange } from '../core/state.js';
import { affineTimeValue } from './fourier/affine-time-value.js';
import { NO_SHORTFALLS, type Shortfall, shortfallsOf } from './pde/grid-errors.js';
import { riskPriceDrift } from './pde/grid-shape.js';
import { optionSolves } from './pde/plan-solves.js';
import { PriceCorrection } from './pde/price-correction.js';
import type { PriceTable } from './pde/solve-option-price.js';
import { type Greeks, type OptionPricer, zeroGreeks } from './pricer.js';
import { addIntrinsic } from './time-value.js';

export interface CheckedPricer extends OptionPricer {
  /** What the solved table gives too roughly at this variance and life. */
  shortfalls(variance: number, life: number): readonly Shortfall[];
}

const correctionOf = readerCache((table: PriceTable) => new PriceCorrection(table));

/** The Fourier price, plus the solved effect of the price of volatility risk when there is one. */
class Pricer implements CheckedPricer {
  private readonly correction: PriceCorrection | undefined;
  // The last evaluation, which a fill asks for again.
  private moneyness = Number.NaN;
  private variance = Number.NaN;
  private life = Number.NaN;
  private readonly timeValue = zeroGreeks();

  constructor(
    private readonly model: PricingModel,
    private readonly table?: SolvedTable,
  ) {
    this.correction = table && correctionOf(table);
  }

  greeks(moneyness: number, variance: number, life: number, out: Greeks): void {
    const { model, timeValue } = this;
    if (moneyness !== this.moneyness || variance !== this.variance || life !== this.life) {
      affineTimeValue(model, model.option.variancePremium, moneyness, variance, life, timeValue);
      this.correction?.addTo(moneyness, variance, life, timeValue);
      this.moneyness = moneyness;
      this.variance = variance;
      this.life = life;
    }
    addIntrinsic(model.option.type === 'call', moneyness, timeValue, out);
  }

  shortfalls(variance: number, life: number): readonly Shortfall[] {
    return this.table === undefined ? NO_SHORTFALLS : shortfallsOf(this.table, variance, life);
  }
}

/**
 * The pricer of a model's option. An affine model needs no solve, and its pricer serves every state. With a price of
 * volatility risk the pricer serves `range`; beyond it, the premium keeps the relative effect that it has at the edge.
 */
export function planPricer(model: PricingModel, range: StateRange): Plan<CheckedPricer> {
  const { maturity, volatilityRiskPrice } = model.option;
  if (riskPriceDrift(model, volatilityRiskPrice) === 0 || range.earliestTime >= maturity) {
    return readyPlan(new Pricer(model));
  }
  return {
    solves: optionSolves('option_price', model, maturity, range),
    build: ([table]) => new Pricer(model, table),
  };
}
