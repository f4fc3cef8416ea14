import type { BookTerm, OrderBookFit } from '../core/order-book.js';
import { FEATURES, type Feature, FIRST_MARKET_FEATURE, type SideView, ZONES } from './features.js';

/** No order is expected to fill more often than this in a second. It keeps a hand-written fit finite. */
const MAX_LOG_RATE = Math.log(1e9);

/** Feature, weight, least and greatest value of each term that has a weight. */
function pack(terms: readonly BookTerm[], weight: (term: BookTerm) => number): Float64Array {
  const used = terms.filter((term) => weight(term) !== 0);
  return Float64Array.from(used.flatMap((term) => [indexOf(term), weight(term), term.min, term.max]));
}

function indexOf(term: BookTerm): number {
  return FEATURES.indexOf(term.feature as Feature);
}

/** A feature outside its fitted range may lower the mark-out but not raise it, and an unknown one is at its worst. */
function cautiousSum(terms: Float64Array, features: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < terms.length; i += 4) {
    const value = features[terms[i] | 0];
    const weight = terms[i + 1];
    const min = terms[i + 2];
    const max = terms[i + 3];
    if (Number.isNaN(value)) sum += weight * (weight > 0 ? min : max);
    else sum += weight * (weight > 0 ? Math.min(value, max) : Math.max(value, min));
  }
  return sum;
}

/** A feature is held within its fitted range, and an unknown one is in the middle of it. */
function clampedSum(terms: Float64Array, features: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < terms.length; i += 4) {
    const value = features[terms[i] | 0];
    const min = terms[i + 2];
    const max = terms[i + 3];
    sum += terms[i + 1] * (value < min ? min : value > max ? max : Number.isNaN(value) ? (min + max) / 2 : value);
  }
  return sum;
}

/** A fit's regressions, ready to be read. Prices are as a `SideView` has them. */
export class FittedBook {
  readonly fit: OrderBookFit;
  /** By zone: whether the fit has a fill rate there. */
  readonly covers: readonly boolean[];
  private readonly marketTerms: Float64Array;
  private readonly orderTerms: Float64Array;
  private readonly rateTerms: readonly Float64Array[];

  /** Every term must name a feature. */
  constructor(fit: OrderBookFit) {
    const ofMarket = (term: BookTerm): boolean => indexOf(term) >= FIRST_MARKET_FEATURE;
    this.fit = fit;
    this.marketTerms = pack(fit.terms, (term) => (ofMarket(term) ? term.markOut : 0));
    this.orderTerms = pack(fit.terms, (term) => (ofMarket(term) ? 0 : term.markOut));
    this.rateTerms = ZONES.map((zone) => pack(fit.terms, (term) => term[zone]));
    this.covers = this.rateTerms.map((terms) => terms.length > 0);
  }

  /** The part of the mark-out that all of a side's orders share. */
  marketMarkOut(side: SideView): number {
    return cautiousSum(this.marketTerms, side.features);
  }

  /** The rest of it, for one order. */
  orderMarkOut(side: SideView, price: number, zone: number, ahead: number): number {
    side.place(price, zone, ahead);
    return cautiousSum(this.orderTerms, side.features);
  }

  /** Orders filled per second; 0 in a zone that the fit does not cover. */
  rate(side: SideView, price: number, zone: number, ahead: number): number {
    if (!this.covers[zone]) return 0;
    side.place(price, zone, ahead);
    side.placeLogarithms(price, ahead);
    return Math.exp(Math.min(clampedSum(this.rateTerms[zone], side.features), MAX_LOG_RATE));
  }
}
