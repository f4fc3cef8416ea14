import { describe, expect, it } from 'vitest';
import { planExactStock, solveExactStock } from '../../../../src/models/stock/exact/index.js';
import { REHEARSAL } from '../../../../src/models/stock/exact/rehearsal.js';
import { exactPolicy, PAPER, quote, rangeFor } from './models.js';

const STOCHASTIC = { kind: 'stochastic', size: 0.1, drift: 0.2, volatility: 0.3, correlation: -0.5 };
const COORDINATED = { kind: 'coordinated', product: 0.36, varianceFloor: 0.4 };

function planOf(fields = {}, range = {}) {
  const model = { ...PAPER, ...fields };
  return planExactStock(model, rangeFor(model, range));
}

const keyOf = (fields, range) => planOf(fields, range).solves[0].key;

function refusal(fields, range) {
  try {
    planOf(fields, range);
  } catch ({ status, reason, message, fieldViolations }) {
    return { status, reason, message, field: fieldViolations[0].field };
  }
  return undefined;
}

describe('the key of a solve', () => {
  it('is shared by ordinary states, and by parameters that do not matter', () => {
    expect(keyOf()).toMatch(/^exact_stock/);
    for (const range of [{ maxVariance: 0 }, { maxVariance: 32 }, { earliestTime: 0.9 }, { maxImpact: 7 }]) {
      expect(keyOf({}, range)).toBe(keyOf());
    }
    expect(keyOf({ correlation: -1, inventoryLimit: 20.9 })).toBe(keyOf());
    expect(keyOf({ horizon: Infinity, clearingFee: 1 })).toBe(keyOf({ horizon: Infinity }));
    expect(keyOf({ riskAversion: 0, volOfVariance: 9, impact: STOCHASTIC }, { maxVariance: 1e9 })).toBe(
      keyOf({ riskAversion: 0 }),
    );
  });

  it('differs with each parameter that does matter', () => {
    const numbers = ['horizon', 'riskAversion', 'clearingFee', 'meanReversion', 'longRunVariance', 'volOfVariance'];
    const variations = [
      {},
      ...[...numbers, 'arrivalRate', 'arrivalDecay', 'inventoryLimit'].map((name) => ({ [name]: 2 * PAPER[name] })),
      { absoluteClearing: true },
      { impact: STOCHASTIC, chargeImpactCost: true },
      ...[{ kind: 'constant', size: 0.1 }, COORDINATED, STOCHASTIC].flatMap((impact) =>
        Object.keys(impact).map((name) => ({
          impact: name === 'kind' ? impact : { ...impact, [name]: impact[name] / 2 },
        })),
      ),
    ];
    expect(new Set(variations.map((fields) => keyOf(fields))).size).toBe(variations.length);
  });

  it('depends on the range alone, whatever was planned before', () => {
    const model = { ...PAPER };
    const keys = [4, 100, 4].map(
      (maxVariance) => planExactStock(model, rangeFor(model, { maxVariance })).solves[0].key,
    );
    expect(keys).toEqual([keyOf(), keyOf({}, { maxVariance: 200 }), keyOf()]);
    expect(keys[1]).not.toBe(keys[0]);
  });
});

describe('a state outside the usual range', () => {
  it('widens the solve, which agrees with the narrow one where both apply', () => {
    const model = { ...PAPER, inventoryLimit: 5, impact: STOCHASTIC };
    const wide = exactPolicy(model, { maxVariance: 200, maxImpact: 0.5 });
    const state = { inventory: 4, impact: 0.1 };
    expect(quote(wide, state).ask).toBeCloseTo(quote(exactPolicy(model), state).ask, 3);
    expect(quote(wide, { ...state, variance: 200 }).ask).toBeLessThan(quote(wide, { ...state, variance: 190 }).ask);
  });

  it.each([
    ['state.variance', {}, { maxVariance: 1e30 }],
    ['state.impact', { impact: STOCHASTIC }, { maxImpact: 1e30 }],
    ['state.time', { impact: STOCHASTIC, horizon: 1e9 }, {}],
  ])('is refused with the range when %s is beyond any table', (field, fields, range) => {
    const message = expect.stringMatching(/must be from [\d.]+ to [\d.]+/);
    expect(refusal(fields, range)).toEqual({ status: 'OUT_OF_RANGE', reason: 'STATE_OUT_OF_RANGE', message, field });
  });

  it('is served with stochastic impact near the end of a horizon in epoch seconds', () => {
    const model = { ...PAPER, inventoryLimit: 3, impact: STOCHASTIC };
    const late = exactPolicy({ ...model, horizon: 1e9 }, { earliestTime: 1e9 - 1 });
    const state = { inventory: 2, impact: 0.1 };
    expect(quote(late, { ...state, time: 1e9 - 1 }).ask).toBeCloseTo(quote(exactPolicy(model), state).ask, 3);
  });
});

describe('an oversized problem', () => {
  it.each([
    ['model.inventoryLimit', { inventoryLimit: 1e4 }],
    ['model.inventoryLimit', { inventoryLimit: 1e300, horizon: Infinity }],
    ['model.inventoryLimit', { inventoryLimit: 1e6, riskAversion: 0 }],
    ['model.inventoryLimit', { inventoryLimit: 1000, impact: STOCHASTIC }],
    ['model.horizon', { horizon: 1e300 }],
    ['model.clearingFee', { clearingFee: 1e3 }],
    ['model.riskAversion', { riskAversion: 1e300 }],
    ['model.meanReversion', { meanReversion: 1e300 }],
    ['model.volOfVariance', { volOfVariance: 1e300 }],
    ['model.volOfVariance', { volOfVariance: 1e6 }],
    ['model.impact', { impact: { kind: 'constant', size: 1e9 } }],
    ['model.impact', { impact: { kind: 'constant', size: 50 }, riskAversion: 0, chargeImpactCost: true }],
  ])('is refused by the planner, naming %s: %o', (field, fields) => {
    expect(refusal(fields)).toMatchObject({ status: 'INVALID_ARGUMENT', reason: 'PROBLEM_TOO_LARGE', field });
  });
});

it('plans for a ξ that is large only beside α, or beside a fill time far longer than the horizon', () => {
  for (const fields of [{ longRunVariance: 1e-9 }, { arrivalRate: 1e-4 }]) expect(refusal(fields)).toBeUndefined();
});

it('gives a problem and a table that survive the trip between threads', () => {
  const plan = planOf();
  const table = solveExactStock(structuredClone(plan.solves[0].problem));
  const arrays = table.spans.flatMap(({ slopes, flat, errors }) => [...slopes.values, ...flat.values, errors]);
  const buffers = [...new Set(arrays.map(({ buffer }) => buffer))];
  expect(table.bytes).toBeGreaterThanOrEqual(buffers.reduce((sum, buffer) => sum + buffer.byteLength, 0));
  expect(quote(plan.build([structuredClone(table)]), { inventory: 3 })).toEqual(
    quote(plan.build([table]), { inventory: 3 }),
  );
});

it('solves the rehearsal of a new thread', () => {
  const { spans } = solveExactStock(REHEARSAL.problem);
  expect(spans.every(({ errors }) => errors.every((error) => error <= REHEARSAL.problem.tolerance))).toBe(true);
});
