import type { OptionModel } from '../../../../src/models/core/model.js';
import { normalCdf } from '../../../../src/numerics/normal.js';

/**
 * The HJB equation at ξ = 0 by the plainest method: explicit Euler steps on an even grid in s − K, along the known
 * path of the variance, with Bachelier's delta. It shares no code with the solver. Returns V(s − K, q, q°) at time 0,
 * where s − K must be a multiple of `spacing`; a `reach` of 0 keeps the one node at `centre`.
 */
export function solveExplicitly(
  model: OptionModel,
  { variance, steps, spacing = 1, reach = 0, centre = 0 }: Record<string, number>,
) {
  const { meanReversion: theta, longRunVariance: alpha, clearingFee: beta, horizon, option } = model;
  const [stockLimit, optionLimit] = [model.inventoryLimit, option.inventoryLimit];
  const row = 2 * optionLimit + 1;
  const size = (2 * stockLimit + 1) * row;
  const half = Math.round(reach / spacing);
  const index = (i: number, q: number, p: number) => (i + half) * size + (q + stockLimit) * row + p + optionLimit;
  const varianceAt = (t: number) => alpha + (variance - alpha) * Math.exp(-theta * t);
  const { exp } = Math;
  const [stockRate, k] = [model.arrivalRate / Math.E / model.arrivalDecay, model.arrivalDecay];
  const [optionRate, ko] = [option.arrivalRate / Math.E / option.arrivalDecay, option.arrivalDecay];
  const dt = horizon / steps;
  let value = new Float64Array((2 * half + 1) * size).map((_, at) => {
    const q = Math.floor((at % size) / row) - stockLimit;
    return model.absoluteClearing ? beta * (q - Math.abs(q)) : 0;
  });
  let next = value.slice();
  for (let step = 0; step < steps; step++) {
    const t = horizon - (step + 0.5) * dt;
    const [nu, life] = [varianceAt(t), option.maturity - t];
    const total = theta === 0 ? nu * life : alpha * life + (nu - varianceAt(option.maturity)) / theta;
    for (let i = -half; i <= half; i++) {
      const delta = normalCdf((centre + i * spacing) / Math.sqrt(total)) - (option.type === 'put' ? 1 : 0);
      for (let q = -stockLimit, at = (i + half) * size; q <= stockLimit; q++) {
        for (let p = -optionLimit; p <= optionLimit; p++, at++) {
          const now = value[at];
          let rate = (-model.riskAversion / 2) * nu * (q + p * delta) ** 2;
          if (Math.abs(i) < half) rate += ((nu / 2) * (value[at + size] - 2 * now + value[at - size])) / spacing ** 2;
          if (q < stockLimit) rate += stockRate * exp(k * (value[at + row] - now - beta));
          if (q > -stockLimit) rate += stockRate * exp(k * (value[at - row] - now + beta));
          if (p < optionLimit) rate += optionRate * exp(ko * (value[at + 1] - now));
          if (p > -optionLimit) rate += optionRate * exp(ko * (value[at - 1] - now));
          next[at] = now + dt * rate;
        }
      }
    }
    [value, next] = [next, value];
  }
  return (moneyness: number, q: number, p: number) => value[index(Math.round((moneyness - centre) / spacing), q, p)];
}

/**
 * V(q, q°) under a constant risk rate and one k: u = e^(kV) solves a linear equation, so u = exp(τG) 1. The matrix
 * exponential is by scaling and squaring, with the scale kept as a logarithm.
 */
export function solveByMatrixExponential(model: OptionModel, risk: (q: number, p: number) => number) {
  const { inventoryLimit: limit, option, arrivalDecay: k } = model;
  const points: [number, number][] = [];
  for (let q = -limit; q <= limit; q++) {
    for (let p = -option.inventoryLimit; p <= option.inventoryLimit; p++) points.push([q, p]);
  }
  const squarings = 40;
  const dt = model.horizon / 2 ** squarings;
  let power = points.map(([q, p]) =>
    points.map(([toQ, toP]) => {
      if (Math.abs(toQ - q) + Math.abs(toP - p) > 1) return 0;
      if (toQ !== q) return dt * model.arrivalRate * Math.exp(k * model.clearingFee * (q - toQ) - 1);
      return toP !== p ? (dt * option.arrivalRate) / Math.E : 1 - dt * k * risk(q, p);
    }),
  );
  let logScale = 0;
  for (let n = 0; n < squarings; n++) {
    const factor = power;
    const square = factor.map((row) => row.map((_, j) => row.reduce((sum, entry, m) => sum + entry * factor[m][j], 0)));
    const largest = Math.max(...square.flat());
    power = square.map((row) => row.map((entry) => entry / largest));
    logScale = 2 * logScale + Math.log(largest);
  }
  return (q: number, p: number) => {
    const row = power[points.findIndex((point) => point[0] === q && point[1] === p)];
    return (logScale + Math.log(row.reduce((sum, entry) => sum + entry))) / k;
  };
}
