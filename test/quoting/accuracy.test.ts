import { expect, test } from 'vitest';
import { checkAccuracy } from '../../src/quoting/accuracy.js';

const STOCK = { variant: 'stock', impact: { kind: 'none' }, arrivalDecay: 2 };

test.each([
  [STOCK, 0.0005],
  [{ ...STOCK, absoluteClearing: true }, 0.0015],
  [{ ...STOCK, impact: { kind: 'stochastic' } }, 0.0015],
  [{ ...STOCK, variant: 'stock_and_option', option: { arrivalDecay: 10 } }, 0.0025],
  [{ ...STOCK, variant: 'option_hedged', option: { arrivalDecay: 10 } }, 0.0005],
])('an error estimate passes, warns or refuses by its tolerance: %j', (model, tolerance) => {
  expect(checkAccuracy(model, 0.99 * tolerance)).toBeUndefined();
  expect(checkAccuracy(model, 1.01 * tolerance)).toContain('may be off by');
  expect(() => checkAccuracy(model, 11 * tolerance)).toThrow(
    expect.objectContaining({ reason: 'ACCURACY_NOT_REACHED' }),
  );
});
