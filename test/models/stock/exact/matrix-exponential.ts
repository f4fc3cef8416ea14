import { reward, terminalValue } from './models.js';

const TAYLOR_TERMS = 22;
/** The norm of the matrix times the step. 2^22 / 22! is below the rounding error. */
const STEP_NORM = 2;

/**
 * V(q) at each rising time to the horizon, when ν and η stand still. Then u = e^(kV) obeys u′ = M u with M tridiagonal
 * (Guéant, Lehalle and Fernandez-Tapia), so u = exp(τM) u(0). The exponential is applied by its Taylor series in short
 * steps, each after rescaling u to 1 so that it cannot underflow.
 */
export function frozenValues(model, variance, eta, times) {
  const { inventoryLimit: limit, arrivalDecay: k } = model;
  const size = 2 * limit + 1;
  const byInventory = (entry) => Float64Array.from({ length: size }, (_, i) => entry(i - limit));
  const logU = byInventory((q) => k * terminalValue(model, q));
  const holding = byInventory((q) => k * q * ((model.riskAversion * variance * q) / 2 - model.priceDrift));
  const logRate = (side) => byInventory((q) => Math.log(model.arrivalRate) - 1 + k * reward(model, eta, q, side));
  const [logAsk, logBid] = [logRate(1), logRate(-1)];
  const [ask, bid] = [new Float64Array(size), new Float64Array(size)];
  let now = 0;
  return times.map((time) => {
    while (now < time) {
      let norm = 0;
      for (let i = 0; i < size; i++) {
        ask[i] = i > 0 ? Math.exp(logAsk[i] + logU[i - 1] - logU[i]) : 0;
        bid[i] = i < size - 1 ? Math.exp(logBid[i] + logU[i + 1] - logU[i]) : 0;
        norm = Math.max(norm, ask[i] + bid[i] + Math.abs(holding[i]));
      }
      const next = Math.min(time, now + STEP_NORM / norm);
      const grown = exponentialOfOnes(ask, holding, bid, next - now);
      for (let i = 0; i < size; i++) logU[i] += Math.log(grown[i]);
      now = next;
    }
    return logU.map((value) => value / k);
  });
}

function exponentialOfOnes(below, decay, above, step) {
  const term = new Float64Array(decay.length).fill(1);
  const sum = term.slice();
  for (let n = 1; n <= TAYLOR_TERMS; n++) {
    let previous = 0;
    for (let i = 0; i < term.length; i++) {
      const own = term[i];
      const next = i + 1 < term.length ? term[i + 1] : 0;
      term[i] = ((below[i] * previous - decay[i] * own + above[i] * next) * step) / n;
      sum[i] += term[i];
      previous = own;
    }
  }
  return sum;
}
