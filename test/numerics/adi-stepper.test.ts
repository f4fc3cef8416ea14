import { expect, it } from 'vitest';
import { AdiStepper } from '../../src/numerics/adi-stepper.js';
import { LagrangeStencil } from '../../src/numerics/lagrange-stencil.js';

/** A normal density that drifts, spreads with correlation 0.8 and decays. */
function bump(x, y, t) {
  const [own, shared, dx, dy] = [1 + t, 0.8 * t, x + 0.5 * t, y - 0.3 * t];
  const determinant = own * own - shared * shared;
  return (
    Math.exp(-0.2 * t - (own * (dx * dx + dy * dy) - 2 * shared * dx * dy) / (2 * determinant)) / Math.sqrt(determinant)
  );
}

function worstError(nodes, steps) {
  const h = 16 / (nodes - 1);
  const sample = (t) =>
    Float64Array.from({ length: nodes * nodes }, (_, k) => bump((k % nodes) * h - 8, Math.floor(k / nodes) * h - 8, t));
  const stepper = new AdiStepper(nodes, nodes);
  stepper.along.diffusion.fill(0.5 / h / h);
  stepper.across.diffusion.fill(0.5 / h / h);
  stepper.mixed.fill(0.8 / h / h);
  stepper.along.drift.fill(0.5 / h);
  stepper.across.drift.fill(-0.3 / h);
  stepper.along.reaction.fill(-0.2);
  stepper.prepare(1 / steps);
  const field = sample(0);
  const source = new Float64Array(field.length);
  for (let step = 0; step < steps; step++) stepper.step(field, source);
  return sample(1).reduce((worst, value, k) => Math.max(worst, Math.abs(value - field[k])), 0);
}

it('is fourth order in space and second order in time', () => {
  expect(worstError(41, 200) / worstError(81, 200)).toBeGreaterThan(13);
  expect(worstError(161, 8) / worstError(161, 16)).toBeGreaterThan(3.6);
  expect(worstError(161, 200)).toBeLessThan(1e-5);
});

it('interpolates and differentiates a cubic exactly, and holds its value off the grid', () => {
  const stencil = new LagrangeStencil(4, 9);
  const apply = (weights) => weights.reduce((sum, weight, i) => sum + weight * (stencil.first + i) ** 3, 0);
  for (const x of [0, 0.3, 4.5, 7.9]) {
    stencil.locateWithDerivatives(x);
    const expected = [x ** 3, 3 * x * x, 6 * x].map((value) => expect.closeTo(value, 10));
    expect([stencil.value, stencil.slope, stencil.curvature].map(apply)).toEqual(expected);
  }
  stencil.locate(Infinity);
  expect(apply(stencil.value)).toBeCloseTo(512, 10);
});
