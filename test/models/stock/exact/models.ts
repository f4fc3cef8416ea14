import { closedDistances } from '../../../../src/models/core/policy.js';
import { planExactStock, solveExactStock } from '../../../../src/models/stock/exact/index.js';

export const PAPER = {
  variant: 'stock',
  horizon: 1,
  riskAversion: 0.1,
  clearingFee: 0.03,
  absoluteClearing: false,
  meanReversion: 0.02,
  longRunVariance: 4,
  volOfVariance: 0.5,
  correlation: 0.7,
  arrivalRate: 140,
  arrivalDecay: 1.5,
  inventoryLimit: 20,
  orderSize: 1,
  impact: { kind: 'none' },
  omitFutureImpact: false,
  chargeImpactCost: false,
  targetInventory: 0,
  priceDrift: 0,
  option: undefined,
};

export function stateAt(fields = {}) {
  return { midPrice: 100, variance: 4, inventory: 0, optionInventory: 0, time: 0, impact: 0, ...fields };
}

/** The range that a preset is warmed with, or a wider one. */
export function rangeFor(model, fields = {}) {
  const maxImpact = model.impact.size ?? 0;
  return { minVariance: 0, maxVariance: model.longRunVariance, minImpact: 0, maxImpact, earliestTime: 0, ...fields };
}

export function exactPolicy(model, range = {}) {
  const plan = planExactStock(model, rangeFor(model, range));
  return plan.build(plan.solves.map((solve) => solveExactStock(solve.problem)));
}

export function quote(policy, state) {
  const out = closedDistances();
  policy.distances(stateAt(state), out);
  return out;
}

/** The same market with prices multiplied by `price` and times by `time`. */
export function rescaled(model, price, time) {
  const variance = (price * price) / time;
  const { kind, size, product, varianceFloor, drift, volatility, correlation } = model.impact;
  const impacts = {
    none: { kind },
    constant: { kind, size: size * price },
    coordinated: { kind, product: product * price * variance, varianceFloor: varianceFloor * variance },
    stochastic: {
      kind,
      size: size * price,
      drift: drift / time,
      volatility: volatility / Math.sqrt(time),
      correlation,
    },
  };
  return {
    ...model,
    horizon: model.horizon * time,
    riskAversion: model.riskAversion / price,
    clearingFee: model.clearingFee * price,
    priceDrift: (model.priceDrift * price) / time,
    meanReversion: model.meanReversion / time,
    longRunVariance: model.longRunVariance * variance,
    volOfVariance: model.volOfVariance * Math.sqrt(variance / time),
    arrivalRate: model.arrivalRate / time,
    arrivalDecay: model.arrivalDecay / price,
    impact: impacts[kind],
  };
}

/** A model with the given kind of impact, small enough for explicit time steps, at a random scale. */
export function randomModel(uniform, kind) {
  const between = (low, high) => low + (high - low) * uniform();
  const spread = (low, high) => low * (high / low) ** uniform();
  const alpha = spread(1, 6);
  const size = spread(0.03, 0.3);
  const impacts = {
    none: { kind },
    constant: { kind, size },
    coordinated: { kind, product: (size * alpha) / 2, varianceFloor: alpha / 4 },
    stochastic: { kind, size, drift: between(-1, 1), volatility: between(0.2, 0.7), correlation: between(-1, 1) },
  };
  const small = kind === 'stochastic';
  const model = {
    ...PAPER,
    variant: kind === 'none' ? 'stock' : `impact_${kind}`,
    horizon: spread(0.2, small ? 0.5 : 1.5),
    riskAversion: spread(0.02, small ? 0.5 : 1),
    clearingFee: between(0, 0.3),
    absoluteClearing: uniform() < 0.3,
    meanReversion: uniform() < 0.15 ? 0 : spread(0.05, small ? 2 : 6),
    longRunVariance: alpha,
    volOfVariance: spread(0.4, small ? 1.5 : 3),
    arrivalRate: spread(5, small ? 25 : 80),
    arrivalDecay: spread(0.7, 2.5),
    inventoryLimit: Math.round(spread(small ? 2 : 1, small ? 3 : 9)),
    impact: impacts[kind],
    chargeImpactCost: kind !== 'none' && uniform() < 0.4,
  };
  return rescaled(model, spread(1e-4, 1e4), spread(1e-3, 1e5));
}

/** What a fill from q earns besides its distance. `side` is 1 for the ask and −1 for the bid. */
export function reward(model, eta, q, side) {
  const after = q - side;
  const cost = model.chargeImpactCost ? side * eta * after : 0;
  return side * model.clearingFee - (model.riskAversion / 2) * (eta * after) ** 2 + cost;
}

export function terminalValue(model, q) {
  return model.absoluteClearing ? model.clearingFee * (q - Math.abs(q)) : 0;
}

/**
 * Holds a policy against V(q) from another method at one state, over every open side. Gives k × the largest error in
 * a distance, the largest error over its estimate, and the value's error over the larger of |V(q)| and V(0).
 */
export function errorsAgainst(values, policy, model, state, eta) {
  const { inventoryLimit: limit, arrivalDecay: k } = model;
  const worst = { distance: 0, overEstimate: 0, value: 0, estimate: 0 };
  for (let q = -limit; q <= limit; q++) {
    const here = stateAt({ ...state, inventory: q });
    const { ask, bid } = quote(policy, here);
    const estimate = policy.errorEstimate(here);
    const value = values[q + limit];
    for (const side of [1, -1].filter((open) => Math.abs(q - open) <= limit)) {
      const expected = 1 / k - reward(model, eta, q, side) + value - values[q + limit - side];
      const error = Math.abs((side === 1 ? ask : bid) - expected);
      worst.distance = Math.max(worst.distance, k * error);
      worst.overEstimate = Math.max(worst.overEstimate, error / estimate);
    }
    worst.estimate = Math.max(worst.estimate, k * estimate);
    const size = Math.max(Math.abs(value), Math.abs(values[limit]), 1e-9 / k);
    worst.value = Math.max(worst.value, Math.abs(policy.value(here) - value) / size);
  }
  return worst;
}

/** The largest of each error over several states. */
export function worstOf(errors) {
  return errors.reduce((worst, next) =>
    Object.fromEntries(Object.keys(next).map((name) => [name, Math.max(worst[name], next[name])])),
  );
}
