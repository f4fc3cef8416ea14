import type { BookScales, OrderBookState } from '../core/order-book.js';
import { SAME_LEVEL } from './queue-place.js';
import { MEMORIES } from './tracker.js';

/**
 * The features, as one side sees them: a signed one is positive when it favours a fill on that side. They have no
 * unit. A number at the end of a name is the memory, from 1 for the shortest. docs/methods/order-book.md defines them.
 */
export const FEATURES = [
  'constant',
  'inside',
  'behind',
  'inside_by',
  'behind_by',
  'queue_share',
  'queue_ahead',
  'log_offset',
  'log_reach',
  'log_queue',
  'first_in_queue',
  'half_spread',
  'log_spread',
  'spread_change',
  'imbalance',
  'lean',
  'log_depth',
  'flow_1',
  'flow_2',
  'flow_3',
  'trend_1',
  'trend_2',
  'trend_3',
  'trades_1',
  'trades_2',
  'trades_3',
  'trades_4',
  'moves_2',
  'moves_3',
  'moves_4',
] as const;

export type Feature = (typeof FEATURES)[number];

const AT = Object.fromEntries(FEATURES.map((feature, index) => [feature, index])) as Record<Feature, number>;

/** The features before this one depend on the order, and the rest on the market alone. */
export const FIRST_MARKET_FEATURE = AT.half_spread;

/** Where an order stands against its own side's best price. */
export const ZONES = ['inside', 'touch', 'behind'] as const;
export const [INSIDE, TOUCH, BEHIND] = [0, 1, 2];

/** What is added to a count of trades, and to a distance travelled, for a quiet spell to have a logarithm. */
const [FEW_TRADES, FEW_MOVES] = [0.2, 0.1];

/** Where an order stands. Its price is as a `SideView` has it. */
export interface Placement {
  readonly price: number;
  readonly zone: number;
  /** The size ahead of it in the queue. */
  readonly ahead: number;
}

/** The book from one side. Prices are multiplied by `sign`, so that higher is more aggressive. */
export class SideView {
  /** 1 for the bid, −1 for the ask. */
  readonly sign: number;
  /** In the order of `FEATURES`. NaN is unknown. */
  readonly features = new Float64Array(FEATURES.length);
  touch = 0;
  opposite = 0;
  /** The size at `touch`. */
  shown = 0;
  /** Rises whenever the market's features change. */
  version = 0;
  private readonly scales: BookScales;
  // Logarithms are most of the cost of weighing a level, and a side's levels share most of theirs.
  private readonly logTypicalTicks: number;
  private readonly logNoQueue: number;
  private lastQueue = Number.NaN;
  private logLastQueue = Number.NaN;

  constructor(sign: number, scales: BookScales) {
    this.logTypicalTicks = Math.log(scales.typicalSpread / scales.tickSize);
    this.logNoQueue = Math.log(scales.orderSize / scales.typicalDepth);
    this.sign = sign;
    this.scales = scales;
    this.features[AT.constant] = 1;
  }

  zoneOf(price: number): number {
    const gap = this.touch - price;
    return Math.abs(gap) <= SAME_LEVEL * this.scales.tickSize ? TOUCH : gap < 0 ? INSIDE : BEHIND;
  }

  /** The size ahead of an order that is sent now. */
  aheadOfNew(zone: number): number {
    return zone === INSIDE ? 0 : zone === TOUCH && this.shown >= 0 ? this.shown : Infinity;
  }

  /** Writes an order's own features, but for the logarithms. */
  place({ price, zone, ahead }: Placement): void {
    const { features: x, shown } = this;
    const { typicalSpread, typicalDepth } = this.scales;
    const gap = (this.touch - price) / typicalSpread;
    const queue = this.queue(ahead);
    x[AT.inside] = zone === INSIDE ? 1 : 0;
    x[AT.behind] = zone === BEHIND ? 1 : 0;
    x[AT.inside_by] = zone === INSIDE ? -gap : 0;
    x[AT.behind_by] = zone === BEHIND ? gap : 0;
    x[AT.queue_share] = queue === 0 ? 0 : queue < shown ? queue / shown : 1;
    x[AT.queue_ahead] = queue === 0 ? 0 : queue / (queue + typicalDepth);
    x[AT.first_in_queue] = ahead === 0 ? 1 : 0;
  }

  /** Writes the order's logarithms, which only the fill rate uses. */
  placeLogarithms({ price, ahead }: Placement): void {
    const { features: x } = this;
    const { tickSize, typicalDepth, orderSize } = this.scales;
    const queue = this.queue(ahead);
    if (queue > 0 && queue !== this.lastQueue) {
      this.lastQueue = queue;
      this.logLastQueue = Math.log((queue + orderSize) / typicalDepth);
    }
    x[AT.log_offset] = logTicks(1 + Math.abs(this.touch - price) / tickSize);
    x[AT.log_reach] = logTicks(Math.max((this.opposite - price) / tickSize, 1)) - this.logTypicalTicks;
    x[AT.log_queue] = queue > 0 ? this.logLastQueue : this.logNoQueue;
  }

  private queue(ahead: number): number {
    return Math.min(ahead, this.shown >= 0 ? this.shown : this.scales.typicalDepth);
  }
}

/** Both sides' features of one state. A caller in a loop keeps one, and moves it. */
export class BookView {
  readonly bid: SideView;
  readonly ask: SideView;
  private readonly scales: BookScales;

  constructor(scales: BookScales) {
    this.scales = scales;
    this.bid = new SideView(1, scales);
    this.ask = new SideView(-1, scales);
  }

  /** The best bid must be below the best ask. */
  moveTo(bestBid: number, bestAsk: number, state: OrderBookState): void {
    const { bid, ask } = this;
    const { timeScale, typicalSpread, typicalDepth, orderSize } = this.scales;
    const { bidSize, askSize, flow, trend, tradeRate, moveRate } = state;
    const spread = (bestAsk - bestBid) / typicalSpread;
    const imbalance = (bidSize - askSize) / (bidSize + askSize);
    ask.version = ++bid.version;
    bid.touch = bestBid;
    bid.opposite = bestAsk;
    bid.shown = bidSize;
    ask.touch = -bestAsk;
    ask.opposite = -bestBid;
    ask.shown = askSize;
    this.write(AT.half_spread, spread / 2, 1);
    this.write(AT.log_spread, Math.log(spread), 1);
    this.write(AT.spread_change, Math.log((bestAsk - bestBid) / state.averageSpread), 1);
    this.write(AT.imbalance, imbalance, -1);
    this.write(AT.lean, (imbalance * spread) / 2, -1);
    bid.features[AT.log_depth] = bidSize > 0 ? Math.log(bidSize / typicalDepth) : Number.NaN;
    ask.features[AT.log_depth] = askSize > 0 ? Math.log(askSize / typicalDepth) : Number.NaN;
    for (let i = 0; i < 3; i++) {
      // A sum of n signs is about √n.
      const seconds = timeScale * Math.min(MEMORIES[i], Math.sqrt(MEMORIES[i]));
      this.write(AT.flow_1 + i, compress((flow[i] * seconds) / Math.sqrt(orderSize)), -1);
    }
    for (let i = 0; i < 3; i++) this.write(AT.trend_1 + i, compress(trend[i] / typicalSpread), -1);
    for (let i = 0; i < 4; i++) this.write(AT.trades_1 + i, Math.log(tradeRate[i] * timeScale + FEW_TRADES), 1);
    for (let i = 0; i < 3; i++) {
      this.write(AT.moves_2 + i, Math.log((moveRate[i + 1] * timeScale) / typicalSpread + FEW_MOVES), 1);
    }
  }

  private write(feature: number, value: number, askSign: number): void {
    this.bid.features[feature] = value;
    this.ask.features[feature] = askSign * value;
  }
}

const LOGARITHMS = Float64Array.from({ length: 1024 }, (_, count) => Math.log(count));

/** The logarithm of a count of ticks, which is nearly always small and whole but for rounding. */
function logTicks(ticks: number): number {
  const whole = (ticks + 0.5) | 0;
  return ticks < LOGARITHMS.length - 1 && Math.abs(ticks - whole) < 1e-6 ? LOGARITHMS[whole] : Math.log(ticks);
}

/** asinh, which is linear for small values and logarithmic for large ones. */
function compress(value: number): number {
  return Math.sign(value) * Math.log(Math.abs(value) + Math.sqrt(value * value + 1));
}
