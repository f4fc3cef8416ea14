import fc from 'fast-check';
import { expect, it } from 'vitest';
import { rangeOf } from '../../../../src/models/core/state.js';
import { expectedIntegratedVariance } from '../../../../src/models/core/variance.js';
import { planPricer } from '../../../../src/models/options/plan-pricer.js';
import { GreeksTable } from '../../../../src/research/simulation/options/greeks-table.js';
import { optionModel, stateOf } from '../../../models/options/exact/models.js';

const states = fc.sample(fc.tuple(fc.nat(1000), fc.nat(1000), fc.nat(1000)), { seed: 4, numRuns: 300, unbiased: true });
const zeroMark = () => ({ price: 0, delta: 0, varianceVega: 0 });

it.each([
  ['the paper', {}],
  ['a wild variance', { volOfVariance: 3, correlation: -1, meanReversion: 0.5 }],
  ['a variance that can die', { meanReversion: 0, volOfVariance: 2 }],
])('marks as the pricer does under %s, in any order', (_, changes) => {
  const model = optionModel(changes, { type: 'put', variancePremium: 0.5 });
  const pricer = planPricer(model, rangeOf(stateOf())).build([]);
  const [table, other] = [0, 1].map(
    () => new GreeksTable(model, pricer, { maxVariance: 10, minLife: 1e-3, maxLife: 1 }),
  );
  const points = states.map(([x, v, t]) => [x / 100 - 5, 11 * (v / 1000) ** 2, t / 1000] as const);
  const marks = points.map((point) => {
    const [mark, exact] = [zeroMark(), zeroMark()];
    table.mark(...point, mark);
    table.price(...point, exact);
    const deviation = Math.sqrt(expectedIntegratedVariance(model, point[1], point[2]));
    expect(Math.abs(mark.delta - exact.delta)).toBeLessThan(2e-4);
    expect(Math.abs(mark.price - exact.price)).toBeLessThanOrEqual(2e-4 * (deviation + Math.abs(point[0])));
    expect(Math.abs(mark.varianceVega - exact.varianceVega) * deviation).toBeLessThanOrEqual(2e-4 * point[2]);
    return mark;
  });
  for (let i = points.length - 1; i >= points.length - 30; i--) {
    const mark = zeroMark();
    other.mark(...points[i], mark);
    expect(mark).toEqual(marks[i]);
  }
});
