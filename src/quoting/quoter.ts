import { inOrders, isOptionModel, type Method, type Model, type OptionModel } from '../models/core/model.js';
import type { OrderBookState } from '../models/core/order-book.js';
import { joinPlans, mapPlan, type Plan } from '../models/core/plan.js';
import { closedDistances, type Distances, type Policy } from '../models/core/policy.js';
import { type MarketState, rangeOf } from '../models/core/state.js';
import { planPolicy } from '../models/plan-policy.js';
import { checkAccuracy, optionWarnings, type QuoteWarning } from './accuracy.js';
import { finite } from './finite.js';
import { type DistancesAt, type LegQuote, quoteLeg } from './leg-quote.js';
import { type OptionRisk, type OptionValuation, planOptionValuation } from './option-valuation.js';
import { quoteOrderBook } from './order-book-quote.js';
import { bookDoubt, midOutsideBook, optionDoubts, varianceDoubt } from './venue/guards.js';
import { type Leg, newLeg } from './venue/leg.js';
import type { VenueRules } from './venue/venue-rules.js';

/** All that a quote depends on besides the state. */
export interface QuoteSetup {
  readonly model: Model;
  readonly method: Method;
  readonly stockVenue: VenueRules;
  readonly optionVenue: VenueRules;
}

/** The state with each leg's best prices, which are NaN when the caller gave none. */
export interface BookState extends MarketState {
  bestBid: number;
  bestAsk: number;
  optionBestBid: number;
  optionBestAsk: number;
  /** In seconds. */
  bookAge: number;
  /** Present when the model has an order-book fit. */
  orderBook?: OrderBookState | undefined;
}

/** A quote in which every number is finite. */
export interface Quotation {
  value: number;
  stock: LegQuote | undefined;
  option: LegQuote | undefined;
  optionRisk: OptionRisk | undefined;
  errorEstimate: number | undefined;
  warnings: QuoteWarning[];
}

/** The quote for one state, once the solves that it needs have run. */
export function planQuote(setup: QuoteSetup, state: BookState): Plan<Quotation> {
  const { model } = setup;
  const range = rangeOf(state);
  const policy = planPolicy(model, setup.method, range);
  return isOptionModel(model)
    ? joinPlans(policy, planOptionValuation(model, state, range), (built, option) =>
        quoteWithPolicy(setup, state, built, option),
      )
    : mapPlan(policy, (built) => quoteWithPolicy(setup, state, built));
}

// A quote keeps nothing of its leg, and each number of a new one would be an allocation.
const sharedLeg = newLeg({ arrivalDecay: NaN, inventoryLimit: NaN }, NaN, NaN);

/** The quote of a policy that is already built. An option variant needs its valuation too. */
export function quoteWithPolicy(
  setup: QuoteSetup,
  state: BookState,
  policy: Policy,
  option?: OptionValuation,
): Quotation {
  const { model } = setup;
  const distances = closedDistances();
  policy.distances(state, distances);
  const result: Quotation = {
    value: finite(policy.value(state), 'value'),
    stock: undefined,
    option: undefined,
    optionRisk: option?.risk,
    errorEstimate: policy.errorEstimate?.(state),
    warnings: option === undefined ? [] : optionWarnings(option.shortfalls),
  };
  const { warnings } = result;
  const stock = stockLeg(setup, state, sharedLeg);
  if (model.variant !== 'option_hedged') {
    const ladder = setup.stockVenue.levels > 0 ? stockLadder(policy, state, result) : undefined;
    result.stock =
      model.orderBook === undefined || state.orderBook === undefined
        ? quoteLeg(setup.stockVenue, model, stock, distances.bid, distances.ask, warnings, ladder)
        : quoteOrderBook(model, model.orderBook, setup.stockVenue, stock, state.orderBook, distances, warnings, ladder);
    warnPastLimit(result, setup, 'state.inventory', stock);
  }
  if (option !== undefined && isOptionModel(model)) {
    const leg = optionLeg(model, state, option.price);
    // The option's price rests on the stock's mid.
    leg.barred = stock.barred ?? (midOutsideBook(stock) ? 'mid_outside_book' : undefined);
    leg.doubts |= bookDoubt(stock);
    const { optionBid, optionAsk } = distances;
    const ladder = optionLadder(policy, state, result);
    result.option = quoteLeg(setup.optionVenue, model.option, leg, optionBid, optionAsk, warnings, ladder);
    warnPastLimit(result, setup, 'state.optionInventory', leg);
  }
  if (result.errorEstimate !== undefined) {
    const message = checkAccuracy(model, finite(result.errorEstimate, 'error estimate'));
    if (message !== undefined) result.warnings.push({ reason: 'error_above_tolerance', message });
  }
  return result;
}

/** The distances at a level of a ladder. The quote's error estimate covers every level. */
function deeper(policy: Policy, state: MarketState, result: Quotation): Distances {
  const distances = closedDistances();
  policy.distances(state, distances);
  if (policy.errorEstimate) result.errorEstimate = Math.max(result.errorEstimate ?? 0, policy.errorEstimate(state));
  return distances;
}

function stockLadder(policy: Policy, state: MarketState, result: Quotation): DistancesAt {
  return (inventory) => deeper(policy, { ...state, inventory }, result);
}

function optionLadder(policy: Policy, state: MarketState, result: Quotation): DistancesAt {
  return (optionInventory) => {
    const { optionBid, optionAsk } = deeper(policy, { ...state, optionInventory }, result);
    return { bid: optionBid, ask: optionAsk };
  };
}

export function stockLeg({ model, stockVenue }: QuoteSetup, state: BookState, reused?: Leg): Leg {
  const leg = reused ?? newLeg(model, model.orderSize, model.targetInventory);
  leg.targetInventory = model.targetInventory;
  leg.inventoryLimit = model.inventoryLimit;
  leg.orderSize = model.orderSize;
  leg.arrivalDecay = model.arrivalDecay;
  leg.closedReason = 'inventory_limit';
  leg.mid = state.midPrice;
  leg.bestBid = state.bestBid;
  leg.bestAsk = state.bestAsk;
  leg.inventory = state.inventory;
  leg.doubts = varianceDoubt(model, state.variance);
  leg.barred = state.bookAge > stockVenue.maxBookAge ? 'stale_book' : undefined;
  return leg;
}

function optionLeg(model: OptionModel, state: BookState, mid: number): Leg {
  const leg = newLeg(model.option, model.orderSize);
  leg.mid = mid;
  leg.bestBid = state.optionBestBid;
  leg.bestAsk = state.optionBestAsk;
  leg.inventory = state.optionInventory;
  leg.isOption = true;
  leg.doubts = optionDoubts(model, state);
  return leg;
}

function warnPastLimit(result: Quotation, setup: QuoteSetup, field: string, leg: Leg): void {
  const { orderSize, targetInventory, inventoryLimit: limit } = leg;
  const inventory = leg.inventory - targetInventory;
  if (Math.abs(inventory) <= limit - orderSize) return;
  const solved = setup.method === 'exact';
  // The exact method solves whole orders, so its limit is the last of them.
  const orders = solved ? Math.floor(inOrders(limit, orderSize)) : inOrders(limit, orderSize);
  if (Math.abs(inOrders(inventory, orderSize)) <= orders) return;
  const where = Math.abs(inventory) > limit ? 'the limit' : 'the last whole order within the limit';
  const how = solved ? "at the limit's quote, and the value is extrapolated" : 'by the formula';
  const around = targetInventory === 0 ? '' : ` around the target of ${targetInventory}`;
  result.warnings.push({
    reason: 'past_inventory_limit',
    message: `${field} of ${leg.inventory} is past ${where} of ${limit}${around}: the side that reduces it is quoted ${how}; reduce the position or raise the limit`,
  });
}
