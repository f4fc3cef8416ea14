// Black-76 and its inverse. Both work on the time value divided by the discounted √(FK), which is the same for a call
// and a put, and depends only on x = |ln(F/K)| and s = σ√T. With h = x/s, t = s/2 and R the Mills ratio, it is
//   b = v · (R(h − t) − R(h + t)),  where v = ∂b/∂s = exp(−(h² + t²)/2) / √(2π).
// The factor that underflows stands apart, so its logarithm is exact however far from the money the option is.
import { millsRatio, normalCdf } from '../../numerics/normal.js';

const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);
const MAX_STEPS = 100;
/** Halley's method cubes the error, so after a relative step this small nothing is left. */
const LAST_STEP = 1e-6;

export interface BlackTerms {
  readonly isCall: boolean;
  readonly strike: number;
  readonly forward: number;
  /** Above zero. */
  readonly years: number;
  readonly interestRate: number;
}

/** A European option on a forward. Volatilities are yearly fractions. */
export class BlackOption {
  /** The discounted intrinsic value, which is the price at no volatility. */
  readonly lowerBound: number;
  /** The discounted forward for a call and strike for a put, which is the price at infinite volatility. */
  readonly upperBound: number;
  private readonly sign: number;
  private readonly discount: number;
  private readonly rootYears: number;
  private readonly logMoneyness: number;
  private readonly scale: number;

  constructor({ isCall, strike, forward, years, interestRate }: BlackTerms) {
    this.sign = isCall ? 1 : -1;
    this.discount = Math.exp(-interestRate * years);
    this.rootYears = Math.sqrt(years);
    // Near the money the difference is exact, where the ratio would be rounded.
    this.logMoneyness =
      forward >= strike ? Math.log1p((forward - strike) / strike) : -Math.log1p((strike - forward) / forward);
    this.scale = this.discount * Math.sqrt(forward) * Math.sqrt(strike);
    this.lowerBound = this.discount * Math.max(this.sign * (forward - strike), 0);
    this.upperBound = this.discount * (isCall ? forward : strike);
  }

  price(volatility: number): number {
    const s = volatility * this.rootYears;
    const h = Math.abs(this.logMoneyness) / s;
    const t = s / 2;
    const slope = this.scale * slopeAt(h, t);
    if (slope === 0) return h > t ? this.lowerBound : this.upperBound;
    return t > h + 0.5 ? this.upperBound - slope * millsSum(h, t) : this.lowerBound + slope * millsDifference(h, t);
  }

  /** ∂price/∂forward. */
  forwardDelta(volatility: number): number {
    const s = volatility * this.rootYears;
    return this.sign * this.discount * normalCdf(this.sign * (this.logMoneyness / s + s / 2)) + 0;
  }

  /** ∂price/∂volatility. */
  vega(volatility: number): number {
    const s = volatility * this.rootYears;
    return this.scale * this.rootYears * slopeAt(this.logMoneyness / s, s / 2);
  }

  /** The volatility that gives this price, or undefined unless the price is strictly within the bounds. */
  impliedVolatility(price: number, guess = 0): number | undefined {
    const above = price - this.lowerBound;
    const below = this.upperBound - price;
    if (!(above > 0 && below > 0)) return undefined;
    const x = Math.abs(this.logMoneyness);
    const start = guess * this.rootYears;
    // The distance to the nearer bound holds more of the price's digits.
    const s = above <= below ? solve(x, above, this.scale, 1, start) : solve(x, below, this.scale, -1, start);
    return s / this.rootYears;
  }
}

function slopeAt(h: number, t: number): number {
  return Math.exp(-0.5 * (h * h + t * t)) / ROOT_TWO_PI;
}

/** The Mills ratio on the whole line. */
function mills(z: number): number {
  return z >= 0 ? millsRatio(z) : ROOT_TWO_PI * Math.exp(0.5 * z * z) - millsRatio(-z);
}

/** The distance to the upper bound, over v. */
function millsSum(h: number, t: number): number {
  return mills(t - h) + mills(t + h);
}

/** The distance to the lower bound, over v. */
function millsDifference(h: number, t: number): number {
  if (t > 0.125 || h * t > 0.5) return mills(h - t) - mills(h + t);
  // The two would cancel, so sum the odd terms of R's Taylor series, whose coefficients follow from R′ = hR − 1.
  let even = millsRatio(h);
  let odd = t * (1 - h * even);
  let sum = odd;
  for (let n = 2; Math.abs(odd) > 1e-17 * sum && n < 40; n += 2) {
    even = (t * (t * even - h * odd)) / n;
    odd = (t * (t * odd - h * even)) / (n + 1);
    sum += odd;
  }
  return 2 * sum;
}

/**
 * The s at which the price is `gap` from its lower bound (`direction` 1) or its upper one (−1). It is Halley's method
 * on the logarithm of that distance, which is concave in s, kept within a bracket.
 */
function solve(x: number, gap: number, scale: number, direction: 1 | -1, start: number): number {
  const target = (gap / scale) * ROOT_TWO_PI;
  const isTiny = target < 1e-290;
  const logGap = isTiny ? Math.log(gap) - Math.log(scale) : Math.log(gap / scale);
  // b ≤ s/√(2π) and b ≤ exp(−h²/2) bound the root from below. Half-way between the price's bounds, t is over h.
  const least = direction > 0 ? Math.max(target, x / Math.sqrt(-2 * logGap)) : Math.max(1, Math.sqrt(2 * x));
  if (x === 0 && target < 1e-9 && direction > 0) return target;
  let low = least / 2;
  let high = direction > 0 ? 2 + Math.sqrt(2 * x) : 2 + Math.sqrt(-8 * logGap);
  let s = start > least && start < high ? start : least;
  for (let step = 0; step < MAX_STEPS; step++) {
    const h = x / s;
    const t = s / 2;
    const ratio = direction > 0 ? millsDifference(h, t) : millsSum(h, t);
    const logRatio = isTiny ? Math.log(ratio / ROOT_TWO_PI) - logGap : Math.log(ratio / target);
    const newton = direction * ratio * (0.5 * (h * h + t * t) - logRatio);
    if (newton > 0) low = s;
    else high = s;
    const bend = 0.5 * newton * ((h * h - t * t) / s - direction / ratio);
    const next = s + newton / Math.max(1 + bend, 0.25);
    if (Math.abs(newton) <= LAST_STEP * s) return next;
    s = next > low && next < high ? next : Math.sqrt(low) * Math.sqrt(high);
  }
  return s;
}
