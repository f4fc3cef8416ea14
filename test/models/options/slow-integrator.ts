// An independent pricer for tests: the Riccati equations by Runge–Kutta, so that there is no complex logarithm or
// root, and the Fourier integral along the real axis against a Bachelier control.
import { normalCdf, normalPdf } from '../../../src/numerics/normal.js';

/** [Re, Im] of ln E[e^(zX)] = a + bν at z = c + iu. */
export function exponent({ kappa, inflow, xi, rho }, u, variance, life, c = 0) {
  const steps = Math.ceil(60 + life * (80 * Math.abs(kappa) + 14 * xi * Math.hypot(u, c)));
  const pull = kappa - rho * xi * c;
  const h = life / steps;
  const slopeRe = (re, im) => (c * c - u * u) / 2 - pull * re - rho * xi * u * im + (xi * xi * (re * re - im * im)) / 2;
  const slopeIm = (re, im) => c * u + rho * xi * u * re - pull * im + xi * xi * re * im;
  let [re, im, sumRe, sumIm] = [0, 0, 0, 0];
  for (let step = 0; step < steps; step++) {
    let [moveRe, moveIm, kRe, kIm] = [0, 0, 0, 0];
    for (let stage = 0; stage < 4; stage++) {
      const reach = stage === 3 ? h : h / 2;
      const weight = stage === 0 || stage === 3 ? h / 6 : h / 3;
      const atRe = re + reach * kRe;
      const atIm = im + reach * kIm;
      kRe = slopeRe(atRe, atIm);
      kIm = slopeIm(atRe, atIm);
      moveRe += weight * kRe;
      moveIm += weight * kIm;
      sumRe += weight * atRe;
      sumIm += weight * atIm;
    }
    re += moveRe;
    im += moveIm;
  }
  return [inflow * sumRe + variance * re, inflow * sumIm + variance * im];
}

/** A call's price, delta and gamma at each moneyness; undefined when the integrand outlasts `maxNodes`. */
export function slowCalls(model, variance, life, moneynessInDeviations, maxNodes = 1500) {
  const kappa = model.meanReversion + model.option.variancePremium;
  const inflow = model.meanReversion * model.longRunVariance;
  const process = { kappa, inflow, xi: model.volOfVariance, rho: model.correlation };
  const probe = 1e-5 / Math.sqrt(life * (variance + inflow * life) * Math.exp(Math.max(-kappa * life, 0)));
  const deviation = Math.sqrt(-2 * exponent({ ...process, xi: 0 }, probe, variance, life)[0]) / probe;
  const tail = process.xi * Math.min(life, 2 / Math.abs(kappa)) * Math.exp(Math.max((-kappa * life) / 2, 0));
  const step = (2 * Math.PI) / (24 * deviation + 20 * tail);
  if (exponent(process, maxNodes * step, variance, life)[0] > -23) return undefined;

  const calls = moneynessInDeviations.map((y) => ({
    deviation,
    moneyness: y * deviation,
    price: deviation * (normalPdf(y) + y * normalCdf(y)),
    delta: normalCdf(y),
    gamma: normalPdf(y) / deviation,
  }));
  for (let node = 0; node < maxNodes; node++) {
    const u = (node + 0.5) * step;
    const [logModulus, phase] = exponent(process, u, variance, life);
    const logControl = (-u * u * deviation * deviation) / 2;
    if (Math.max(logModulus, logControl) < -25) break;
    for (const call of calls) {
      const turn = u * call.moneyness;
      const re = Math.exp(logModulus) * Math.cos(phase + turn) - Math.exp(logControl) * Math.cos(turn);
      const im = Math.exp(logModulus) * Math.sin(phase + turn) - Math.exp(logControl) * Math.sin(turn);
      call.price -= (step * re) / (Math.PI * u * u);
      call.delta += (step * im) / (Math.PI * u);
      call.gamma += (step * re) / Math.PI;
    }
  }
  return calls;
}
