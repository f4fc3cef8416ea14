import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { exactPolicy, PAPER, quote, stateAt } from './models.js';

const cases = JSON.parse(readFileSync(new URL('../../../fixtures/reference/exact.json', import.meta.url), 'utf8'));

function modelOf({ variant, model }) {
  const kind = variant === 'stock' ? 'none' : variant.replace('impact_', '');
  return {
    ...PAPER,
    ...model,
    variant,
    horizon: model.openEnded ? Infinity : model.horizon,
    impact: { kind, ...model.impact },
    chargeImpactCost: model.impact?.chargeCost ?? false,
  };
}

describe('the reference quotes, from Chebyshev collocation', () => {
  it.each(cases)('$name, at $request.state', ({ request, expect: expected, tolerance }) => {
    const model = modelOf(request);
    const policy = exactPolicy(model);
    const state = stateAt({ impact: model.impact.size ?? 0, ...request.state });
    const { bid, ask } = quote(policy, state);
    const actual = { 'stock.bid.distance': bid, 'stock.ask.distance': ask, value: policy.value(state) };
    // A side that is absent at the limit is the venue rules' doing.
    for (const [path, value] of Object.entries(expected).filter(([, wanted]) => wanted !== null)) {
      expect(Math.abs(actual[path] - value), path).toBeLessThanOrEqual(tolerance);
    }
    expect(policy.errorEstimate(state)).toBeLessThanOrEqual(tolerance);
  });
});
