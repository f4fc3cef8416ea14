import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { rangeOf } from '../../../src/models/core/state.js';
import { planPricer } from '../../../src/models/options/plan-pricer.js';
import { zeroGreeks } from '../../../src/models/options/pricer.js';
import { planRiskMoments, zeroMoments } from '../../../src/models/options/risk/moments.js';
import { resolvePlan } from '../../../src/models/solvers.js';
import { normalCdf, normalPdf } from '../../../src/numerics/normal.js';
import { SeededRandom } from '../../../src/numerics/seeded-random.js';
import { PAPER } from '../../support/paper-model.js';

export const REFERENCE = JSON.parse(
  readFileSync(new URL('../../fixtures/reference/options.json', import.meta.url), 'utf8'),
);

/** The paper's parameters with a call struck at 0, so that the mid is the moneyness. */
export function optionModel({ option = {}, ...fields } = {}) {
  const flow = {
    arrivalRate: fields.arrivalRate ?? PAPER.arrivalRate,
    arrivalDecay: PAPER.arrivalDecay,
    inventoryLimit: 10,
  };
  const contract = {
    type: 'call',
    strike: 0,
    maturity: fields.horizon ?? 1,
    variancePremium: 0,
    volatilityRiskPrice: 0,
  };
  return {
    ...PAPER,
    variant: 'stock_and_option',
    clearingFee: 0,
    ...flow,
    ...fields,
    option: { ...contract, ...flow, ...option },
  };
}

export function stateOf(fields = {}) {
  return { midPrice: 0, variance: 4, inventory: 0, optionInventory: 0, time: 0, impact: 0, ...fields };
}

/** (moneyness, variance, life) → Greeks, planned for one state. */
export function greeksOf(model, state = stateOf()) {
  const pricer = resolvePlan(planPricer(model, rangeOf(state)));
  return (moneyness, variance, life) => {
    const greeks = zeroGreeks();
    pricer.greeks(moneyness, variance, life, greeks);
    return greeks;
  };
}

/** Numbers spread evenly over the powers of ten from `low` to `high`. */
export function powersOfTen(low, high) {
  return fc.noBias(fc.integer({ min: low * 100, max: high * 100 })).map((power) => 10 ** (power / 100));
}

/** The same market with prices multiplied by `price` and times by `time`. */
export function rescaled(model, price, time) {
  const { option } = model;
  const flow = (leg) => ({ arrivalRate: leg.arrivalRate / time, arrivalDecay: leg.arrivalDecay / price });
  return {
    ...model,
    ...flow(model),
    horizon: model.horizon * time,
    riskAversion: model.riskAversion / price,
    clearingFee: model.clearingFee * price,
    meanReversion: model.meanReversion / time,
    longRunVariance: (model.longRunVariance * price * price) / time,
    volOfVariance: (model.volOfVariance * price) / time,
    option: {
      ...option,
      ...flow(option),
      strike: option.strike * price,
      maturity: option.maturity * time,
      variancePremium: option.variancePremium / time,
      volatilityRiskPrice: option.volatilityRiskPrice / Math.sqrt(time),
    },
  };
}

/**
 * The mean and standard error of `sample(moneyness, variance, spread, time, random)` over Milstein paths, each run to
 * `timeOf(path)`. Given the variance's path, the price is normal about `moneyness` with deviation `spread`.
 */
export function monteCarlo(model, premiumOf, { moneyness, variance, paths, steps, timeOf }, sample) {
  const { meanReversion: theta, longRunVariance: alpha, volOfVariance: xi, correlation: rho } = model;
  const random = new SeededRandom(7);
  let sum = 0;
  let squares = 0;
  for (let path = 0; path < paths; path++) {
    const dt = timeOf(path) / steps;
    let [x, nu, integrated] = [moneyness, variance, 0];
    for (let step = 0; step < steps; step++) {
      const shock = random.normal();
      const move = Math.sqrt(nu * dt) * shock + (xi * dt * (shock * shock - 1)) / 4;
      const next = Math.max(nu + (theta * (alpha - nu) - premiumOf(nu)) * dt + xi * move, 0);
      integrated += ((nu + next) * dt) / 2;
      x += rho * move;
      nu = next;
    }
    const value = sample(x, nu, Math.sqrt((1 - rho * rho) * integrated), dt * steps, random);
    sum += value;
    squares += value * value;
  }
  return { mean: sum / paths, error: Math.sqrt((squares / paths - (sum / paths) ** 2) / paths) };
}

export function momentsAt(model, fields) {
  const state = stateOf(fields);
  const moments = zeroMoments();
  resolvePlan(planRiskMoments(model, rangeOf(state))).at(state, moments);
  return moments;
}

export const bachelier = (x, deviation) => deviation * normalPdf(x / deviation) + x * normalCdf(x / deviation);
