import type { Greeks } from '../pricer.js';
import { clearGreeks } from '../time-value.js';
import type { Transform } from './transform.js';

/** Tails and terms below e^(−this) are left out. */
const LOG_TOLERANCE = 23;
/** Past this many terms the contour is the cheaper method. */
const MAX_TERMS = 64;
/** Exponents to try in Chernoff's bound. The first is nearly the best for a normal law. */
const EXPONENTS = [5.5, 3.5, 2.2, 1.4];

/** How far a move of unit variance can reach in the direction of `sign`. Infinity when the tail is too heavy. */
function reach(transform: Transform, sign: number): number {
  let best = Infinity;
  for (let i = 0; i < EXPONENTS.length; i++) {
    const c = EXPONENTS[i];
    const logMoment = transform.logMoment(sign * c);
    best = Math.min(best, (logMoment + LOG_TOLERANCE) / c);
    // Below this the bound only loosens as the exponent falls.
    if (logMoment < LOG_TOLERANCE) break;
  }
  return best;
}

/**
 * The time value at moneyness x ≤ 0 of a move with unit variance, when its law is near enough to normal.
 * Returns false, with `out` untouched, when it is not.
 *
 * Over the reach of the move, |x + X| equals a triangular wave, whose Fourier series turns E|x + X| into the midpoint rule
 * on the characteristic function. The series' constant term does the work of a control variate at no cost per term.
 */
export function invertBySeries(transform: Transform, x: number, out: Greeks): boolean {
  const up = reach(transform, 1);
  if (-x > up) {
    clearGreeks(out);
    return true;
  }
  const halfPeriod = Math.max(up + x, reach(transform, -1) - x);
  if (halfPeriod === Infinity) return false;
  const step = (2 * Math.PI) / halfPeriod;
  transform.evaluate(0, (MAX_TERMS - 0.5) * step);
  if (transform.logRe > -LOG_TOLERANCE) return false;

  let price = 0;
  let delta = 0;
  let gamma = 0;
  let vega = 0;
  let theta = 0;
  for (let n = 0; n < MAX_TERMS; n++) {
    const u = (n + 0.5) * step;
    transform.evaluate(0, u);
    if (transform.logRe < -LOG_TOLERANCE) break;
    const modulus = Math.exp(transform.logRe);
    const phase = transform.logIm + u * x;
    const re = modulus * Math.cos(phase);
    const im = modulus * Math.sin(phase);
    const inverse = 1 / (u * u);
    price += re * inverse;
    delta += im * u * inverse;
    gamma += re;
    vega += (re * transform.vegaRe - im * transform.vegaIm) * inverse;
    theta += (re * transform.lifeRe - im * transform.lifeIm) * inverse;
  }
  const weight = step / Math.PI;
  out.price = halfPeriod / 4 + x / 2 - weight * price;
  out.delta = 0.5 + weight * delta;
  out.gamma = weight * gamma;
  out.varianceVega = -weight * vega;
  out.theta = weight * theta;
  return true;
}
