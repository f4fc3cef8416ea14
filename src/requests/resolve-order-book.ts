import type * as proto from '../contract/generated/volquote/v1/order_book.js';
import { show } from '../contract/violations.js';
import type { BookTerm, OrderBookFit, OrderBookState } from '../models/core/order-book.js';
import { FEATURES } from '../models/order-book/features.js';
import { MEMORIES } from '../models/order-book/tracker.js';
import { type Faults, REQUIRED } from './faults.js';

const FIT = 'model.orderBook';
const STATE = 'state.orderBook';
const NUMBERS = [
  'latency',
  'timeScale',
  'markOutHorizon',
  'tickSize',
  'typicalSpread',
  'typicalDepth',
  'orderSize',
  'margin',
  'messageCost',
  'queueValue',
] as const;

/** A fit is made ready once for each resolved object, so a preset's is resolved once too. */
const resolved = new WeakMap<object, OrderBookFit>();

/** The fit of the order-book variant. It is sound only if no fault was added. */
export function resolveOrderBookFit(given: proto.OrderBookFit | undefined, faults: Faults): OrderBookFit | undefined {
  if (given === undefined || given.terms.length === 0) {
    const field = given === undefined ? FIT : `${FIT}.terms`;
    faults.add(field, `${REQUIRED} by the variant order_book; calibrate with that variant to get a fit`);
    return undefined;
  }
  const known = resolved.get(given.terms);
  if (known !== undefined && isSameFit(known, given)) return known;
  const numbers = Object.fromEntries(NUMBERS.map((name) => [name, faults.require(given[name], `${FIT}.${name}`)]));
  const fit = { ...numbers, levels: [...given.levels], terms: given.terms.map(termOf) } as unknown as OrderBookFit;
  checkFit(fit, faults);
  if (faults.violations === undefined) resolved.set(given.terms, fit);
  return fit;
}

/** The tracked state of a request. It is sound only if no fault was added. */
export function resolveOrderBookState(
  given: proto.OrderBookState | undefined,
  faults: Faults,
): OrderBookState | undefined {
  if (given === undefined) {
    faults.add(STATE, `${REQUIRED} by the variant order_book; FollowMarket tracks it from the market's events`);
    return undefined;
  }
  const list = (name: 'flow' | 'trend' | 'tradeRate' | 'moveRate', least: number): number[] => {
    const values = given[name];
    if (values.length !== MEMORIES.length)
      faults.add(`${STATE}.${name}`, `must have ${MEMORIES.length} entries, got ${values.length}`);
    else if (values.some((value) => value < least))
      faults.add(`${STATE}.${name}`, `must have no entry below ${least}, got ${values.join(', ')}`);
    return values;
  };
  return {
    bidSize: given.bidSize ?? Number.NaN,
    askSize: given.askSize ?? Number.NaN,
    flow: list('flow', -Infinity),
    trend: list('trend', -Infinity),
    tradeRate: list('tradeRate', 0),
    moveRate: list('moveRate', 0),
    averageSpread: faults.require(given.averageSpread, `${STATE}.averageSpread`),
    restingBid: given.restingBid ?? Number.NaN,
    restingAsk: given.restingAsk ?? Number.NaN,
    aheadOfBid: given.aheadOfBid ?? Infinity,
    aheadOfAsk: given.aheadOfAsk ?? Infinity,
  };
}

/** A tracked state as GetQuote takes it. */
export function orderBookStateMessage(state: OrderBookState): proto.OrderBookState {
  const { flow, trend, tradeRate, moveRate, averageSpread } = state;
  const message = { flow, trend, tradeRate, moveRate, averageSpread } as proto.OrderBookState;
  if (state.bidSize >= 0) message.bidSize = state.bidSize;
  if (state.askSize >= 0) message.askSize = state.askSize;
  if (!Number.isNaN(state.restingBid)) message.restingBid = state.restingBid;
  if (!Number.isNaN(state.restingAsk)) message.restingAsk = state.restingAsk;
  if (state.aheadOfBid < Infinity) message.aheadOfBid = state.aheadOfBid;
  if (state.aheadOfAsk < Infinity) message.aheadOfAsk = state.aheadOfAsk;
  return message;
}

function termOf({
  feature = '',
  min = 0,
  max = 0,
  markOut = 0,
  inside = 0,
  touch = 0,
  behind = 0,
}: proto.OrderBookTerm): BookTerm {
  return { feature, min, max, markOut, inside, touch, behind };
}

/** A program may change the object that it passed before. */
function isSameFit(fit: OrderBookFit, given: proto.OrderBookFit): boolean {
  if (fit.terms.length !== given.terms.length || fit.levels.length !== given.levels.length) return false;
  const isSameTerm = (a: BookTerm, b: BookTerm): boolean =>
    a.feature === b.feature &&
    a.min === b.min &&
    a.max === b.max &&
    a.markOut === b.markOut &&
    a.inside === b.inside &&
    a.touch === b.touch &&
    a.behind === b.behind;
  return (
    NUMBERS.every((name) => fit[name] === given[name]) &&
    fit.levels.every((level, i) => level === given.levels[i]) &&
    fit.terms.every((term, i) => isSameTerm(term, termOf(given.terms[i])))
  );
}

function checkFit({ levels, terms }: OrderBookFit, faults: Faults): void {
  if (levels.length === 0) faults.add(`${FIT}.levels`, 'must have at least one level');
  if (levels.some((level, i) => level <= levels[i - 1]))
    faults.add(`${FIT}.levels`, `must rise, got ${levels.join(', ')}`);
  if (!terms.some((term) => term.feature === 'constant')) {
    const cause = 'a calibration writes it last, so the fit may have been cut short';
    faults.add(`${FIT}.terms`, `must have the feature constant; ${cause}`);
  }
  for (const [i, { feature, min, max }] of terms.entries()) {
    const field = `${FIT}.terms[${i}]`;
    if (!(FEATURES as readonly string[]).includes(feature)) {
      faults.add(`${field}.feature`, `must be one of ${FEATURES.join(', ')}, got ${show(feature)}`);
    } else if (terms.findIndex((term) => term.feature === feature) < i) {
      faults.add(`${field}.feature`, `names ${feature} a second time`);
    }
    if (min > max) faults.add(`${field}.min`, `must be at most its max (${max}), got ${min}`);
  }
}
