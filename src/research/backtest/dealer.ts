import type { Strategy } from '../../models/benchmarks.js';
import { closedDistances, type Policy } from '../../models/core/policy.js';
import { finite } from '../../quoting/finite.js';
import type { LegQuote } from '../../quoting/leg-quote.js';
import { emptyState, MarketTracker } from '../../quoting/live/market-tracker.js';
import { decideOrders, type Orders, type Quoted, quotedIn } from '../../quoting/live/order-actions.js';
import { venueFor } from '../../quoting/order-book-quote.js';
import { type BookState, type QuoteSetup, quoteWithPolicy, stockLeg } from '../../quoting/quoter.js';
import { type Leg, newOrders } from '../../quoting/venue/leg.js';
import { placeOrders } from '../../quoting/venue/place-orders.js';
import { venueRules } from '../../quoting/venue/venue-rules.js';
import type { BacktestSettings, BacktestSpec } from './spec.js';
import { isMethod, type PolicySource, policySource } from './strategies.js';

/** The live call without its messages: the same tracker, policy, venue rules, guards and order logic. */
export class Dealer {
  readonly tracker: MarketTracker;
  /** The orders a second that the last quote expects to fill on both sides, if its rates come from a fit. */
  fittedFillRate: number | undefined = undefined;
  private readonly setup: QuoteSetup;
  private readonly source: PolicySource;
  private readonly distances = closedDistances();
  private readonly placed = newOrders();
  /** The state that `placed` is for, and one to write the next into. */
  private last = emptyState();
  private spare = emptyState();
  private leg: Leg | undefined = undefined;
  private policy: Policy | undefined = undefined;
  private policyVariance = Number.NaN;

  constructor(strategy: Strategy, spec: BacktestSpec, settings: BacktestSettings) {
    const rules = venueRules({ ...venueFor(spec.model, spec.venue), levels: 0 });
    // A benchmark quotes its own distances, and chooses no level of the book.
    const model = isMethod(strategy) ? spec.model : { ...spec.model, orderBook: undefined };
    const { initialVariance } = settings;
    this.tracker = new MarketTracker({ model, tracking: settings, maxBookAge: rules.maxBookAge, initialVariance });
    this.setup = { model, method: isMethod(strategy) ? strategy : 'asymptotic', stockVenue: rules, optionVenue: rules };
    this.source = policySource(strategy, model, settings);
  }

  /** A resting price of NaN is no order. */
  decide(inventory: number, restingBid: number, restingAsk: number): Orders {
    const state = this.tracker.state(inventory, this.spare);
    const quoted = this.tracker.features === undefined ? this.quoteDistances(state) : this.quoteFeatures(state);
    return decideOrders(this.setup, state, quoted, restingBid, restingAsk);
  }

  /** The prices that the quoter gives, without its account of them. */
  private quoteDistances(state: BookState): Quoted {
    const { setup, distances, placed, last } = this;
    // Most events change only a size.
    if (quotesAlike(state, last, setup.stockVenue.maxBookAge)) return placed;
    this.spare = last;
    this.last = state;
    this.leg = stockLeg(setup, state, this.leg);
    this.policyFor(state).distances(state, distances);
    // Infinity is a side that is not quoted, and any other overflow is an error.
    finite(Math.min(distances.bid, distances.ask, 0), 'distance');
    placeOrders(setup.stockVenue, this.leg, distances.bid, distances.ask, placed);
    return placed;
  }

  /** A variant with features of its own can change its quote at any event. */
  private quoteFeatures(state: BookState): Quoted {
    const quote = quoteWithPolicy(this.setup, state, this.policyFor(state)).stock as LegQuote;
    this.fittedFillRate = (quote.bid?.intensity ?? 0) + (quote.ask?.intensity ?? 0);
    return quotedIn(quote);
  }

  private policyFor(state: BookState): Policy {
    if (this.policy === undefined || state.variance !== this.policyVariance) this.policy = this.source(state);
    this.policyVariance = state.variance;
    return this.policy;
  }
}

function quotesAlike(a: BookState, b: BookState, maxBookAge: number): boolean {
  if (a.variance !== b.variance || a.bookAge > maxBookAge !== b.bookAge > maxBookAge) return false;
  return a.bestBid === b.bestBid && a.bestAsk === b.bestAsk && a.inventory === b.inventory && a.time === b.time;
}
