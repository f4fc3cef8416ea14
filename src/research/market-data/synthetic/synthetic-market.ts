import type { VarianceProcess } from '../../../models/core/model.js';
import { SeededRandom } from '../../../numerics/seeded-random.js';
import { TickGrid } from '../../../quoting/venue/tick-grid.js';

/** A market that follows the model, with time in seconds. */
export interface SyntheticMarket extends VarianceProcess {
  readonly seed: number;
  readonly seconds: number;
  readonly midPrice: number;
  /** A */
  readonly arrivalRate: number;
  /** k */
  readonly arrivalDecay: number;
  /** η: how far each order that prints moves the mid. */
  readonly impact: number;
  /** The share of orders that are informed. Such an order takes the side of the book that shows less. */
  readonly informedShare: number;
  /** How far the price moves its way after an informed order that prints. */
  readonly informedMove: number;
  /** The standard deviation of each book's centre about the true price. */
  readonly noise: number;
  readonly tickSize: number;
  /** Each book's spread is drawn evenly from 1 to this many ticks. */
  readonly maxSpreadTicks: number;
  /** Books a second. */
  readonly quoteRate: number;
  /** Sizes are multiples of this. */
  readonly lotSize: number;
}

/** A stock near 100 that moves about 1.5% in a day. */
export const SAMPLE_MARKET: SyntheticMarket = {
  seed: 1,
  seconds: 23_400,
  midPrice: 100,
  meanReversion: 0.01,
  longRunVariance: 1e-4,
  volOfVariance: 1e-3,
  correlation: -0.5,
  arrivalRate: 1,
  arrivalDecay: 40,
  impact: 0,
  informedShare: 0,
  informedMove: 0.02,
  noise: 0,
  tickSize: 0.01,
  maxSpreadTicks: 3,
  quoteRate: 4,
  lotSize: 100,
};

export interface SyntheticQuote {
  readonly kind: 'quote';
  /** Whole microseconds from the start, rising strictly from one row to the next. */
  readonly microseconds: number;
  readonly bid: number;
  readonly ask: number;
  readonly bidSize: number;
  readonly askSize: number;
}

export interface SyntheticTrade {
  readonly kind: 'trade';
  readonly microseconds: number;
  readonly price: number;
  readonly size: number;
  /** 1 for a buyer, −1 for a seller. */
  readonly side: number;
}

/** A sweep prints at the touch, at its deepest level and at evenly spaced levels between, up to this many in all. */
const MAX_PRINTS = 4;
const MAX_TRADE_LOTS = 3;
const MAX_BOOK_LOTS = 10;

/**
 * The market's books and prints in time order. Orders come at the rate A on each side and reach an exponential depth
 * from the quoted mid. One that stops short of the touch leaves no trace.
 */
export function* syntheticRows(market: SyntheticMarket): Generator<SyntheticQuote | SyntheticTrade> {
  const { tickSize, quoteRate, arrivalRate } = market;
  const random = new SeededRandom(market.seed);
  const grid = new TickGrid(tickSize);
  const price = new TruePrice(market, random);
  const upTo = (most: number): number => Math.ceil(random.uniform() * most);
  const eventRate = quoteRate + 2 * arrivalRate;
  let microseconds = -1;
  let bidTicks = 0;
  let spreadTicks = 0;
  let [bidSize, askSize] = [0, 0];

  for (let time = 0; time < market.seconds; time += random.exponential(eventRate)) {
    microseconds = Math.max(microseconds + 1, Math.round(time * 1e6));
    if (time === 0 || random.uniform() * eventRate < quoteRate) {
      const centre = price.advanceTo(time) + (market.noise > 0 ? market.noise * random.normal() : 0);
      spreadTicks = upTo(market.maxSpreadTicks);
      bidTicks = Math.round(centre / tickSize - spreadTicks / 2);
      bidSize = upTo(MAX_BOOK_LOTS) * market.lotSize;
      askSize = upTo(MAX_BOOK_LOTS) * market.lotSize;
      yield {
        kind: 'quote',
        microseconds,
        bid: grid.price(bidTicks),
        ask: grid.price(bidTicks + spreadTicks),
        bidSize,
        askSize,
      };
      continue;
    }
    const informed = market.informedShare > 0 && random.uniform() < market.informedShare;
    const anySide = random.uniform() < 0.5 ? 1 : -1;
    const side = informed ? Math.sign(bidSize - askSize) || anySide : anySide;
    const deepest = Math.floor(random.exponential(market.arrivalDecay) / tickSize - spreadTicks / 2);
    if (deepest < 0) continue;
    const touch = side > 0 ? bidTicks + spreadTicks : bidTicks;
    const last = Math.min(deepest, MAX_PRINTS - 1);
    for (let print = 0; print <= last; print++) {
      const level = print === 0 ? 0 : Math.round((deepest * print) / last);
      const size = upTo(MAX_TRADE_LOTS) * market.lotSize;
      yield { kind: 'trade', microseconds: microseconds++, price: grid.price(touch + side * level), size, side };
    }
    price.value += side * (market.impact + (informed ? market.informedMove : 0));
  }
}

/** The arithmetic Heston price, by Euler steps with full truncation: books come far more often than ν reverts. */
class TruePrice {
  value: number;
  private variance: number;
  private time = 0;
  private readonly market: SyntheticMarket;
  private readonly random: SeededRandom;

  constructor(market: SyntheticMarket, random: SeededRandom) {
    this.market = market;
    this.random = random;
    this.value = market.midPrice;
    this.variance = market.longRunVariance;
  }

  advanceTo(time: number): number {
    const { meanReversion: theta, longRunVariance: alpha, volOfVariance: xi, correlation: rho } = this.market;
    const dt = time - this.time;
    const nu = Math.max(this.variance, 0);
    const deviation = Math.sqrt(nu * dt);
    const priceShock = this.random.normal();
    const varianceShock = rho * priceShock + Math.sqrt(1 - rho * rho) * this.random.normal();
    this.variance += theta * (alpha - nu) * dt + xi * deviation * varianceShock;
    this.value += deviation * priceShock;
    this.time = time;
    return this.value;
  }
}
