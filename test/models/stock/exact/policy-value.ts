import { addGenerator, generator, varianceNodes } from './explicit-solver.js';
import { quote } from './models.js';

/** A side that fills this often fills at once for every purpose, and the closed form's rates can overflow. */
const INSTANT = 1e13;
const CELLS_UP_TO_ALPHA = 12;

/**
 * What a policy for the `stock` variant earns in the objective from q = 0, ν = α: the solution of its linear PDE.
 * Euler steps, implicit in inventory and explicit in ν, are extrapolated over two step sizes.
 */
export function policyValue(model, policy, steps) {
  const variances = varianceNodes(model, 2 * model.longRunVariance, CELLS_UP_TO_ALPHA);
  const { entries, fastest } = generator(model, variances, [0]);
  const stable = Math.max(steps, Math.ceil(fastest * model.horizon));
  return 2 * euler(model, policy, variances, entries, 2 * stable) - euler(model, policy, variances, entries, stable);
}

function euler(model, policy, variances, entries, steps) {
  const width = 2 * model.inventoryLimit + 1;
  const step = model.horizon / steps;
  const values = new Float64Array(variances.length * width);
  const drift = new Float64Array(values.length);
  for (let n = 1; n <= steps; n++) {
    addGenerator(entries, values, drift.fill(0), width);
    for (let i = 0; i < values.length; i++) values[i] += step * drift[i];
    const time = model.horizon - (n - 0.5) * step;
    variances.forEach((variance, node) => {
      fillStep(model, policy, { variance, time }, step, values.subarray(node * width, (node + 1) * width));
    });
  }
  return values[CELLS_UP_TO_ALPHA * width + model.inventoryLimit];
}

/** One implicit step of the fills and the holding cost, by tridiagonal elimination. */
function fillStep(model, policy, { variance, time }, step, values) {
  const { inventoryLimit: limit, clearingFee: fee } = model;
  const fills = (distance) => Math.min(step * model.arrivalRate * Math.exp(-model.arrivalDecay * distance), INSTANT);
  const upward = new Float64Array(values.length);
  let kept = 0;
  for (let i = 0; i < values.length; i++) {
    const q = i - limit;
    const { ask, bid } = quote(policy, { variance, time, inventory: q });
    const sells = q > -limit ? fills(ask) : 0;
    const buys = q < limit ? fills(bid) : 0;
    const earned = sells * (ask + fee) + buys * (bid - fee) - (step * model.riskAversion * variance * q * q) / 2;
    const pivot = 1 + sells * kept + buys;
    values[i] = (values[i] + earned + (i > 0 ? sells * values[i - 1] : 0)) / pivot;
    upward[i] = buys / pivot;
    kept = (1 + sells * kept) / pivot;
  }
  for (let i = values.length - 2; i >= 0; i--) values[i] += upward[i] * values[i + 1];
}
