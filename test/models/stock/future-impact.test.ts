import { expect, test } from 'vitest';
import { expectedIntegratedVariance } from '../../../src/models/core/variance.js';
import { integratedSquaredImpact } from '../../../src/models/stock/future-impact.js';

const coordinated = ([meanReversion, longRunVariance, volOfVariance], varianceFloor) => ({
  meanReversion,
  longRunVariance,
  volOfVariance,
  impact: { kind: 'coordinated', product: 1, varianceFloor },
});

/** The same integral from its backward equation, u_τ = θ(α − ν) u_ν + ξ²ν u_νν / 2 + η², by implicit steps. */
function byBackwardEquation([theta, alpha, xi], floor, variance, tau, steps) {
  const size = 4000;
  const nodes = Array.from({ length: size }, (_, i) => 200 * (i / (size - 1)) ** 3);
  const u = new Float64Array(size);
  const factor = new Float64Array(size);
  const dt = tau / steps;
  const [lower, pivots] = [new Float64Array(size), new Float64Array(size)];
  nodes.forEach((v, i) => {
    const [down, up] = [v - nodes[i - 1], nodes[i + 1] - v];
    const drift = theta * (alpha - v);
    const interior = i > 0 && i < size - 1;
    const below = interior ? (xi * xi * v - drift * up) / (down * (down + up)) : i > 0 ? -drift / down : 0;
    const above = interior ? (xi * xi * v + drift * down) / (up * (down + up)) : i === 0 ? drift / up : 0;
    lower[i] = dt * below;
    pivots[i] = 1 + dt * (below + above) - lower[i] * (factor[i - 1] ?? 0);
    factor[i] = (dt * above) / pivots[i];
  });
  for (let step = 0; step < steps; step++) {
    for (let i = 0, last = 0; i < size; i++) {
      last = (u[i] + dt / Math.max(nodes[i], floor) ** 2 + lower[i] * last) / pivots[i];
      u[i] = last;
    }
    for (let i = size - 2; i >= 0; i--) u[i] += factor[i] * u[i + 1];
  }
  const i = nodes.findLastIndex((v) => v <= variance);
  return u[i] + ((u[i + 1] - u[i]) * (variance - nodes[i])) / (nodes[i + 1] - nodes[i]);
}

test.each([
  ["the paper's process", [0.02, 4, 0.5], 0.4, 4, 1],
  ['Feller far from holding', [1, 1, 3], 0.1, 2, 2],
  ['absorbed at zero', [0, 4, 1.5], 0.4, 1, 3],
  ['from zero', [2, 3, 1], 0.3, 0, 1],
  ['from the floor', [0.5, 2, 0.8], 1, 1, 0.5],
  ['a whole-number shape', [1, 1, 1], 0.05, 0.5, 4],
  ['a narrow law that crosses the floor', [2, 0.5, 0.03], 1, 2, 1.5],
])('coordinated impact agrees with its backward equation: %s', (_, process, floor, variance, tau) => {
  const [coarse, fine] = [300, 600].map((steps) => byBackwardEquation(process, floor, variance, tau, steps));
  expect(integratedSquaredImpact(coordinated(process, floor), variance, 1, tau) / (2 * fine - coarse)).toBeCloseTo(
    1,
    3.5,
  );
});

test('coordinated impact is continuous as ξ goes to 0', () => {
  // ν = 4 e^(−u) reaches the floor of 1 at ln 4.
  const exact = 15 / 32 + 3 - Math.log(4);
  for (const xi of [0, 1e-200, 1e-9, 1e-4]) {
    expect(integratedSquaredImpact(coordinated([1, 0, xi], 1), 4, 1, 3) / exact).toBeCloseTo(1, 5);
  }
});

test('over a long horizon it tends to the mean under the stationary gamma law', () => {
  // Shape 8 and scale 1/2, with a floor that is never reached: E[1/ν²] = 4 / (7 · 6).
  expect(integratedSquaredImpact(coordinated([1, 4, 1], 1e-3), 4, 1, 1e7) / 1e7).toBeCloseTo(4 / 42, 6);
});

test('integrated variance keeps its digits as θ goes to 0', () => {
  expect(expectedIntegratedVariance({ meanReversion: 1e-12, longRunVariance: 4 }, 0, 2) / 8e-12).toBeCloseTo(1, 10);
  expect(expectedIntegratedVariance({ meanReversion: 0, longRunVariance: 4 }, 3, 2)).toBe(6);
});
