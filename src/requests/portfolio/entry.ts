import type { Instrument as InstrumentMessage } from '../../contract/generated/volquote/v1/portfolio.js';
import { type Greeks, linearGreeks } from '../../models/portfolio/portfolio.js';
import type { QuoteWarning } from '../../quoting/accuracy.js';
import type { Listing, PricedOption } from '../../quoting/instrument-quote.js';
import type { VenueRules } from '../../quoting/venue/venue-rules.js';
import type { NamedUnderlying } from './resolve-market.js';
import { unitWarning } from './unit-warning.js';
import { type OptionFault, valueOption } from './value-option.js';

/** For an option that cannot be valued, which is allowed only with no position. */
const NO_RISK: Greeks = { delta: 0, vega: 0, loading: { price: 0, variance: 0 }, isOption: true };

/**
 * One checked instrument of a request, with its defaults. With a fault it is held and not quoted. It is a class because
 * V8 builds a literal of this many numbers several times more slowly.
 */
export class Entry implements Listing {
  readonly id: string | undefined;
  readonly fault: OptionFault | undefined;
  readonly warning: QuoteWarning | undefined;
  readonly underlying: number;
  readonly greeks: Greeks;
  readonly inventory: number;
  readonly orderSize: number;
  readonly multiplier: number;
  readonly inventoryLimit: number;
  readonly arrivalRate: number;
  readonly arrivalDecay: number;
  readonly mid: number;
  readonly givenMid: number;
  readonly bestBid: number;
  readonly bestAsk: number;
  readonly rules: VenueRules;
  readonly option: PricedOption | undefined;

  constructor(given: InstrumentMessage, underlying: NamedUnderlying, rules: VenueRules) {
    const valued = given.option && valueOption(given.option, given.midPrice, underlying);
    const option = valued?.value;
    this.id = given.id;
    this.fault = valued?.fault;
    this.warning = unitWarning(given, option?.volatility, underlying);
    this.underlying = underlying.index;
    this.greeks = valued === undefined ? linearGreeks(underlying) : (option?.greeks ?? NO_RISK);
    this.inventory = given.inventory ?? 0;
    this.orderSize = given.orderSize ?? 1;
    this.multiplier = given.multiplier ?? 1;
    this.inventoryLimit = given.inventoryLimit ?? Infinity;
    this.arrivalRate = this.fault === undefined ? (given.arrivalRate ?? 0) : 0;
    this.arrivalDecay = given.arrivalDecay ?? NaN;
    this.mid = option?.mid ?? given.midPrice ?? underlying.midPrice;
    this.givenMid = given.midPrice ?? NaN;
    this.bestBid = given.bestBid ?? NaN;
    this.bestAsk = given.bestAsk ?? NaN;
    this.rules = rules;
    this.option = option;
  }
}
