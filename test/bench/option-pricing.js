import { closedDistances } from '../../dist/models/core/policy.js';
import { rangeOf } from '../../dist/models/core/state.js';
import { planOptionAsymptotic, planOptionClosedForm } from '../../dist/models/options/formulas.js';
import { planPricer } from '../../dist/models/options/plan-pricer.js';
import { zeroGreeks } from '../../dist/models/options/pricer.js';
import { planRiskMoments } from '../../dist/models/options/risk/moments.js';
import { resolvePlan, runSolve } from '../../dist/models/solvers.js';
import { presetModel } from './support/preset-model.js';
import { atMost } from './support/targets.js';

const PAPER = presetModel('paper-option');
const RISK_PRICED = { ...PAPER, option: { ...PAPER.option, volatilityRiskPrice: 1.5 } };
const CALLS = 50_000;

// Every state differs from the last in mid, variance and time, so that nothing remembered helps.
const STATES = Array.from({ length: 1000 }, (_, i) => ({
  midPrice: 100 + 3 * Math.sin(i),
  variance: 4 + Math.cos(7 * i),
  inventory: 1,
  optionInventory: -2,
  time: (i % 97) / 100,
  impact: 0,
}));
const RANGE = rangeOf(STATES[0]);

/** The median of five rounds. */
function microseconds(call) {
  const rounds = Array.from({ length: 5 }, () => {
    const start = performance.now();
    for (let i = 0; i < CALLS; i++) call(STATES[i % STATES.length]);
    return (1000 * (performance.now() - start)) / CALLS;
  });
  return rounds.sort((a, b) => a - b)[2];
}

function priceTime(model) {
  const pricer = resolvePlan(planPricer(model, RANGE));
  const greeks = zeroGreeks();
  return microseconds(({ midPrice, variance, time }) => pricer.greeks(midPrice - 100, variance, 1 - time, greeks));
}

function policyTime(plan) {
  const policy = resolvePlan(plan(PAPER, RANGE));
  const distances = closedDistances();
  return microseconds((state) => policy.distances(state, distances));
}

function solveTime(plan) {
  const start = performance.now();
  runSolve(plan.solves[0]);
  return performance.now() - start;
}

export default async function run() {
  const heavyTails = { ...PAPER, volOfVariance: 5, correlation: -0.9 };
  return [
    atMost('Cold solve of H1, H2 and M', solveTime(planRiskMoments(PAPER, RANGE)), 'ms', 500),
    { name: 'Cold solve of the pricing equation', value: solveTime(planPricer(RISK_PRICED, RANGE)), unit: 'ms' },
    atMost('Option price with all Greeks', priceTime(PAPER), 'µs', 20),
    atMost('Option price with all Greeks, heavy tails', priceTime(heavyTails), 'µs', 20),
    atMost('Option price with all Greeks, price of volatility risk', priceTime(RISK_PRICED), 'µs', 20),
    { name: 'Option distances, closed form', value: policyTime(planOptionClosedForm), unit: 'µs' },
    { name: 'Option distances, asymptotic', value: policyTime(planOptionAsymptotic), unit: 'µs' },
  ];
}
