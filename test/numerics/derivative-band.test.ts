import { expect, it } from 'vitest';
import { BAND, derivativeBand } from '../../src/numerics/derivative-band.js';
import { AxisStencil, axisNodes, sinhAxis } from '../../src/numerics/sinh-axis.js';

const axis = sinhAxis(-3, 3, 0.5, 0.3);
const nodes = axisNodes(axis);

function apply(band: Float64Array, values: ArrayLike<number>, row: number) {
  return band.subarray(BAND * row, BAND * (row + 1)).reduce((sum, w, i) => sum + w * (values[row + i - 2] ?? 0), 0);
}

it('differentiates a quartic exactly on uneven nodes', () => {
  const values = nodes.map((x) => x ** 4 - x);
  for (let row = 2; row < nodes.length - 2; row++) {
    expect(apply(derivativeBand(nodes, 1), values, row)).toBeCloseTo(4 * nodes[row] ** 3 - 1, 9);
    expect(apply(derivativeBand(nodes, 2), values, row)).toBeCloseTo(12 * nodes[row] ** 2, 9);
  }
});

it('interpolates along a sinh axis, and holds its ends', () => {
  const stencil = new AxisStencil(axis);
  for (const x of [-3, -0.01, 0.4, 2.9, 50]) {
    stencil.moveTo(x);
    const found = stencil.value.reduce((sum, weight, i) => sum + weight * Math.tanh(nodes[stencil.first + i]), 0);
    expect(found).toBeCloseTo(Math.tanh(Math.min(x, 3)), 2);
  }
});
