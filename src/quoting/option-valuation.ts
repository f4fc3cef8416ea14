import type { OptionModel, PricingModel } from '../models/core/model.js';
import { joinPlans, mapPlan, type Plan } from '../models/core/plan.js';
import type { MarketState, StateRange } from '../models/core/state.js';
import type { Shortfall } from '../models/options/pde/grid-errors.js';
import { planPricer } from '../models/options/plan-pricer.js';
import { type Greeks, zeroGreeks } from '../models/options/pricer.js';
import { planRiskMoments } from '../models/options/risk/moments.js';
import { finite } from './finite.js';

export interface OptionRisk {
  delta: number;
  gamma: number;
  varianceVega: number;
  theta: number;
  h1: number;
  h2: number;
  m: number;
  deltaHedge: number;
  minimumVarianceHedge: number;
}

export interface OptionValuation {
  readonly price: number;
  readonly risk: OptionRisk;
  readonly shortfalls: readonly Shortfall[];
}

export interface CheckedGreeks {
  readonly greeks: Greeks;
  readonly shortfalls: readonly Shortfall[];
}

/** The option's price and Greeks in one state. */
export function planGreeks(model: PricingModel, state: MarketState, range: StateRange): Plan<CheckedGreeks> {
  return mapPlan(planPricer(model, range), (pricer) => {
    const greeks = zeroGreeks();
    const life = model.option.maturity - state.time;
    pricer.greeks(state.midPrice - model.option.strike, state.variance, life, greeks);
    finite(greeks.price + greeks.delta + greeks.gamma + greeks.varianceVega + greeks.theta, 'option price or a Greek');
    return { greeks, shortfalls: pricer.shortfalls(state.variance, life) };
  });
}

/** The option's price, with the risk and the hedges of the position in it. */
export function planOptionValuation(model: OptionModel, state: MarketState, range: StateRange): Plan<OptionValuation> {
  return joinPlans(
    planGreeks(model, state, range),
    planRiskMoments(model, range),
    ({ greeks, shortfalls }, moments) => {
      const { price, delta, gamma, varianceVega, theta } = greeks;
      const exposure = delta + model.correlation * model.volOfVariance * varianceVega;
      const risk: OptionRisk = {
        delta,
        gamma,
        varianceVega,
        theta,
        h1: 0,
        h2: 0,
        m: 0,
        deltaHedge: 0 - state.optionInventory * delta,
        minimumVarianceHedge: 0 - state.optionInventory * exposure,
      };
      moments.at(state, risk);
      finite(risk.h1 + risk.h2 + risk.m + risk.deltaHedge + risk.minimumVarianceHedge, 'option risk');
      return { price, risk, shortfalls: shortfalls.concat(moments.shortfalls(state)) };
    },
  );
}
