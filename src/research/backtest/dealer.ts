import type { Strategy } from '../../models/benchmarks.js';
import type { Policy } from '../../models/core/policy.js';
import { resolvePlan } from '../../models/solvers.js';
import type { LegQuote } from '../../quoting/leg-quote.js';
import { MarketTracker } from '../../quoting/live/market-tracker.js';
import { decideOrders, type Orders } from '../../quoting/live/order-actions.js';
import { venueFor } from '../../quoting/order-book-quote.js';
import { type BookState, planQuote, type Quotation, type QuoteSetup, quoteWithPolicy } from '../../quoting/quoter.js';
import { venueRules } from '../../quoting/venue/venue-rules.js';
import type { BacktestSettings, BacktestSpec } from './spec.js';
import { isMethod, type PolicySource, policySource } from './strategies.js';

/** The live call without its messages: the same tracker, quoter and order logic. */
export class Dealer {
  readonly tracker: MarketTracker;
  /** What the last decision was made from. */
  quote: LegQuote | undefined = undefined;
  private readonly setup: QuoteSetup;
  private readonly source: PolicySource;
  /** A method of a variant with features of its own, whose quote can change at any event. */
  private readonly followsFeatures: boolean;
  private last: { readonly state: BookState; readonly policy: Policy; readonly quotation: Quotation } | undefined;

  constructor(strategy: Strategy, spec: BacktestSpec, settings: BacktestSettings) {
    const rules = venueRules({ ...venueFor(spec.model, spec.venue), levels: 0 });
    // A benchmark quotes its own distances, and chooses no level of the book.
    const model = isMethod(strategy) ? spec.model : { ...spec.model, orderBook: undefined };
    const { initialVariance } = settings;
    this.tracker = new MarketTracker({ model, tracking: settings, maxBookAge: rules.maxBookAge, initialVariance });
    this.setup = { model, method: isMethod(strategy) ? strategy : 'asymptotic', stockVenue: rules, optionVenue: rules };
    this.source = policySource(strategy, model, settings);
    this.followsFeatures = this.tracker.features !== undefined;
  }

  /** A resting price of NaN is no order. */
  decide(inventory: number, restingBid: number, restingAsk: number): Orders {
    const { setup } = this;
    const state = this.tracker.state(inventory);
    const { stock } = this.followsFeatures ? resolvePlan(planQuote(setup, state)) : this.quoteFor(state);
    this.quote = stock as LegQuote;
    return decideOrders(setup, state, this.quote, restingBid, restingAsk);
  }

  /** The orders a second that the last quote expects to fill on both sides, if its rates come from a fit. */
  fittedFillRate(): number | undefined {
    return this.followsFeatures ? (this.quote?.bid?.intensity ?? 0) + (this.quote?.ask?.intensity ?? 0) : undefined;
  }

  private quoteFor(state: BookState): Quotation {
    const { last } = this;
    const sameVariance = last !== undefined && state.variance === last.state.variance;
    // Most events change only a size.
    if (sameVariance && isSameButForVariance(state, last.state, this.setup.stockVenue.maxBookAge))
      return last.quotation;
    const policy = sameVariance ? last.policy : this.source(state);
    this.last = { state, policy, quotation: quoteWithPolicy(this.setup, state, policy) };
    return this.last.quotation;
  }
}

function isSameButForVariance(a: BookState, b: BookState, maxBookAge: number): boolean {
  if (a.bookAge > maxBookAge !== b.bookAge > maxBookAge) return false;
  return a.bestBid === b.bestBid && a.bestAsk === b.bestAsk && a.inventory === b.inventory && a.time === b.time;
}
