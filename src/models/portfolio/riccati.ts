// dF/dτ = R − F G F, without forming F. The quoted instruments of one underlying span at most two directions of risk,
// so the equation is solved among those directions, and each instrument reads its own terms off the result.
import { VolquoteError } from '../../errors.js';
import { independentGroups } from './correlations.js';
import { dot, eigenColumns } from './factorise.js';
import { apartFromPrice, type Instrument, type Loading, type Portfolio, withPrice } from './portfolio.js';
import type { BookRisk } from './risk.js';
import type { Steps } from './steps.js';

/** Loadings whose squares differ from one direction by less than this share differ only by rounding. */
const PARALLEL = 1e-26;
/** Sums of 400 such numbers are still finite. */
const LARGEST = 1e300;

/** The quadratic value function as one underlying's instruments see it. */
export class RiskPrices {
  // A loading has the coordinates (first, second): its larger component over all the quoted instruments, and what is
  // left of the other after `slope` times that.
  priceIsFirst = true;
  slope = 0;
  /** The quadratic form that gives Fᵢᵢ / zᵢ²: its first square, its cross term and its second square. */
  readonly own = [0, 0, 0];
  /** The linear form that gives (Fx)ᵢ / zᵢ. */
  readonly book = [0, 0];

  first({ price, variance }: Loading): number {
    return this.priceIsFirst ? price : variance;
  }

  second({ price, variance }: Loading): number {
    return this.priceIsFirst ? variance - this.slope * price : price - this.slope * variance;
  }

  /** Fᵢᵢ / zᵢ². */
  ownRisk(loading: Loading): number {
    const first = this.first(loading);
    const second = this.second(loading);
    return first * (this.own[0] * first + 2 * this.own[1] * second) + second * (this.own[2] * second);
  }

  /** (Fx)ᵢ / zᵢ. */
  bookRisk(loading: Loading): number {
    return this.book[0] * this.first(loading) + this.book[1] * this.second(loading);
  }
}

/** One coordinate of one underlying that quoted instruments load on. */
interface Direction {
  readonly underlying: number;
  readonly coordinate: 0 | 1;
  /** √(Σ Gᵢzᵢ² coordinateᵢ²): how fast orders arrive along it. */
  readonly flow: number;
  /** Its loadings on the underlying's price factor and on its independent variance factor. */
  readonly price: number;
  readonly variance: number;
}

/** One `RiskPrices` for each underlying. They hold for quoted instruments only. */
export function* solveRiccati(portfolio: Portfolio, risk: BookRisk): Steps<RiskPrices[]> {
  const quoted = portfolio.underlyings.map((): Instrument[] => []);
  for (const instrument of portfolio.instruments) {
    if (instrument.arrivalRate > 0) quoted[instrument.underlying].push(instrument);
  }
  const prices = quoted.map(() => new RiskPrices());
  for (const group of independentGroups(portfolio.correlations)) {
    yield;
    const directions = group.flatMap((index) => directionsOf(portfolio, index, quoted[index], prices[index]));
    const rows: Float64Array[] = [];
    for (const direction of directions) {
      rows.push(covarianceRow(portfolio, risk, direction, directions));
      yield;
    }
    for (const column of yield* eigenColumns(rows)) {
      addMode(column, directions, portfolio.horizonSeconds, prices);
      yield;
    }
  }
  return prices;
}

/** Gᵢzᵢ². */
function flowWeight({ arrivalRate, arrivalDecay, orderSize, multiplier }: Instrument): number {
  return (4 * arrivalRate * arrivalDecay * orderSize * multiplier) / Math.E;
}

/** Chooses the underlying's coordinates so that G has no cross term in them. */
function directionsOf(portfolio: Portfolio, index: number, quoted: Instrument[], prices: RiskPrices): Direction[] {
  let [priceSquares, products, varianceSquares] = [0, 0, 0];
  for (const instrument of quoted) {
    const { price, variance } = instrument.greeks.loading;
    const weight = flowWeight(instrument);
    priceSquares += weight * price * price;
    products += weight * price * variance;
    varianceSquares += weight * variance * variance;
  }
  const firstSquares = Math.max(priceSquares, varianceSquares);
  if (firstSquares === 0) return [];
  prices.priceIsFirst = priceSquares >= varianceSquares;
  prices.slope = products / firstSquares;
  let secondSquares = 0;
  for (const instrument of quoted) {
    secondSquares += flowWeight(instrument) * prices.second(instrument.greeks.loading) ** 2;
  }
  const underlying = portfolio.underlyings[index];
  const direction = (coordinate: 0 | 1, squares: number, major: number, minor: number): Direction => {
    const loading = prices.priceIsFirst ? { price: major, variance: minor } : { price: minor, variance: major };
    const [price, variance] = [withPrice(loading, underlying), apartFromPrice(loading, underlying)];
    return { underlying: index, coordinate, flow: Math.sqrt(squares), price, variance };
  };
  const first = direction(0, firstSquares, 1, prices.slope);
  const isFlat = secondSquares <= PARALLEL * Math.min(priceSquares, varianceSquares);
  return isFlat ? [first] : [first, direction(1, secondSquares, 0, 1)];
}

/** A row of √G R √G among the directions, and then that of √G R x. */
function covarianceRow(portfolio: Portfolio, risk: BookRisk, own: Direction, all: readonly Direction[]): Float64Array {
  const { underlying, price, variance } = own;
  const scale = (portfolio.riskAversion / 2 / portfolio.secondsPerYear) * own.flow;
  const correlations = portfolio.correlations[underlying];
  const row = new Float64Array(all.length + 1);
  for (let index = 0; index < all.length; index++) {
    const other = all[index];
    const shared = other.underlying === underlying ? variance * other.variance : 0;
    row[index] = scale * other.flow * (correlations[other.underlying] * price * other.price + shared);
  }
  row[all.length] =
    scale * (price * risk.priceCovariances[underlying] + variance * risk.exposures[underlying].varianceRisk);
  // The factorisation would pass over a row that overflows, and so quote as if it had no risk.
  if (!row.every((value) => Math.abs(value) < LARGEST)) {
    const message = "the portfolio's risk is too large for a 64-bit float; check the size and the units of its inputs";
    throw new VolquoteError({ status: 'OUT_OF_RANGE', reason: 'NON_FINITE_RESULT', message });
  }
  return row;
}

/** Adds one eigenvector's part of F, which has the weight tanh(τ√λ) / √λ. */
function addMode(column: Float64Array, directions: readonly Direction[], horizon: number, prices: RiskPrices[]): void {
  const count = directions.length;
  const rate = Math.sqrt(dot(column, column, count));
  if (rate === 0) return;
  const weight = Math.tanh(horizon * rate) / rate;
  for (let index = 0; index < count; index++) {
    const { underlying, coordinate, flow } = directions[index];
    const { own, book } = prices[underlying];
    const share = column[index] / flow;
    book[coordinate] += weight * share * column[count];
    own[2 * coordinate] += weight * share * share;
    if (coordinate === 1) own[1] += (weight * share * column[index - 1]) / directions[index - 1].flow;
  }
}
