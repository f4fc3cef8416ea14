const EPSILON = 1e-16;
const HALF_LOG_TWO_PI = 0.9189385332046728;

/** ln Γ(x) for x > 0: Stirling's series, after shifting x to 12 or more. */
export function logGamma(x: number): number {
  let shift = 1;
  let y = x;
  for (; y < 12; y++) shift *= y;
  const r = 1 / (y * y);
  const series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / y;
  return (y - 0.5) * Math.log(y) - y + HALF_LOG_TWO_PI + series - Math.log(shift);
}

/** Γ(a + 1) P(a, x) / (x^a e^(−x)), where P is the regularised lower function. For a ≥ 0; fast when x < a + 1. */
export function scaledLowerGamma(a: number, x: number): number {
  let sum = 1;
  for (let n = a + 1, term = 1; term > EPSILON * sum; n++) {
    term *= x / n;
    sum += term;
  }
  return sum;
}

/** Γ(a, x) / (x^a e^(−x)) for any real a and x > 0. It is accurate when x ≥ a, and for every x when a ≤ 1. */
export function scaledUpperGamma(a: number, x: number): number {
  if (x >= 1) return continuedFraction(a, x);
  // Γ(a, 1) plus the integral from x to 1, term by term. expm1 keeps the poles at a = 0, −1, … harmless.
  const logX = Math.log(x);
  let sum = continuedFraction(a, 1) / Math.E;
  for (let n = 0, coefficient = 1; n < 22; n++, coefficient /= -n) {
    const power = a + n;
    sum += coefficient * (power === 0 ? -logX : -Math.expm1(power * logX) / power);
  }
  return sum * Math.exp(x - a * logX);
}

/** Legendre's continued fraction, by Lentz's method. */
function continuedFraction(a: number, x: number): number {
  let b = x + 1 - a;
  let c = Infinity;
  let d = 1 / b;
  let value = d;
  for (let n = 1; n < 10_000; n++) {
    const numerator = n * (a - n);
    b += 2;
    d = 1 / (b + numerator * d);
    c = b + numerator / c;
    value *= c * d;
    if (Math.abs(c * d - 1) < 1e-14) break;
  }
  return value;
}
