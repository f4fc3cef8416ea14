import { expect, it } from 'vitest';
import { kernel } from '../../src/models/stock/exact/kernel.js';
import { BackwardDifferences } from '../../src/numerics/backward-differences.js';

it.each([true, false])('steps a polynomial of its order exactly on uneven steps (error estimate: %s)', (estimates) => {
  const history = new BackwardDifferences(kernel.open(2 ** 12), 2, 4, estimates);
  const past = [0];
  for (const time of [0.1, 0.25, 0.3, 0.7, 1.2, 1.3, 2]) {
    history.prepare(time);
    const { order, known, implicitStep, predicted } = history;
    const knownPower = history.knownOf(past.map((earlier) => earlier ** order));
    expect(knownPower + implicitStep * order * time ** (order - 1)).toBeCloseTo(time ** order, 11);
    if (order === 4) {
      expect(known[0] + implicitStep * 4 * time ** 3).toBeCloseTo(time ** 4, 11);
      expect(predicted[1]).toBeCloseTo(time ** 3, 11);
      if (estimates) expect(predicted[0]).toBeCloseTo(time ** 4, 11);
    }
    history.trial.set([time ** 4, time ** 3]);
    history.accept();
    past.unshift(time);
  }
  expect(history.order).toBe(4);
});
