import type { State } from '../contract/generated/volquote/v1/model.js';
import type { Model, PricingModel } from '../models/core/model.js';
import type { MarketState } from '../models/core/state.js';
import type { BookState, QuoteSetup } from '../quoting/quoter.js';
import type { Faults } from './faults.js';
import { resolveOrderBookState } from './resolve-order-book.js';

/** The state that the model needs. It is sound only if no fault was added. */
export function resolveState(given: State, model: Model, faults: Faults): BookState {
  const { horizon, impact } = model;
  const state: BookState = {
    midPrice: faults.require(given.midPrice, 'state.midPrice'),
    variance: faults.require(given.variance, 'state.variance'),
    inventory: model.variant === 'option_hedged' ? 0 : faults.require(given.inventory, 'state.inventory'),
    optionInventory: model.option === undefined ? 0 : faults.require(given.optionInventory, 'state.optionInventory'),
    time: horizon === Infinity ? 0 : faults.require(given.time, 'state.time'),
    impact: impact.kind === 'stochastic' ? (given.impact ?? impact.size) : 0,
    bestBid: given.bestBid ?? NaN,
    bestAsk: given.bestAsk ?? NaN,
    optionBestBid: given.optionBestBid ?? NaN,
    optionBestAsk: given.optionBestAsk ?? NaN,
    bookAge: given.bookAge ?? 0,
    orderBook: model.orderBook && resolveOrderBookState(given.orderBook, faults),
  };
  if (state.time > horizon) faults.add('state.time', `must be at most model.horizon (${horizon}), got ${state.time}`);
  return state;
}

/** Post-only cannot be promised without the book. */
export function requireBook(given: State, { model, stockVenue, optionVenue }: QuoteSetup, faults: Faults): void {
  if (stockVenue.postOnly && model.variant !== 'option_hedged') {
    const why = model.orderBook === undefined ? 'by venue.postOnly' : 'by the variant order_book';
    faults.require(given.bestBid, 'state.bestBid', why);
    faults.require(given.bestAsk, 'state.bestAsk', why);
  }
  if (optionVenue.postOnly && model.option !== undefined) {
    const why = 'by venue.postOnly, unless venue.option.postOnly is false';
    faults.require(given.optionBestBid, 'state.optionBestBid', why);
    faults.require(given.optionBestAsk, 'state.optionBestAsk', why);
  }
}

/** The state that an option's price needs. */
export function resolvePricingState(given: State, { option }: PricingModel, faults: Faults): MarketState {
  const midPrice = faults.require(given.midPrice, 'state.midPrice');
  const variance = faults.require(given.variance, 'state.variance');
  const time = faults.require(given.time, 'state.time');
  if (time > option.maturity) {
    faults.add('state.time', `must be at most the option's maturity (${option.maturity}), got ${time}`);
  }
  return { midPrice, variance, inventory: 0, optionInventory: 0, time, impact: 0 };
}
