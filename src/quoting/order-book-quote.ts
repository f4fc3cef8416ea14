import { fillAllowed, type Model } from '../models/core/model.js';
import type { OrderBookFit, OrderBookState } from '../models/core/order-book.js';
import { BookView } from '../models/order-book/features.js';
import { FittedSide, type Grid } from '../models/order-book/fitted-side.js';
import { chooseBoth, LevelChoice } from '../models/order-book/level-choice.js';
import type { QuoteWarning } from './accuracy.js';
import { finite } from './finite.js';
import { type DistancesAt, type LegQuote, quoteLeg, type SideQuote } from './leg-quote.js';
import type { Leg, Side } from './venue/leg.js';
import { feePerUnit, placeableSize, type VenueRules, type VenueSettings } from './venue/venue-rules.js';

type PolicyDistances = ReturnType<DistancesAt>;

/** The venue as a model needs it. The order-book variant is post-only, on its own tick unless the venue has a grid. */
export function venueFor<Venue extends VenueSettings>({ orderBook }: Model, venue: Venue): Venue {
  if (orderBook === undefined) return venue;
  const hasGrid = venue.tickSize !== undefined || (venue.tickTable?.length ?? 0) > 0;
  return { ...venue, postOnly: true, ...(!hasGrid && { tickSize: orderBook.tickSize }) };
}

/** An order of more than so many times the fitted size gets a warning. */
const LARGEST_ORDER = 2;
/** So does a spread of more than so many times the widest that was fitted, or of less than so much of the fit's tick. */
const WIDEST_SPREAD = 5;
const NARROWEST_SPREAD = 0.75;

// A quote runs to its end before the next starts, so all the quotes of one fit share a quoter.
const quoters = new WeakMap<OrderBookFit, BookQuoter>();
const feelessRules = new WeakMap<VenueRules, VenueRules>();

/**
 * The order-book variant's quote. The stock policy's distances are δ = 1/k + p, where p is what a fill takes from the
 * position's value: each side takes the level that earns most after p and the fee. `rules` must be from `venueFor`.
 */
export function quoteOrderBook(
  model: Model,
  fit: OrderBookFit,
  rules: VenueRules,
  leg: Leg,
  state: OrderBookState,
  distances: PolicyDistances,
  warnings: QuoteWarning[],
  distancesAt: DistancesAt | undefined,
): LegQuote {
  const quoter = quoterOf(fit);
  let feeless = feelessRules.get(rules);
  if (feeless === undefined) {
    feeless = { ...rules, makerFee: 0, makerFeeRate: 0 };
    feelessRules.set(rules, feeless);
  }
  leg.closedReason = 'no_edge';
  if (!(leg.bestBid < leg.bestAsk)) return quoteLeg(feeless, model, leg, Infinity, Infinity, warnings);

  warnUnlikeFit(quoter, leg, state, warnings);
  quoter.view.moveTo(leg.bestBid, leg.bestAsk, state);
  quoter.rest(state);
  const top = quoter.choose(model, rules, leg, leg.inventory, distances);
  const deeper = distancesAt && ladderOf(quoter, model, rules, leg, distancesAt);
  const quote = quoteLeg(feeless, model, leg, top.bid, top.ask, warnings, deeper);
  for (let level = 1; level < quote.bidLevels.length; level++) describe(quoter.bid, quote.bidLevels[level]);
  for (let level = 1; level < quote.askLevels.length; level++) describe(quoter.ask, quote.askLevels[level]);
  quoter.rest(state);
  describe(quoter.bid, quote.bid, deeper === undefined);
  describe(quoter.ask, quote.ask, deeper === undefined);
  return quote;
}

/** Whether the fit expects a fill of the order that rests at this price to lose money, after the fee. */
export function restsAtALoss(
  fit: OrderBookFit,
  rules: VenueRules,
  leg: Leg,
  state: OrderBookState,
  side: Side,
  price: number,
): boolean {
  const quoter = quoterOf(fit);
  quoter.view.moveTo(leg.bestBid, leg.bestAsk, state);
  quoter.rest(state);
  quoter[side].fitted.refresh();
  return quoter[side].assess(price).markOut < feePerUnit(rules, leg.mid);
}

function quoterOf(fit: OrderBookFit): BookQuoter {
  let quoter = quoters.get(fit);
  if (quoter === undefined) {
    quoter = new BookQuoter(fit);
    quoters.set(fit, quoter);
  }
  return quoter;
}

function warnUnlikeFit(quoter: BookQuoter, leg: Leg, state: OrderBookState, warnings: QuoteWarning[]): void {
  const spread = leg.bestAsk - leg.bestBid;
  if (spread > WIDEST_SPREAD * quoter.widestSpread || spread < NARROWEST_SPREAD * quoter.tickSize) {
    const [seen, widest] = [spread, quoter.widestSpread].map((value) => Number(value.toPrecision(3)));
    const message = `the spread is ${seen}, but the fit was made on spreads from ${quoter.tickSize} to about ${widest}; check that it is this market's fit, and calibrate again if the market has changed`;
    warnings.push({ reason: 'unlike_fit', message });
  }
  if (quoter.usesSizes && Number.isNaN(state.bidSize + state.askSize)) {
    const message =
      'the fit uses the sizes at the best prices, and takes a missing one at its worst; send both sizes, or calibrate on quotes without them';
    warnings.push({ reason: 'unlike_fit', message });
  }
  if (leg.orderSize > LARGEST_ORDER * quoter.fittedSize) {
    const message = `orders of ${leg.orderSize} are filled on worse terms than those of ${quoter.fittedSize} that were fitted; calibrate with this order size`;
    warnings.push({ reason: 'unlike_fit', message });
  }
}

/** The deeper levels of a ladder are new orders. */
function ladderOf(
  quoter: BookQuoter,
  model: Model,
  rules: VenueRules,
  leg: Leg,
  distancesAt: DistancesAt,
): DistancesAt {
  return (inventory) => {
    quoter.bid.resting = quoter.ask.resting = Number.NaN;
    return quoter.choose(model, rules, leg, inventory, distancesAt(inventory));
  };
}

/** `isLastChoice` says that the choice was last made for this very order, whose price the venue may yet have moved. */
function describe(choice: LevelChoice, side: SideQuote | undefined, isLastChoice = false): void {
  if (side === undefined) return;
  const moved = isLastChoice && side.price === choice.price ? undefined : choice.assess(side.price);
  side.intensity = finite(moved?.rate ?? choice.chosenRate, 'fill intensity');
  side.expectedMarkOut = finite(moved?.markOut ?? choice.chosenMarkOut, 'expected mark-out');
}

class BookQuoter {
  readonly view: BookView;
  readonly bid: LevelChoice;
  readonly ask: LevelChoice;
  readonly usesSizes: boolean;
  readonly fittedSize: number;
  readonly tickSize: number;
  readonly widestSpread: number;

  constructor(fit: OrderBookFit) {
    this.view = new BookView(fit);
    this.bid = new LevelChoice(new FittedSide(fit, this.view.bid));
    this.ask = new LevelChoice(new FittedSide(fit, this.view.ask));
    this.usesSizes = fit.terms.some((term) => term.feature === 'imbalance');
    this.fittedSize = fit.orderSize;
    this.tickSize = fit.tickSize;
    const halfSpread = fit.terms.find((term) => term.feature === 'half_spread')?.max ?? 0;
    this.widestSpread = Math.max(2 * halfSpread, 1) * fit.typicalSpread;
  }

  rest(state: OrderBookState): void {
    this.bid.resting = state.restingBid;
    this.bid.ahead = state.aheadOfBid;
    this.ask.resting = state.restingAsk;
    this.ask.ahead = state.aheadOfAsk;
  }

  /** The distances of the best levels that the rules would not move; Infinity for a side with nothing to earn. */
  choose(model: Model, rules: VenueRules, leg: Leg, inventory: number, policy: PolicyDistances): PolicyDistances {
    const { bid, ask } = this;
    const { mid } = leg;
    const held = inventory - leg.targetInventory;
    const size = placeableSize(rules, leg.orderSize);
    const base = feePerUnit(rules, mid) - 1 / model.arrivalDecay;
    // Mark-outs were fitted from the middle of the book. A mid that differs from it is the caller's own view.
    const view = mid - (leg.bestBid + leg.bestAsk) / 2;
    const bidCost = fillAllowed(held, size, leg.inventoryLimit) ? base + policy.bid - view : Infinity;
    const askCost = fillAllowed(held, -size, leg.inventoryLimit) ? base + policy.ask + view : Infinity;
    bid.nearest = Math.min(mid - rules.minDistance, rules.maxPrice);
    ask.nearest = Math.max(mid + rules.minDistance, rules.minPrice);
    chooseBoth(bid, bidCost, ask, askCost, rules.grid as Grid, Math.max(rules.minSpread, this.tickSize));
    return {
      bid: Number.isNaN(bid.price) ? Infinity : mid - bid.price,
      ask: Number.isNaN(ask.price) ? Infinity : ask.price - mid,
    };
  }
}
