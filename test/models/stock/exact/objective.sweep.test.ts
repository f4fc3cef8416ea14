import { describe, expect, it } from 'vitest';
import { AsymptoticPolicy, ClosedFormPolicy } from '../../../../src/models/stock/formulas.js';
import { exactPolicy, PAPER, stateAt } from './models.js';
import { policyValue } from './policy-value.js';

const STEPS = 100;

// The expected objectives come from an independent solve of each policy's PDE.
const ROWS = [
  { fields: { inventoryLimit: 12 }, exact: 66.314, closedForm: 63.521 },
  { fields: { riskAversion: 1, inventoryLimit: 5 }, exact: 60.761, closedForm: 31.168 },
  { fields: { horizon: 5, inventoryLimit: 10 }, exact: 330.772, closedForm: 236.577 },
  {
    fields: { meanReversion: 8, volOfVariance: 3, riskAversion: 0.5, arrivalRate: 30, inventoryLimit: 7 },
    exact: 12.323,
  },
];

describe.each(ROWS)('the objective from q = 0, ν = 4 with $fields', ({ fields, exact, closedForm }) => {
  const model = { ...PAPER, ...fields };

  it("is the exact method's value, and what its quotes earn", () => {
    const policy = exactPolicy(model);
    expect(Math.abs(policy.value(stateAt()) - exact)).toBeLessThan(1e-3);
    expect(Math.abs(policyValue(model, policy, STEPS) / exact - 1)).toBeLessThan(1e-4);
  });

  it('is reached to 99% by the asymptotic method, and less nearly by the closed form', () => {
    const asymptotic = policyValue(model, new AsymptoticPolicy(model), STEPS);
    const formula = policyValue(model, new ClosedFormPolicy(model), STEPS);
    expect(asymptotic / exact).toBeGreaterThan(0.99);
    expect(asymptotic / exact).toBeLessThan(1 + 1e-4);
    expect(formula).toBeLessThan(asymptotic);
    if (closedForm !== undefined) expect(Math.abs(formula / closedForm - 1)).toBeLessThan(1e-3);
  });
});
