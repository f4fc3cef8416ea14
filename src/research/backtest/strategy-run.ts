import type { Strategy } from '../../models/benchmarks.js';
import { BLOCKS } from '../../numerics/block-jackknife.js';
import type { Orders } from '../../quoting/live/order-actions.js';
import type { BookState } from '../../quoting/quoter.js';
import { Account } from '../replay/account.js';
import { edgeOf, type Fill, type MarkOut, markOutOf, totalOf } from '../replay/mark-outs.js';
import { type MomentPeriod, type Moments, tellMoment } from '../replay/moments.js';
import { MAX_ORDER_WINDOW, WINDOW_SLACK } from '../replay/orders.js';
import { RestingOrder } from '../replay/resting-order.js';
import { midOf } from '../replay/trading-clock.js';
import { Dealer } from './dealer.js';
import { CURVE_HORIZONS, EDGE_HORIZONS, FILL_CAUSES, type StrategyOutcome } from './outcome.js';
import { type BacktestSettings, type BacktestSpec, priceTolerance } from './spec.js';
import { PriceLog, stretchOf } from './stretch.js';

/** One decision of one strategy, with all that it was made from. A resting price of NaN is no order. */
export interface ReplayedDecision {
  readonly strategy: Strategy;
  readonly moment: number;
  /** On the data's clock. */
  readonly dataTime: number;
  readonly state: BookState;
  readonly resting: { readonly bid: number; readonly ask: number };
  readonly orders: Orders;
}

export interface BacktestObserver {
  /** An exception thrown here stops the replay and is passed on. */
  readonly onProgress?: ((fraction: number) => void) | undefined;
  readonly onDecision?: ((decision: ReplayedDecision) => void) | undefined;
}

export const CURVE_STEPS = 20 * BLOCKS;

class Side {
  readonly log = new PriceLog();
  fills = 0;
  lastFillTime = -Infinity;
  /** The model's rate of fills, and the distance that it was computed for. */
  rate = 0;
  distance = Infinity;

  constructor(readonly order: RestingOrder) {}
}

/** One strategy's orders, fills and account through the strict replay. */
export class StrategyRun {
  readonly midCurve: number[] = [];
  readonly varianceCurve: number[] = [];
  private readonly profitCurve: number[] = [];
  private readonly inventoryCurve: number[] = [];
  private readonly dealer: Dealer;
  private readonly account: Account;
  private readonly bid: Side;
  private readonly ask: Side;
  private readonly fills: Fill[] = [];
  private readonly fillCounts = { at_price: 0, through: 0, crossed: 0 };
  private now = 0;
  /** The trading time of the next point of the curves. The last is taken after the last event. */
  private curveTime = 0;
  private predictedFills = 0;
  private twoSidedSeconds = 0;
  private spreadSeconds = 0;

  constructor(
    private readonly strategy: Strategy,
    private readonly moments: Moments,
    private readonly spec: BacktestSpec,
    private readonly settings: BacktestSettings,
    private readonly observer: BacktestObserver,
  ) {
    const rules = { fillRule: settings.fillRule, tolerance: priceTolerance(spec.venue) };
    this.dealer = new Dealer(strategy, spec, settings);
    this.account = new Account(settings.initialInventory, spec.model.orderSize);
    this.bid = new Side(new RestingOrder(moments, 1, rules));
    this.ask = new Side(new RestingOrder(moments, -1, rules));
  }

  run(): StrategyOutcome {
    for (const period of this.moments.periods) this.replayPeriod(period);
    while (this.profitCurve.length <= CURVE_STEPS) this.recordCurves();
    return this.outcome();
  }

  /** A trading period opens with no orders, and with the position that the last one left. */
  private replayPeriod(period: MomentPeriod): void {
    const { moments, bid, ask } = this;
    this.now = period.start;
    bid.order.open();
    ask.order.open();
    for (let moment = period.firstMoment; moment < period.endMoment; moment++) {
      const time = moments.time[moment];
      while (this.curveTime < time + period.shift) this.recordCurves();
      this.waitUntil(time);
      for (let i = moments.firstEvent[moment]; i < moments.firstEvent[moment + 1]; i++) {
        const event = moments.events[i];
        const bought = bid.order.see(event);
        if (bought > 0) this.fill(bid, period, moment, bought);
        const sold = ask.order.see(event);
        if (sold > 0) this.fill(ask, period, moment, sold);
        if (event >= 0) this.account.mark(midOf(moments.data.quotes, event));
      }
      this.decide(moment);
    }
    this.waitUntil(period.end);
    bid.log.note(period.end, Number.NaN);
    ask.log.note(period.end, Number.NaN);
  }

  /** Lets time pass under the book that stands, while changes reach the venue. */
  private waitUntil(time: number): void {
    for (;;) {
      const { order, log } = this.bid.order.nextArrival <= this.ask.order.nextArrival ? this.bid : this.ask;
      if (!order.arrivesBefore(time)) break;
      this.accrue(order.nextArrival);
      order.arrive();
      log.note(this.now, order.price);
    }
    this.accrue(time);
  }

  /** What a trading system does with the live call: it sends the moment's events, and acts on the answer. */
  private decide(moment: number): void {
    const { dealer, now } = this;
    const { inventory } = this.account;
    const [bid, ask] = [this.bid.order, this.ask.order];
    dealer.tracker.rest(bid.sent, ask.sent);
    tellMoment(this.moments, moment, dealer.tracker);
    const orders = dealer.decide(inventory, bid.sent, ask.sent);
    this.observer.onDecision?.({
      strategy: this.strategy,
      moment,
      dataTime: now,
      state: dealer.tracker.state(inventory),
      resting: { bid: bid.sent, ask: ask.sent },
      orders,
    });
    bid.send(orders.bid.price, orders.bid.size, now + this.settings.latency);
    ask.send(orders.ask.price, orders.ask.size, now + this.settings.latency);
  }

  private fill(side: Side, period: MomentPeriod, moment: number, size: number): void {
    const { now: time, account } = this;
    const { sign, fillPrice: price, fillCause: cause, isLive } = side.order;
    const { makerFeeRate = 0, makerFee = 0 } = this.spec.venue;
    const fee = size * (makerFeeRate * Math.abs(price) + makerFee);
    // Prints in quick succession that each take a part of one quote are one market order.
    if (time - side.lastFillTime > MAX_ORDER_WINDOW * WINDOW_SLACK) {
      side.fills++;
      this.fillCounts[cause]++;
    }
    side.lastFillTime = isLive ? time : -Infinity;
    side.log.note(time, side.order.price);
    this.fills.push({ period, moment, time, price, quantity: sign * size, fee, midBefore: account.mid, cause });
    account.trade(price, sign * size, fee);
  }

  private accrue(time: number): void {
    const seconds = time - this.now;
    if (seconds <= 0) return;
    const { bid, ask } = this;
    this.now = time;
    this.account.hold(seconds);
    this.predictedFills += seconds * (this.dealer.fittedFillRate ?? this.fillRate(bid) + this.fillRate(ask));
    if (!bid.order.isLive || !ask.order.isLive) return;
    this.twoSidedSeconds += seconds;
    this.spreadSeconds += seconds * (ask.order.price - bid.order.price);
  }

  /** A e^(−kδ), with δ from the mid of the moment. Every order reaches the mid, so nothing fills faster than A. */
  private fillRate(side: Side): number {
    if (!side.order.isLive) return 0;
    const distance = side.order.sign * (this.account.mid - side.order.price);
    if (distance !== side.distance) {
      const { arrivalRate, arrivalDecay } = this.spec.model;
      side.distance = distance;
      side.rate = arrivalRate * Math.exp(-arrivalDecay * Math.max(0, distance));
    }
    return side.rate;
  }

  private recordCurves(): void {
    const { account } = this;
    this.observer.onProgress?.(this.profitCurve.length / CURVE_STEPS);
    this.midCurve.push(account.mid);
    this.varianceCurve.push(this.dealer.tracker.variance.variance);
    this.inventoryCurve.push(account.inventory);
    const points = this.profitCurve.push(account.profit);
    this.curveTime = points < CURVE_STEPS ? (this.moments.seconds * points) / CURVE_STEPS : Infinity;
  }

  private outcome(): StrategyOutcome {
    const { strategy, moments, fills, account, bid, ask, twoSidedSeconds, profitCurve } = this;
    const perBlock = CURVE_STEPS / BLOCKS;
    const gains = Array.from({ length: BLOCKS }, (_, i) => profitCurve[(i + 1) * perBlock] - profitCurve[i * perBlock]);
    const { markOutHorizons } = this.settings;
    const horizons = [...new Set([...markOutHorizons, ...CURVE_HORIZONS])];
    const markOuts = horizons.map((horizon) => markOutOf(moments, fills, horizon));
    const markOutAt = (horizon: number): MarkOut => ({ ...markOuts[horizons.indexOf(horizon)] });
    return {
      strategy,
      ...account.summary(),
      profitStandardError: totalOf(gains).standardError,
      profitRange: [account.trough, account.peak],
      bidFills: bid.fills,
      askFills: ask.fills,
      fills: bid.fills + ask.fills,
      fillsByCause: FILL_CAUSES.map((cause) => {
        const own = fills.filter((fill) => fill.cause === cause);
        const volume = own.reduce((sum, { quantity }) => sum + Math.abs(quantity), 0);
        return { cause, fills: this.fillCounts[cause], volume, edge: edgeOf(moments, own, EDGE_HORIZONS[0]).total };
      }),
      predictedFills: this.predictedFills,
      averageSpread: twoSidedSeconds > 0 ? this.spreadSeconds / twoSidedSeconds : undefined,
      twoSidedShare: Math.min(1, twoSidedSeconds / moments.seconds),
      messages: bid.order.messages + ask.order.messages,
      rejectedOrders: bid.order.rejected + ask.order.rejected,
      markOuts: markOutHorizons.map(markOutAt),
      markOutCurve: CURVE_HORIZONS.map(markOutAt),
      edges: EDGE_HORIZONS.map((horizon) => edgeOf(moments, fills, horizon)),
      profitCurve,
      inventoryCurve: this.inventoryCurve,
      stretch: stretchOf(moments, fills, bid.log, ask.log),
    };
  }
}
