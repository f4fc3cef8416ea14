import { expect, it } from 'vitest';
import { rangeOf } from '../../../../src/models/core/state.js';
import { optionSolves } from '../../../../src/models/options/pde/plan-solves.js';
import { solvePriceSurface } from '../../../../src/models/options/pde/price-surface.js';
import { ScaledGrid } from '../../../../src/models/options/pde/scaled-grid.js';
import { bachelier, greeksOf, optionModel, rescaled, stateOf } from '../pricing-models.js';

const RANGE = rangeOf(stateOf());

it.each([
  { name: 'the paper' },
  { name: 'Feller violated', horizon: 10, meanReversion: 0.5, volOfVariance: 2, correlation: -0.9 },
  { name: 'fast reversion', meanReversion: 8, volOfVariance: 3, option: { variancePremium: 2 } },
  { name: 'a negative premium', option: { variancePremium: -2 } },
])('solves the pricing equation to the Fourier price, with no control: $name', (fields) => {
  const model = optionModel(fields);
  const grid = new ScaledGrid(optionSolves('option_price', model, model.horizon, RANGE)[0].problem);
  const surface = solvePriceSurface(grid, 0);
  const { lives, columns, rows } = grid.shape;
  const fourier = greeksOf(model);
  let worst = 0;
  for (const slice of [15, 40, lives.count - 1]) {
    const life = lives.time(slice);
    for (let row = Math.round(grid.shape.rowOf(1)); grid.variance[row] < 64; row += 2) {
      const sigma = Math.sqrt(grid.scale.over(life).at(grid.variance[row]));
      grid.y.forEach((y, column) => {
        const solved = bachelier(y, 1) + surface[(slice * rows + row) * columns + column];
        worst = Math.max(worst, Math.abs(solved - fourier(y * sigma, grid.variance[row], life).price / sigma));
      });
    }
  }
  expect(worst).toBeLessThan(1e-4);
});

it('has the Bachelier price along the deterministic path when the noise in variance vanishes', () => {
  // With θ = 0, √ν moves at the constant rate −λ/2.
  const lambda = 0.1;
  const option = { volatilityRiskPrice: lambda / 0.005 };
  const model = optionModel({ meanReversion: 0, correlation: 0, volOfVariance: 0.005, option });
  for (const life of [1, 0.1, 1e-5]) {
    const deviation = Math.sqrt(life * (4 - lambda * life + (lambda * life) ** 2 / 12));
    for (const y of [-2, 0, 0.5]) {
      expect(greeksOf(model)(y * deviation, 4, life).price / deviation).toBeCloseTo(bachelier(y, 1), 5);
    }
  }
});

it('gives the same price in other units, and on a clock of epoch seconds', () => {
  const model = optionModel({ option: { volatilityRiskPrice: 1.5 } });
  const expected = greeksOf(model)(0.5, 4, 1).price;
  const [price, day, now] = [1e-7, 86_400, 1.7e9];
  const scaled = rescaled(model, price, day);
  const variance = (4 * price * price) / day;
  const late = { ...scaled, option: { ...scaled.option, maturity: now + day } };
  const greeks = greeksOf(late, stateOf({ variance, time: now }))(0.5 * price, variance, day);
  expect(Math.abs(greeks.price / price - expected)).toBeLessThan(5e-5);
});
