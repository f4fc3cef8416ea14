import { enumNames } from '../contract/enum-names.js';
import {
  type MarketEvent,
  OrderAction,
  type OrderInstruction,
  type OrderInstructions,
} from '../contract/generated/volquote/v1/live.js';
import type { State } from '../contract/generated/volquote/v1/model.js';
import type { FollowMarketRequest, FollowMarketResponse } from '../contract/generated/volquote/v1/quote.js';
import { fieldError } from '../errors.js';
import type { Model } from '../models/core/model.js';
import { mapPlan, type Plan, readyPlan } from '../models/core/plan.js';
import type { LegQuote } from '../quoting/leg-quote.js';
import { MarketTracker } from '../quoting/live/market-tracker.js';
import { readMemory, writeMemory } from '../quoting/live/memory.js';
import { decideOrders, type Order, type Orders, quotedIn, standAside } from '../quoting/live/order-actions.js';
import { type BookState, planQuote, type Quotation } from '../quoting/quoter.js';
import type { Presets } from './presets/presets.js';
import { quoteMessage } from './quote-plans.js';
import { resolveFollow } from './resolve-follow.js';
import { orderBookStateMessage } from './resolve-order-book.js';

const ORDER_ACTIONS = enumNames(OrderAction, 'ORDER_ACTION');

/** The answer to a valid FollowMarket request. `carried` is a stream's memory, which the request's own replaces. */
export function planFollowMessage(
  request: FollowMarketRequest,
  presets: Presets,
  carried?: Uint8Array,
): Plan<FollowMarketResponse> {
  const setup = resolveFollow(request, presets);
  const { id } = request;
  const restingBid = request.resting?.bid ?? Number.NaN;
  const restingAsk = request.resting?.ask ?? Number.NaN;
  const tracker = new MarketTracker(setup);
  const before = request.memory?.length ? request.memory : carried;
  if (before !== undefined) readMemory(before, tracker);
  tracker.rest(restingBid, restingAsk);
  for (let i = 0; i < request.events.length; i++) tellEvent(tracker, request.events[i], i);
  const memory = writeMemory(tracker);

  if (!tracker.hasBook) {
    const quote = quoteMessage(id, setup.quoting, quotationWithoutBook());
    return readyPlan({ id, orders: instructions(standAside(restingBid, restingAsk)), quote, memory });
  }
  const state = tracker.state(request.inventory as number);
  return mapPlan(planQuote(setup.quoting, state), (quotation) => ({
    id,
    orders: instructions(
      decideOrders(setup.quoting, state, quotedIn(quotation.stock as LegQuote), restingBid, restingAsk),
    ),
    quote: quoteMessage(id, setup.quoting, quotation),
    state: stateMessage(state, setup.model),
    memory,
  }));
}

/** Both sides withheld, around a mid of 0. */
function quotationWithoutBook(): Quotation {
  const message = 'no valid book has come yet; send one with both sides, and the bid below the ask';
  const stock: LegQuote = {
    mid: 0,
    spread: undefined,
    reservationPrice: undefined,
    bid: undefined,
    ask: undefined,
    bidLevels: [],
    askLevels: [],
    adjustments: [],
    withheld: (['bid', 'ask'] as const).map((side) => ({ side, level: 1, reason: 'stale_book', message })),
  };
  return { value: 0, stock, option: undefined, optionRisk: undefined, errorEstimate: undefined, warnings: [] };
}

function tellEvent(tracker: MarketTracker, { time = 0, trade, book }: MarketEvent, index: number): void {
  if (time < tracker.time) {
    const last = index === 0 ? "the memory's last event" : 'the event before it';
    const description = `must not run backwards: ${last} is at ${tracker.time}, got ${time}`;
    throw fieldError([{ field: `events[${index}].time`, description }], 'TIME_RAN_BACKWARDS');
  }
  tracker.advance(time);
  if (trade !== undefined) {
    const side = trade.side === 'TRADE_SIDE_BUY' ? 1 : trade.side === 'TRADE_SIDE_SELL' ? -1 : 0;
    tracker.trade(trade.price as number, trade.size ?? Number.NaN, side);
    if (book !== undefined) tracker.advance(time);
  }
  if (book !== undefined) {
    const { NaN: none } = Number;
    tracker.book(book.bid ?? none, book.bidSize ?? none, book.ask ?? none, book.askSize ?? none);
  }
}

function instructions({ bid, ask }: Orders): OrderInstructions {
  return { bid: instruction(bid), ask: instruction(ask) };
}

function instruction({ action, price, size }: Order): OrderInstruction {
  const name = ORDER_ACTIONS.full(action);
  return Number.isNaN(price) ? { action: name } : { action: name, price, size };
}

/** The tracked state as GetQuote takes it. */
function stateMessage(state: BookState, model: Model): State {
  const { midPrice, variance, inventory, time, bestBid, bestAsk, bookAge } = state;
  const message: State = { midPrice, variance, inventory, time, bestBid, bestAsk, bookAge };
  if (model.impact.kind === 'stochastic') message.impact = state.impact;
  if (state.orderBook !== undefined) message.orderBook = orderBookStateMessage(state.orderBook);
  return message;
}
