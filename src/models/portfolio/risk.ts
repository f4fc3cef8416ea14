import { dot } from './factorise.js';
import { apartFromPrice, type Portfolio, withPrice } from './portfolio.js';

/** The positions on one underlying, summed with their multipliers. Risks are in money per √year. */
export interface Exposure {
  /** In units of the underlying, without `assumedHedge`. */
  readonly delta: number;
  readonly vega: number;
  /** The units of the underlying that a delta-hedged desk is taken to hold against its options. */
  readonly assumedHedge: number;
  /** The further units that cancel all that moves with the price. */
  readonly minimumVarianceHedge: number;
  /** The signed risk that moves with the price. */
  readonly priceRisk: number;
  /** The signed risk that no position in an underlying can offset. */
  readonly varianceRisk: number;
}

export interface BookRisk {
  readonly exposures: readonly Exposure[];
  /** The covariance of the whole book with each underlying's price factor. */
  readonly priceCovariances: Float64Array;
  /** The standard deviation of the book's value, in money per √year. */
  readonly deviation: number;
  /** The same after every `minimumVarianceHedge`. */
  readonly hedgedDeviation: number;
}

export function bookRisk({ underlyings, correlations, instruments }: Portfolio): BookRisk {
  const sums = underlyings.map(() => ({ delta: 0, optionDelta: 0, vega: 0, price: 0, variance: 0 }));
  for (const { underlying, greeks, inventory, multiplier } of instruments) {
    const sum = sums[underlying];
    const units = inventory * multiplier;
    sum.delta += units * greeks.delta;
    if (greeks.isOption) sum.optionDelta += units * greeks.delta;
    sum.vega += units * greeks.vega;
    sum.price += units * greeks.loading.price;
    sum.variance += units * greeks.loading.variance;
  }
  const exposures = underlyings.map((underlying, index): Exposure => {
    const sum = sums[index];
    const priceRisk = withPrice(sum, underlying);
    const unitRisk = underlying.midPrice * underlying.volatility;
    return {
      delta: sum.delta,
      vega: sum.vega,
      assumedHedge: underlying.deltaHedged ? 0 - sum.optionDelta : 0,
      minimumVarianceHedge: unitRisk === 0 ? 0 : 0 - priceRisk / unitRisk,
      priceRisk,
      varianceRisk: apartFromPrice(sum, underlying),
    };
  });
  const priceRisks = Float64Array.from(exposures, ({ priceRisk }) => priceRisk);
  const priceCovariances = Float64Array.from(correlations, (row) => dot(row, priceRisks, row.length));
  const hedgedDeviation = Math.hypot(...exposures.map(({ varianceRisk }) => varianceRisk));
  const priceVariance = Math.max(0, dot(priceRisks, priceCovariances, priceRisks.length));
  return {
    exposures,
    priceCovariances,
    deviation: Math.hypot(Math.sqrt(priceVariance), hedgedDeviation),
    hedgedDeviation,
  };
}
