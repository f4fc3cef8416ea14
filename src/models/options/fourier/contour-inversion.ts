import type { Greeks } from '../pricer.js';
import { clearGreeks } from '../time-value.js';
import type { Transform } from './transform.js';

/** The trapezoid rule's step aims at an error of e^(−this). */
const LOG_TOLERANCE = 25;
const LOG_PRECISION = -Math.log(Number.EPSILON);
/** A sum is accepted when every second node alone comes this near, since halving the step squares the error. */
const COARSE_TOLERANCE = 2e-5;
const MAX_HALVINGS = 4;
/** A term this far below the largest ends the sum. */
const NEGLIGIBLE = 1e-13;
/** A time value below e^(this) is 0. */
const LOG_ZERO = -200;
/** Past this phase, in radians, rounding has taken the integrand's digits. */
const MAX_PHASE = 1e12;
/** A normal law's transform decays only within this angle of the imaginary axis. */
const MAX_ANGLE = Math.PI / 4;
const SEARCH_RATIOS = [2, 2 ** (1 / 2), 2 ** (1 / 4), 2 ** (1 / 8)];
const MAX_SADDLE = 1e45;

/** The logarithm of the integrand on the real axis. It is convex, and least at the saddle point. */
function height(transform: Transform, x: number, c: number): number {
  return c * x + transform.logMoment(c) - 2 * Math.log(c);
}

/** Roughly where the integrand is least on the real axis; Infinity when that shows the time value to be 0. */
function findSaddle(transform: Transform, x: number): number {
  let c = 1;
  let least = height(transform, x, c);
  while (least === Infinity) {
    c /= 2;
    least = height(transform, x, c);
  }
  for (const ratio of SEARCH_RATIOS) {
    const start = c;
    for (let factor = ratio, turn = 0; turn < 2 && c === start; turn++, factor = 1 / ratio) {
      for (let next = height(transform, x, c * factor); next < least; next = height(transform, x, c * factor)) {
        c *= factor;
        least = next;
        if (least < LOG_ZERO || c > MAX_SADDLE) return Infinity;
      }
    }
  }
  return c;
}

/**
 * The time value at moneyness x ≤ 0 for any law of the move, as (1/2πi) ∫ e^(zx) E[e^(zX)] / z² dz.
 *
 * The transform's singularities are all real, so the path may be the hyperbola z = z₀ + B(sin ω cosh y + i cos ω sinh y).
 * It crosses the real axis by the saddle point and leans to the side where the integrand decays. That removes the
 * oscillation of far strikes and of |ρ| = 1, and the trapezoid rule in y converges exponentially.
 */
export function invertByContour(transform: Transform, x: number, out: Greeks): void {
  clearGreeks(out);
  const saddle = findSaddle(transform, x);
  if (saddle === Infinity) return;
  const least = height(transform, x, saddle);
  let width = 0.6 * saddle;
  while (height(transform, x, saddle - width) > least + 3) width /= 2;

  // Far out, the logarithm of the integrand is lean·Re z − damping·Im z.
  const { variance, inflow, xi, rho } = transform;
  const range = (variance + inflow) / xi;
  const lean = x - rho * range;
  const damping = range * Math.sqrt((1 - rho) * (1 + rho));
  const against = Math.min(Math.atan2(damping, Math.abs(lean)), MAX_ANGLE);
  const right = lean > 0 ? against : MAX_ANGLE;
  const left = lean > 0 ? -MAX_ANGLE : -against;

  // The hyperbolas with angles from `left` to `right` cross the real axis within `width` below the saddle.
  const size = width / (Math.sin(right) - Math.sin(left));
  const path: Hyperbola = {
    centre: saddle - size * Math.sin(right),
    across: size * Math.sin((left + right) / 2),
    along: size * Math.cos((left + right) / 2),
    end: MAX_PHASE / Math.abs(x),
  };
  // A sharply peaked law makes gamma's integrand grow before it decays, which calls for more digits.
  const logTolerance = Math.min(LOG_TOLERANCE + Math.max(-Math.log(range), 0), LOG_PRECISION);
  let step = (Math.PI * (right - left)) / logTolerance;
  const magnitude = Math.exp(least) * saddle * width;

  addNodes(transform, x, path, 0, 2 * step, out);
  for (let halving = 0; ; halving++) {
    const { price, delta } = out;
    addNodes(transform, x, path, step, 2 * step, out);
    const change = Math.abs(out.price - 2 * price) * saddle + Math.abs(out.delta - 2 * delta);
    if (change * step <= COARSE_TOLERANCE * magnitude || halving === MAX_HALVINGS) break;
    step /= 2;
  }
  const weight = step / Math.PI;
  out.price *= weight;
  out.delta *= weight;
  out.gamma *= weight;
  out.varianceVega *= weight;
  out.theta *= weight;
}

/** z = centre + across·cosh y + i·along·sinh y, as far as Im z = end. */
interface Hyperbola {
  readonly centre: number;
  readonly across: number;
  readonly along: number;
  readonly end: number;
}

/** Adds the integrands at y = first, first + spacing, … to `sums`. The half with y < 0 is their mirror image. */
function addNodes(
  transform: Transform,
  x: number,
  path: Hyperbola,
  first: number,
  spacing: number,
  sums: Greeks,
): void {
  const { centre, across, along, end } = path;
  const growth = Math.exp(spacing);
  let largest = 0;
  for (let ey = Math.exp(first), share = first === 0 ? 0.5 : 1; ; ey *= growth, share = 1) {
    const cosh = 0.5 * (ey + 1 / ey);
    const sinh = ey - cosh;
    const zRe = centre + across * cosh;
    const zIm = along * sinh;
    transform.evaluate(zRe, zIm);
    const modulus = share * Math.exp(transform.logRe + zRe * x);
    largest = Math.max(largest, modulus * cosh);
    if (!(modulus * cosh > NEGLIGIBLE * largest) || zIm > end) return;

    // Gamma's integrand is e^(zx) E[e^(zX)] dz/i. Delta's and the price's follow by dividing by z.
    const phase = transform.logIm + zIm * x;
    const cos = modulus * Math.cos(phase);
    const sin = modulus * Math.sin(phase);
    const gammaRe = cos * along * cosh + sin * across * sinh;
    const gammaIm = sin * along * cosh - cos * across * sinh;
    const inverse = 1 / (zRe * zRe + zIm * zIm);
    const deltaRe = (gammaRe * zRe + gammaIm * zIm) * inverse;
    const deltaIm = (gammaIm * zRe - gammaRe * zIm) * inverse;
    const re = (deltaRe * zRe + deltaIm * zIm) * inverse;
    const im = (deltaIm * zRe - deltaRe * zIm) * inverse;
    sums.price += re;
    sums.delta += deltaRe;
    sums.gamma += gammaRe;
    sums.varianceVega += re * transform.vegaRe - im * transform.vegaIm;
    sums.theta -= re * transform.lifeRe - im * transform.lifeIm;
  }
}
