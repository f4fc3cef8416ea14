import { integrateAdaptively } from '../../numerics/gauss-kronrod.js';
import { logGamma, scaledLowerGamma, scaledUpperGamma } from '../../numerics/incomplete-gamma.js';
import { normalCdf, normalPdf } from '../../numerics/normal.js';
import type { Model, VarianceProcess } from '../core/model.js';
import { growthIntegral, meanVariance } from '../core/variance.js';

/** Past this mean shape the law of ν is within 2% of its mean, and a normal law stands in for it. */
const NORMAL_SHAPE = 5000;
/** Asked of the 7-point rule; the 15-point value that is returned is far closer. */
const TIME_TOLERANCE = 2e-5;

/** ∫ E[η²] du over a finite τ, from the variance ν and the impact η of now. */
export function integratedSquaredImpact(model: Model, variance: number, eta: number, tau: number): number {
  const { impact } = model;
  if (eta === 0 || tau === 0) return 0;
  switch (impact.kind) {
    case 'none':
    case 'constant':
      return eta * eta * tau;
    case 'stochastic':
      return eta * eta * growthIntegral(2 * impact.drift + 2 * impact.volatility ** 2, tau);
    case 'coordinated':
      return (
        (impact.product / impact.varianceFloor) ** 2 * integratedFloorRatio(model, variance, impact.varianceFloor, tau)
      );
  }
}

/** ∫ E[(floor / max(ν, floor))²] du, in √u, over panels that grow from the process's shortest time scale. */
function integratedFloorRatio(process: VarianceProcess, variance: number, floor: number, tau: number): number {
  const { meanReversion: theta, longRunVariance: alpha, volOfVariance: xi } = process;
  const level = Math.max(variance, floor);
  const shortest = 1 / (theta * Math.max(1, alpha / level) + (xi * xi) / level);
  const integrand = (root: number): number => 2 * root * meanFloorRatio(process, variance, floor, root * root);
  const end = Math.sqrt(tau);
  let sum = 0;
  for (let from = 0, to = Math.max(Math.sqrt(shortest), end * 1e-9); from < end; from = to, to *= 4) {
    sum += integrateAdaptively(integrand, from, Math.min(to, end), TIME_TOLERANCE);
  }
  return sum;
}

/** E[(floor / max(ν_u, floor))²]. ν_u is `scale` times a gamma variable of shape `base` + Poisson(`rate`). */
function meanFloorRatio(process: VarianceProcess, variance: number, floor: number, u: number): number {
  const { meanReversion: theta, longRunVariance: alpha, volOfVariance: xi } = process;
  const mean = meanVariance(process, variance, u);
  const scale = (xi * xi * growthIntegral(-theta, u)) / 2;
  if (!(scale > 1e-20 * Math.max(mean, floor))) return (floor / Math.max(mean, floor)) ** 2;
  const base = (2 * theta * alpha) / (xi * xi);
  const rate = (variance * Math.exp(-theta * u)) / scale;
  return base + rate > NORMAL_SHAPE
    ? normalFloorRatio(mean, scale * Math.sqrt(base + 2 * rate), floor)
    : mixtureFloorRatio(base, rate, floor / scale);
}

/** The same mean for a narrow normal ν, with 1 / ν² expanded to second order about the larger of mean and floor. */
function normalFloorRatio(mean: number, deviation: number, floor: number): number {
  const pivot = Math.max(mean, floor);
  const z = (mean - floor) / deviation;
  const above = normalCdf(z);
  const edge = (deviation / pivot) * normalPdf(z);
  const offset = mean / pivot - 1;
  const first = offset * above + edge;
  const second = (offset * offset + (deviation / pivot) ** 2) * above + edge * (offset + floor / pivot - 1);
  return normalCdf(-z) + (floor / pivot) ** 2 * (above - 2 * first + 3 * second);
}

/**
 * E[min(1, x² / G²)] over the Poisson mixture. For shape m it is P(m, x) + m·tail, with
 * tail = x² Γ(m − 2, x) / Γ(m + 1). Both follow recurrences in m through density = x^m e^(−x) / Γ(m + 1).
 */
function mixtureFloorRatio(base: number, rate: number, x: number): number {
  const reach = 7 * Math.sqrt(rate);
  const first = Math.max(0, Math.floor(rate - reach));
  let m = base + first;
  let density = Math.exp(m * Math.log(x) - x - logGamma(m + 1));
  let below = x < m + 1 ? density * scaledLowerGamma(m, x) : 1 - m * density * scaledUpperGamma(m, x);
  let tail =
    m <= 3 || x >= m - 2
      ? density * scaledUpperGamma(m - 2, x)
      : (x * x * (1 - below) - density * m * (x + m - 1)) / (m * (m - 1) * (m - 2));
  let sum = 0;
  let mass = 0;
  for (let n = first, weight = 1; n <= rate + reach + 10; n++, m++, weight *= rate / n) {
    sum += weight * (below + m * tail);
    mass += weight;
    const inverse = 1 / (m + 1);
    below = below > density ? below - density : 0;
    tail = ((m - 2) * tail + density) * inverse;
    density *= x * inverse;
  }
  return sum / mass;
}
