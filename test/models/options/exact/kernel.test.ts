import { expect, it } from 'vitest';
import { rangeOf } from '../../../../src/models/core/state.js';
import { kernel } from '../../../../src/models/options/exact/kernel.js';
import { march } from '../../../../src/models/options/exact/march.js';
import { exactOptionProblem, latticeOf, pointOf } from '../../../../src/models/options/exact/problem.js';
import { planPricer } from '../../../../src/models/options/plan-pricer.js';
import { BAND, derivativeBand } from '../../../../src/numerics/derivative-band.js';
import { axisNodes, sinhAxis } from '../../../../src/numerics/sinh-axis.js';
import { optionModel, stateOf } from './models.js';

it('solves a band for interleaved right-hand sides, and leaves their neighbours alone', () => {
  const nodes = axisNodes(sinhAxis(-3, 3, 0.5, 0.3));
  const space = kernel.open(2 ** 16);
  const band = space.doublesOf(derivativeBand(nodes, 2));
  const apply = (x, row) =>
    band.subarray(BAND * row, BAND * (row + 1)).reduce((sum, w, i) => sum + w * (x[row + i - 2] ?? 0), 0);
  const solutions = [nodes.map(Math.sin), nodes.map(Math.exp)];
  const sides = Array.from(nodes).flatMap((_, row) => solutions.map((x) => x[row] - 0.01 * apply(x, row)));
  const values = space.doublesOf([7, ...sides, 7]);
  space.call.solveBand(
    band.byteOffset,
    nodes.length,
    0.01,
    values.byteOffset + 8,
    16,
    space.doubles(band.length).byteOffset,
  );
  for (let i = 0; i < sides.length; i++) expect(values[1 + i]).toBeCloseTo(solutions[i % 2][i >> 1], 10);
  expect([values[0], values.at(-1)]).toEqual([7, 7]);
});

it('finds on half of a symmetric lattice what it finds on the whole', () => {
  // A fee too small to matter still breaks the symmetry.
  const [half, whole] = [0, 1e-300].map((clearingFee) => {
    const model = optionModel({ clearingFee, inventoryLimit: 3 }, { inventoryLimit: 2, arrivalDecay: 2 });
    const problem = exactOptionProblem(model, 12);
    const pricer = planPricer(problem.pricing, rangeOf(stateOf())).build([]);
    return { lattice: latticeOf(problem), ...march(problem, pricer, 0.5) };
  });
  expect([half.lattice.size, whole.lattice.size]).toEqual([18, 35]);
  let largest = 0;
  for (let node = 0; node < half.flat.length; node++) {
    for (let place = -17; place <= 17; place++) {
      const [a, b] = [half, whole].map(
        ({ lattice, relative }) => relative[node * lattice.size + pointOf(lattice, place)],
      );
      largest = Math.max(largest, Math.abs(a - b));
    }
    largest = Math.max(largest, Math.abs(half.flat[node] - whole.flat[node]));
  }
  expect(largest).toBeLessThan(1e-6);
});
