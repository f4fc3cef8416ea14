import type { VarianceProcess } from './model.js';

/** ∫ e^(rate·u) du over [0, τ], which is τ at rate 0. */
export function growthIntegral(rate: number, tau: number): number {
  const x = rate * tau;
  return rate === 0 || x === 0 ? tau : Math.expm1(x) / rate;
}

/** E[ν] after a time τ. */
export function meanVariance(process: VarianceProcess, variance: number, tau: number): number {
  const { meanReversion: theta, longRunVariance: alpha } = process;
  if (theta === 0) return variance;
  return variance * Math.exp(-theta * tau) - alpha * Math.expm1(-theta * tau);
}

/** ∫ E[ν] du over a finite τ: ατ + (ν − α) w, with w = (1 − e^(−θτ)) / θ. */
export function expectedIntegratedVariance(process: VarianceProcess, variance: number, tau: number): number {
  const { meanReversion: theta, longRunVariance: alpha } = process;
  const w = growthIntegral(-theta, tau);
  const x = theta * tau;
  // τ − w cancels for a small θτ, where its series does not.
  const reverted = x < 1e-3 ? tau * x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x / 120))) : tau - w;
  return variance * w + alpha * reverted;
}
