import type { PricingModel } from '../model/model.js';
import { type Plan, readyPlan } from '../model/plan.js';
import type { StateRange } from '../model/state.js';
import { affineTimeValue } from './fourier/affine-time-value.js';
import { type Greeks, type OptionPricer, zeroGreeks } from './pricer.js';
import { addIntrinsic } from './time-value.js';

class Pricer implements OptionPricer {
  private readonly timeValue = zeroGreeks();
  constructor(private readonly model: PricingModel) {}

  greeks(moneyness: number, variance: number, life: number, out: Greeks): void {
    const { model, timeValue } = this;
    affineTimeValue(model, model.option.variancePremium, moneyness, variance, life, timeValue);
    addIntrinsic(model.option.type === 'call', moneyness, timeValue, out);
  }
}

/** The pricer of a model's option. */
export function planPricer(model: PricingModel, _range: StateRange): Plan<OptionPricer> {
  if (model.option.volatilityRiskPrice !== 0) throw new Error('volatilityRiskPrice needs the PDE pricer');
  return readyPlan(new Pricer(model));
}
