// The portfolio's equations written out in full, with none of the product's shortcuts.
import { quotePortfolio } from '../../../src/index.js';

export const sizeOf = ({ orderSize = 1, multiplier = 1 }) => orderSize * multiplier;

/** The covariance of one unit of each instrument, in money² per year, from the Greeks that the product reports. */
export function unitCovariances(request) {
  const { results } = quotePortfolio(request);
  const loadings = request.instruments.map(({ underlying, option }, i) => {
    const u = request.underlyings.find(({ id }) => id === underlying);
    if (option === undefined) return { underlying, price: u.midPrice * u.volatility, own: 0 };
    const { delta, vega, impliedVolatility } = results[i];
    const decay = u.meanReversion * option.yearsToExpiry;
    const c = (vega * (1 - Math.exp(-decay))) / decay / (2 * impliedVolatility);
    const move = c * u.volOfVariance * u.volatility;
    const price = (u.deltaHedged ? 0 : delta * u.midPrice * u.volatility) + u.correlation * move;
    return { underlying, price, own: Math.sqrt(1 - u.correlation ** 2) * move };
  });
  const between = (a, b) =>
    request.correlations?.find(({ first, second }) => (first === a && second === b) || (first === b && second === a))
      ?.value ?? 0;
  return loadings.map((a) =>
    loadings.map((b) =>
      a.underlying === b.underlying
        ? a.price * b.price + a.own * b.own
        : a.price * b.price * between(a.underlying, b.underlying),
    ),
  );
}

/** R, the running cost of positions counted in orders. */
export function riskMatrix(request) {
  const z = request.instruments.map(sizeOf);
  const scale = request.riskAversion / 2 / (request.secondsPerYear ?? 31_536_000);
  return unitCovariances(request).map((row, i) => row.map((value, j) => scale * z[i] * z[j] * value));
}

/** Each instrument's [bid, ask] distance with no limits, from dF/dτ = R − F G F by Runge and Kutta's method. */
export function denseDistances(request, steps) {
  const { instruments, horizonSeconds } = request;
  const R = riskMatrix(request);
  const G = instruments.map((one) => (4 * (one.arrivalRate ?? 0) * (one.arrivalDecay ?? 0)) / (Math.E * sizeOf(one)));
  const slope = (F) => R.map((row, i) => row.map((r, j) => G.reduce((sum, g, m) => sum - F[i][m] * g * F[m][j], r)));
  const plus = (F, K, h) => F.map((row, i) => row.map((value, j) => value + h * K[i][j]));
  const h = horizonSeconds / steps;
  let F = R.map((row) => row.map(() => 0));
  for (let step = 0; step < steps; step++) {
    const k1 = slope(F);
    const k2 = slope(plus(F, k1, h / 2));
    const k3 = slope(plus(F, k2, h / 2));
    const k4 = slope(plus(F, k3, h));
    F = plus(plus(plus(plus(F, k1, h / 6), k2, h / 3), k3, h / 3), k4, h / 6);
  }
  return instruments.map((one, i) => {
    const book = instruments.reduce(
      (sum, { inventory = 0, orderSize = 1 }, j) => sum + (F[i][j] * inventory) / orderSize,
      0,
    );
    return [1, -1].map((side) => 1 / one.arrivalDecay + (F[i][i] + 2 * side * book) / sizeOf(one));
  });
}
