import { describe, expect, it } from 'vitest';
import { closedDistances } from '../../../src/models/core/policy.js';
import { rangeOf } from '../../../src/models/core/state.js';
import { planOptionAsymptotic, planOptionClosedForm } from '../../../src/models/options/formulas.js';
import { solveMatrixRiccati } from '../../../src/models/options/matrix-riccati.js';
import { planRiskMoments, zeroMoments } from '../../../src/models/options/risk/moments.js';
import { resolvePlan } from '../../../src/models/solvers.js';
import { AsymptoticPolicy } from '../../../src/models/stock/formulas.js';
import { optionModel, REFERENCE, rescaled, stateOf } from './pricing-models.js';

function distancesOf(policy, state) {
  const distances = closedDistances();
  policy.distances(state, distances);
  return distances;
}

const quote = (plan, model, state) => distancesOf(resolvePlan(plan(model, rangeOf(state))), state);
const STATE = stateOf({ midPrice: 0.8, variance: 6, inventory: 2, optionInventory: -3, time: 0.2 });

function expectSame(distances, expected, digits) {
  for (const [side, distance] of Object.entries(expected)) expect(distances[side], side).toBeCloseTo(distance, digits);
}

it.each(REFERENCE.filter(({ request }) => request.method === 'closed_form'))(
  'matches the reference: $name %#',
  (sample) => {
    const model = optionModel({ ...sample.request.model, variant: sample.request.variant });
    const state = stateOf(sample.request.state);
    const distances = quote(planOptionClosedForm, model, state);
    const moments = zeroMoments();
    resolvePlan(planRiskMoments(model, rangeOf(state))).at(state, moments);
    const answers = {
      'stock.bid.distance': distances.bid,
      'stock.ask.distance': distances.ask,
      'option.bid.distance': distances.optionBid,
      'option.ask.distance': distances.optionAsk,
      'optionRisk.h1': moments.h1,
      'optionRisk.h2': moments.h2,
      'optionRisk.m': moments.m,
    };
    for (const [path, value] of Object.entries(sample.expect)) {
      if (value === null) expect([distances.bid, distances.ask]).toEqual([Infinity, Infinity]);
      else expect(Math.abs(answers[path] - value), path).toBeLessThan(sample.tolerance);
    }
  },
);

it.each([
  { name: 'a general R', stock: 0.2, hedge: 0.6, residual: 0.01 },
  { name: 'a singular R', stock: 0.2, hedge: -1, residual: 0 },
  { name: 'a riskier option', stock: 0.01, hedge: 0.3, residual: 2 },
  { name: 'equal eigenvalues', stock: 0.1, hedge: 0, residual: 0.4 },
  { name: 'R = 0', stock: 0, hedge: 0.5, residual: 0 },
])('solves the Riccati equation as an integration does, for $name', (risk) => {
  const [g1, g2, tau, steps] = [120, 30, 0.7, 4000];
  const slope = ([f11, f12, f22, b1, b2]) => [
    risk.stock - g1 * f11 * f11 - g2 * f12 * f12,
    risk.stock * risk.hedge - g1 * f11 * f12 - g2 * f12 * f22,
    risk.stock * risk.hedge ** 2 + risk.residual - g1 * f12 * f12 - g2 * f22 * f22,
    -g1 * f11 * b1 - g2 * f12 * b2,
    -g1 * f12 * b1 - g2 * f22 * b2,
  ];
  const moved = (from, by, dt) => from.map((value, i) => value + dt * by[i]);
  let y = [0, 0, 0, 0.03, 0];
  for (let step = 0; step < steps; step++) y = moved(y, slope(moved(y, slope(y), tau / steps / 2)), tau / steps);
  const cost = {};
  solveMatrixRiccati(risk, g1, g2, 0.03, tau, cost);
  expectSame(cost, { stock: y[0], cross: y[1], option: y[2], stockFee: y[3], optionFee: y[4] }, 7);
});

describe.each([
  ['closed form', planOptionClosedForm],
  ['asymptotic method', planOptionAsymptotic],
])('the %s', (_, plan) => {
  const model = optionModel({ clearingFee: 0.03, option: { arrivalDecay: 4, arrivalRate: 30 } });

  it('quotes the differences of its own value', () => {
    const policy = resolvePlan(plan(model, rangeOf(STATE)));
    const loss = (dq, dqo) =>
      policy.value(STATE) - policy.value({ ...STATE, inventory: 2 + dq, optionInventory: dqo - 3 });
    const stock = { bid: 1 / 1.5 + 0.03 + loss(1, 0), ask: 1 / 1.5 - 0.03 + loss(-1, 0) };
    expectSame(
      distancesOf(policy, STATE),
      { ...stock, optionBid: 0.25 + loss(0, 1), optionAsk: 0.25 + loss(0, -1) },
      12,
    );
  });

  it('charges only the fee, on the stock, when there is no risk', () => {
    const expected = { bid: 1 / 1.5 + 0.03, ask: 1 / 1.5 - 0.03, optionBid: 0.25, optionAsk: 0.25 };
    expectSame(quote(plan, model, { ...STATE, time: 1 }), expected, 14);
    expectSame(quote(plan, { ...model, riskAversion: 0 }, STATE), expected, 14);
    expectSame(quote(plan, { ...model, meanReversion: 0 }, { ...STATE, variance: 0 }), expected, 14);
  });

  it('answers from the state alone, whatever was asked before', () => {
    const policy = resolvePlan(plan(model, rangeOf(STATE)));
    const put = resolvePlan(plan({ ...model, option: { ...model.option, type: 'put' } }, rangeOf(STATE)));
    const first = distancesOf(policy, STATE);
    expect(distancesOf(put, STATE)).not.toEqual(first);
    for (const change of [{ midPrice: 1 }, { variance: 5 }, { time: 0.3 }]) {
      expect(distancesOf(policy, { ...STATE, ...change })).not.toEqual(first);
      expect(distancesOf(policy, STATE)).toEqual(first);
    }
  });

  it('scales with the price and the unit of time', () => {
    const state = { ...STATE, midPrice: 800, variance: 6e6 / 3600, time: 720 };
    const scaled = quote(plan, rescaled(model, 1000, 3600), state);
    for (const [side, distance] of Object.entries(quote(plan, model, STATE)))
      expect(scaled[side] / 1000).toBeCloseTo(distance, 6);
  });
});

describe('the asymptotic method', () => {
  it.each(['stock_and_option', 'option_hedged'])('becomes the closed form when no orders come, for %s', (variant) => {
    const model = optionModel({ variant, arrivalRate: 1e-10, riskAversion: 1, meanReversion: 2, clearingFee: 0.03 });
    expectSame(quote(planOptionAsymptotic, model, STATE), quote(planOptionClosedForm, model, STATE), 7);
  });

  it('quotes the stock as the stock variant does when the option is worthless', () => {
    const model = optionModel({ meanReversion: 2, clearingFee: 0.03, option: { strike: 1e3 } });
    const { bid, ask } = distancesOf(new AsymptoticPolicy(model), STATE);
    expectSame(quote(planOptionAsymptotic, model, STATE), { bid, ask, optionBid: 1 / 1.5, optionAsk: 1 / 1.5 }, 9);
  });

  it('treats a call that is sure to be exercised as a second market in the stock', () => {
    const model = optionModel({ meanReversion: 2, option: { strike: -1e3 } });
    const { bid, ask } = distancesOf(new AsymptoticPolicy({ ...model, arrivalRate: 280 }), { ...STATE, inventory: -1 });
    expectSame(quote(planOptionAsymptotic, model, STATE), { bid, ask, optionBid: bid, optionAsk: ask }, 7);
  });
});
