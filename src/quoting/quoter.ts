import { inOrders, isOptionModel, type Method, type Model, type OptionModel } from '../models/core/model.js';
import { joinPlans, mapPlan, type Plan } from '../models/core/plan.js';
import { closedDistances, type Distances, type Policy } from '../models/core/policy.js';
import { type MarketState, rangeOf } from '../models/core/state.js';
import { planPolicy } from '../models/plan-policy.js';
import { checkAccuracy, optionWarnings, type QuoteWarning } from './accuracy.js';
import { finite } from './finite.js';
import { type LegQuote, LegQuoter } from './leg-quote.js';
import { type OptionRisk, type OptionValuation, planOptionValuation } from './option-valuation.js';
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
    ? joinPlans(policy, planOptionValuation(model, state, range), (built, option) => quote(setup, state, built, option))
    : mapPlan(policy, (built) => quote(setup, state, built, undefined));
}

function quote(setup: QuoteSetup, state: BookState, policy: Policy, option: OptionValuation | undefined): Quotation {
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
  if (model.variant !== 'option_hedged') {
    const quoter = stockQuoter(setup, state);
    result.stock = quoter.top(distances.bid, distances.ask);
    if (setup.stockVenue.levels > 0)
      quoter.addLadder((held) => deeper(policy, { ...state, inventory: held + model.targetInventory }, result));
    warnPastLimit(result, setup, 'state.inventory', state.inventory, model.inventoryLimit);
  }
  if (option !== undefined && isOptionModel(model)) {
    const quoter = optionQuoter(setup, model, state, option.price);
    result.option = quoter.top(distances.optionBid, distances.optionAsk);
    if (setup.optionVenue.levels > 0) {
      quoter.addLadder((optionInventory) => {
        const { optionBid, optionAsk } = deeper(policy, { ...state, optionInventory }, result);
        return { bid: optionBid, ask: optionAsk };
      });
    }
    warnPastLimit(result, setup, 'state.optionInventory', state.optionInventory, model.option.inventoryLimit);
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

function stockQuoter({ model, stockVenue }: QuoteSetup, state: BookState): LegQuoter {
  return new LegQuoter(stockVenue, model, {
    mid: state.midPrice,
    bestBid: state.bestBid,
    bestAsk: state.bestAsk,
    inventory: state.inventory - model.targetInventory,
    inventoryLimit: model.inventoryLimit,
    orderSize: model.orderSize,
    isOption: false,
  });
}

function optionQuoter({ optionVenue }: QuoteSetup, model: OptionModel, state: BookState, mid: number): LegQuoter {
  return new LegQuoter(optionVenue, model.option, {
    mid,
    bestBid: state.optionBestBid,
    bestAsk: state.optionBestAsk,
    inventory: state.optionInventory,
    inventoryLimit: model.option.inventoryLimit,
    orderSize: model.orderSize,
    isOption: true,
  });
}

function warnPastLimit(result: Quotation, setup: QuoteSetup, field: string, inventory: number, limit: number): void {
  const { orderSize } = setup.model;
  if (Math.abs(inventory) <= limit - orderSize) return;
  const solved = setup.method === 'exact';
  // The exact method solves whole orders, so its limit is the last of them.
  const orders = solved ? Math.floor(inOrders(limit, orderSize)) : inOrders(limit, orderSize);
  if (Math.abs(inOrders(inventory, orderSize)) <= orders) return;
  const where = Math.abs(inventory) > limit ? 'the limit' : 'the last whole order within the limit';
  const how = solved ? "at the limit's quote, and the value is extrapolated" : 'by the formula';
  result.warnings.push({
    reason: 'past_inventory_limit',
    message: `${field} of ${inventory} is past ${where} of ${limit}: the side that reduces it is quoted ${how}`,
  });
}
