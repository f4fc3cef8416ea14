/** Below this squared modulus a power series replaces a difference that would cancel. */
const SERIES_LIMIT = 1e-3;
const SERIES_TERMS = 9;
/** (e^(−x) − 1 + x) / x² = Σ (−x)ⁿ / (n + 2)! */
const EXP_SERIES = Float64Array.from({ length: SERIES_TERMS }, (_, n) => 1 / factorial(n + 2));
/** (x − ln(1 + x)) / x² = Σ (−x)ⁿ / (n + 2) */
const LOG_SERIES = Float64Array.from({ length: SERIES_TERMS }, (_, n) => 1 / (n + 2));

function factorial(n: number): number {
  return n <= 1 ? 1 : n * factorial(n - 1);
}

/**
 * ln E[e^(zX)] = a + bν for the move X of the price over a life of 1, at complex z, where
 * db/dτ = z²/2 − βb + ξ²b²/2 with β = κ − ρξz, and da/dτ = θαb.
 *
 * With d² = β² − ξ²z², E = e^(−d), w = (1 − E)/d and D = 1 + (β − d)w/2, the solution is b = z²w / 2D and
 * a = θα (β − d − 2 ln D) / ξ². Complex numbers are pairs of fields because this is the pricer's inner loop.
 */
export class Transform {
  variance = 0;
  /** θα */
  inflow = 0;
  kappa = 0;
  /** Above 0. */
  xi = 0;
  rho = 0;

  /** a + bν */
  logRe = 0;
  logIm = 0;
  /** b, the derivative of the logarithm in variance */
  vegaRe = 0;
  vegaIm = 0;
  /** The derivative of the logarithm in life */
  lifeRe = 0;
  lifeIm = 0;

  /** The calls of `evaluate` so far. */
  evaluations = 0;

  private seriesRe = 0;
  private seriesIm = 0;

  /** ln E[e^(cX)] for real c: Infinity where b blows up within the life. */
  logMoment(c: number): number {
    const beta = this.kappa - this.rho * this.xi * c;
    const square = (this.xi * c) ** 2;
    const discriminant = beta * beta - square;
    const d = Math.sqrt(Math.abs(discriminant));
    let blowUp = Infinity;
    if (discriminant < 0) blowUp = (2 * Math.atan2(d, -beta)) / d;
    else if (beta < 0) blowUp = d === 0 ? -2 / beta : Math.log1p((2 * d * (d - beta)) / square) / d;
    if (blowUp <= 1 + 1e-6) return Infinity;
    this.evaluate(c, 0);
    return this.logRe;
  }

  evaluate(zRe: number, zIm: number): void {
    const { kappa, xi, rho, inflow, variance } = this;
    this.evaluations++;
    const xi2 = xi * xi;
    const z2Re = zRe * zRe - zIm * zIm;
    const z2Im = 2 * zRe * zIm;
    const betaRe = kappa - rho * xi * zRe;
    const betaIm = -rho * xi * zIm;

    // d² is expanded so that nothing cancels at |ρ| = 1.
    const uncorrelated = (1 - rho) * (1 + rho) * xi2;
    const d2Re = kappa * (2 * betaRe - kappa) - uncorrelated * z2Re;
    const d2Im = 2 * kappa * betaIm - uncorrelated * z2Im;
    const dNorm = Math.sqrt(d2Re * d2Re + d2Im * d2Im);
    const larger = Math.sqrt(0.5 * (dNorm + Math.abs(d2Re)));
    const smaller = larger === 0 ? 0 : Math.abs(d2Im) / (2 * larger);
    let dRe = d2Re >= 0 ? larger : smaller;
    let dIm = (d2Re >= 0 ? smaller : larger) * (d2Im < 0 ? -1 : 1);

    // D = (1 − gE)/(1 − g) with g = (β − d)/(β + d), so its principal logarithm is the continuous one while |gE| ≤ 1
    // all along the life. The solution is even in d: take the root for which that holds. When neither does, the
    // turns of D about 0 are counted below.
    const square = xi2 * (zRe * zRe + zIm * zIm);
    let turnsUntil = 0;
    if (betaRe * dRe + betaIm * dIm < 0) {
      const logG = Math.log(((betaRe - dRe) ** 2 + (betaIm - dIm) ** 2) / square);
      if (logG >= dRe) {
        dRe = -dRe;
        dIm = -dIm;
      } else turnsUntil = logG / dRe;
    }

    // r = (β − d)/ξ² = z²/(β + d), by whichever form does not cancel.
    let rRe = (betaRe - dRe) / xi2;
    let rIm = (betaIm - dIm) / xi2;
    if (turnsUntil <= 0) {
      const sumRe = betaRe + dRe;
      const sumIm = betaIm + dIm;
      const inverse = 1 / (sumRe * sumRe + sumIm * sumIm);
      rRe = (z2Re * sumRe + z2Im * sumIm) * inverse;
      rIm = (z2Im * sumRe - z2Re * sumIm) * inverse;
    }

    // E, w and the shortfall 1 − w.
    let eRe: number;
    let eIm: number;
    let wRe: number;
    let wIm: number;
    let shortRe: number;
    if (dNorm < SERIES_LIMIT) {
      this.sumSeries(EXP_SERIES, dRe, dIm);
      shortRe = this.seriesRe;
      wRe = 1 - shortRe;
      wIm = -this.seriesIm;
      eRe = 1 - (dRe * wRe - dIm * wIm);
      eIm = -(dRe * wIm + dIm * wRe);
    } else {
      const modulus = Math.exp(-dRe);
      eRe = modulus * Math.cos(dIm);
      eIm = -modulus * Math.sin(dIm);
      wRe = ((1 - eRe) * dRe - eIm * dIm) / dNorm;
      wIm = (-eIm * dRe - (1 - eRe) * dIm) / dNorm;
      shortRe = 1 - wRe;
    }

    // y = D − 1
    const rwRe = rRe * wRe - rIm * wIm;
    const rwIm = rRe * wIm + rIm * wRe;
    const yRe = 0.5 * xi2 * rwRe;
    const yIm = 0.5 * xi2 * rwIm;
    let bigDRe = 1 + yRe;
    let bigDIm = yIm;
    let turns = 0;
    if (turnsUntil > 0) {
      // Here D may be tiny, so it is taken as E + (β + d)w/2, with β + d = z²/r.
      const inverse = 1 / (rRe * rRe + rIm * rIm);
      const sumRe = (z2Re * rRe + z2Im * rIm) * inverse;
      const sumIm = (z2Im * rRe - z2Re * rIm) * inverse;
      bigDRe = eRe + 0.5 * (sumRe * wRe - sumIm * wIm);
      bigDIm = eIm + 0.5 * (sumRe * wIm + sumIm * wRe);
      // The continuous argument of D lies within π of this estimate, made from the argument of −g.
      const angle = Math.atan2(rRe * sumIm - rIm * sumRe, -rRe * sumRe - rIm * sumIm);
      const estimate = 2 * Math.PI * Math.round((angle - dIm * turnsUntil) / (2 * Math.PI)) - angle;
      turns = Math.round((estimate - Math.atan2(bigDIm, bigDRe)) / (2 * Math.PI));
    }
    const bigDNorm = bigDRe * bigDRe + bigDIm * bigDIm;

    // a/θα = r(1 − w) + 2(y − ln D)/ξ²
    let aRe = 0;
    let aIm = 0;
    if (inflow > 0 && turns === 0 && yRe * yRe + yIm * yIm < SERIES_LIMIT) {
      this.sumSeries(LOG_SERIES, yRe, yIm);
      aRe = rRe * shortRe + rIm * wIm + rwRe * this.seriesRe - rwIm * this.seriesIm;
      aIm = rIm * shortRe - rRe * wIm + rwRe * this.seriesIm + rwIm * this.seriesRe;
    } else if (inflow > 0) {
      aRe = rRe - Math.log(bigDNorm) / xi2;
      aIm = rIm - (2 * (Math.atan2(bigDIm, bigDRe) + 2 * Math.PI * turns)) / xi2;
    }

    // b = (z²/2D) w and db/dτ = (z²/2D) E/D
    const inverseRe = bigDRe / bigDNorm;
    const inverseIm = -bigDIm / bigDNorm;
    const commonRe = 0.5 * (z2Re * inverseRe - z2Im * inverseIm);
    const commonIm = 0.5 * (z2Re * inverseIm + z2Im * inverseRe);
    const ratioRe = eRe * inverseRe - eIm * inverseIm;
    const ratioIm = eRe * inverseIm + eIm * inverseRe;
    this.vegaRe = commonRe * wRe - commonIm * wIm;
    this.vegaIm = commonRe * wIm + commonIm * wRe;
    this.logRe = inflow * aRe + variance * this.vegaRe;
    this.logIm = inflow * aIm + variance * this.vegaIm;
    this.lifeRe = inflow * this.vegaRe + variance * (commonRe * ratioRe - commonIm * ratioIm);
    this.lifeIm = inflow * this.vegaIm + variance * (commonRe * ratioIm + commonIm * ratioRe);
  }

  /** x Σ cₙ (−x)ⁿ */
  private sumSeries(coefficients: Float64Array, xRe: number, xIm: number): void {
    let re = 0;
    let im = 0;
    for (let n = SERIES_TERMS - 1; n >= 0; n--) {
      const next = coefficients[n] - (re * xRe - im * xIm);
      im = -(re * xIm + im * xRe);
      re = next;
    }
    this.seriesRe = re * xRe - im * xIm;
    this.seriesIm = re * xIm + im * xRe;
  }
}
