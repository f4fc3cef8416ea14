import type { BookTerm, OrderBookFit } from '../core/order-book.js';
import {
  type BookView,
  FEATURES,
  type Feature,
  FIRST_MARKET_FEATURE,
  INSIDE,
  type Placement,
  type SideView,
  TOUCH,
  ZONES,
} from './features.js';

/** The prices that a venue accepts. */
export interface Grid {
  floor(price: number, magnitude?: number): number;
  ceil(price: number, magnitude?: number): number;
}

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
    if (weight > 0) sum += weight * (value <= max ? value : value > max ? max : min);
    else sum += weight * (value >= min ? value : value < min ? min : max);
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

/** One regression's terms: those that all of a side's orders share, and the rest. */
interface Regression {
  readonly market: Float64Array;
  readonly order: Float64Array;
}

function regressionOf(terms: readonly BookTerm[], weight: (term: BookTerm) => number): Regression {
  const ofMarket = (term: BookTerm): boolean => term.feature === 'constant' || indexOf(term) >= FIRST_MARKET_FEATURE;
  return {
    market: pack(terms, (term) => (ofMarket(term) ? weight(term) : 0)),
    order: pack(terms, (term) => (ofMarket(term) ? 0 : weight(term))),
  };
}

/**
 * An order that might be kept or sent, and what the fit expects of it. Numbers travel between functions in these
 * fields, since one that is passed or returned on its own is allocated.
 */
export class Candidate implements Placement {
  price = Number.NaN;
  zone = TOUCH;
  ahead = Infinity;
  /** Before fees. */
  markOut = Number.NaN;
  /** Orders filled per second. NaN until it is asked for. */
  rate = Number.NaN;
  /** Whether it waits in the queue at the touch. If so, `front` is the same order with nothing ahead of it. */
  waits = false;
  readonly front: Candidate;

  constructor(isFront = false) {
    this.front = isFront ? this : new Candidate(true);
  }
}

/** A fit's regressions as one side reads them. What depends on the market alone is worked out once for each state. */
export class FittedSide {
  readonly fit: OrderBookFit;
  readonly side: SideView;
  /** By zone: whether the fit has a fill rate there. */
  readonly covers: readonly boolean[];
  private readonly markOutTerms: Regression;
  private readonly rateTerms: readonly Regression[];
  private version = -1;
  private marketMarkOut = Number.NaN;
  private readonly marketLogRates = new Float64Array(ZONES.length);
  private readonly newOrders: readonly Candidate[];

  /** Every term must name a feature. */
  constructor(fit: OrderBookFit, side: SideView) {
    this.fit = fit;
    this.side = side;
    this.markOutTerms = regressionOf(fit.terms, (term) => term.markOut);
    this.rateTerms = ZONES.map((zone) => regressionOf(fit.terms, (term) => term[zone]));
    this.covers = this.rateTerms.map(({ market, order }) => market.length + order.length > 0);
    this.newOrders = fit.levels.map(() => new Candidate());
  }

  /** Call it before anything else, once the view has moved. */
  refresh(): void {
    if (this.version === this.side.version) return;
    this.version = this.side.version;
    this.marketMarkOut = cautiousSum(this.markOutTerms.market, this.side.features);
    for (let zone = 0; zone < ZONES.length; zone++) this.marketLogRates[zone] = Number.NaN;
    for (const order of this.newOrders) order.price = Number.NaN;
  }

  /** A new order at the fit's level of this index. The grid must stay the same until the view moves. */
  newOrder(level: number, grid: Grid): Candidate {
    const order = this.newOrders[level];
    if (Number.isNaN(order.price)) {
      order.price = this.onGrid(this.side.touch - this.fit.levels[level], grid);
      this.assess(order, false);
    }
    return order;
  }

  /** The venue's nearest price that is no more aggressive. */
  onGrid(price: number, grid: Grid): number {
    return this.side.sign > 0 ? grid.floor(price, this.side.touch) : -grid.ceil(-price, this.side.touch);
  }

  /** Fills in a candidate from its price, and from its `ahead` too if it already rests. */
  assess(order: Candidate, rests: boolean): void {
    order.zone = this.side.zoneOf(order.price);
    if (!rests || order.zone === INSIDE) order.ahead = this.side.aheadOfNew(order.zone);
    order.waits = order.zone === TOUCH && order.ahead > 0;
    this.findMarkOut(order);
    if (!order.waits) return;
    order.front.price = order.price;
    order.front.ahead = 0;
    this.findMarkOut(order.front);
  }

  /** The rate is 0 in a zone that the fit does not cover. */
  findRate(order: Candidate): void {
    if (!Number.isNaN(order.rate)) return;
    const { side, marketLogRates } = this;
    const { zone } = order;
    order.rate = 0;
    if (!this.covers[zone]) return;
    const terms = this.rateTerms[zone];
    if (Number.isNaN(marketLogRates[zone])) marketLogRates[zone] = clampedSum(terms.market, side.features);
    side.place(order);
    side.placeLogarithms(order);
    order.rate = Math.exp(Math.min(marketLogRates[zone] + clampedSum(terms.order, side.features), MAX_LOG_RATE));
  }

  private findMarkOut(order: Candidate): void {
    this.side.place(order);
    order.markOut = this.marketMarkOut + cautiousSum(this.markOutTerms.order, this.side.features);
    order.rate = Number.NaN;
  }
}

/** The bid's and the ask's. */
export function fittedSides(fit: OrderBookFit, view: BookView): readonly [FittedSide, FittedSide] {
  return [new FittedSide(fit, view.bid), new FittedSide(fit, view.ask)];
}
