import type { Strategy } from '../../models/benchmarks.js';
import type { Model } from '../../models/core/model.js';
import { BLOCKS, BlockSums, blockAt } from '../../numerics/block-jackknife.js';
import { venueRules } from '../../quoting/venue/venue-rules.js';
import type { MarketData } from '../market-data/market-data.js';
import { Account, type AccountSummary } from '../replay/account.js';
import { type MarkOut, MarkOuts } from '../replay/mark-outs.js';
import { MAX_ORDER_WINDOW, WINDOW_SLACK } from '../replay/orders.js';
import { RestingOrder } from '../replay/resting-order.js';
import type { ClockedPeriod } from '../replay/trading-clock.js';
import { Dealer, type MarketView } from './dealer.js';
import type { BacktestSettings, BacktestSpec } from './spec.js';

export interface StrategyOutcome extends AccountSummary {
  readonly strategy: Strategy;
  /** From how the profit varies between stretches of the replay. */
  readonly profitStandardError: number;
  /** Market orders that traded with the bid and with the ask. */
  readonly bidFills: number;
  readonly askFills: number;
  readonly fills: number;
  /** ∫ A e^(−kδ) dt over both live quotes, with δ from the mid of the moment. */
  readonly predictedFills: number;
  /** The mean over the time that both sides were live; absent if they never were. */
  readonly averageSpread: number | undefined;
  /** The share of the time that both sides were live. */
  readonly twoSidedShare: number;
  readonly rejectedOrders: number;
  readonly markOuts: MarkOut[];
  readonly profitCurve: number[];
  readonly inventoryCurve: number[];
}

/** One decision of one strategy. A side that is not quoted is −Infinity or Infinity. */
export interface ReplayedQuote extends Readonly<MarketView> {
  readonly strategy: Strategy;
  /** On the data's clock. */
  readonly dataTime: number;
  readonly inventory: number;
  readonly bid: number;
  readonly ask: number;
}

/** What every strategy in a replay shares. */
export interface Replay {
  readonly data: MarketData;
  readonly spec: BacktestSpec;
  readonly settings: BacktestSettings;
  readonly tradingSeconds: number;
  readonly market: Readonly<MarketView>;
  readonly onQuote: ((quote: ReplayedQuote) => void) | undefined;
}

interface Side {
  /** 1 for the bid, −1 for the ask. */
  readonly sign: number;
  readonly order: RestingOrder;
  fills: number;
  lastFillTime: number;
  /** The model's rate of fills, and the distance that it was computed for. */
  rate: number;
  distance: number;
}

/** One strategy's orders, fills and account through a replay. Events must come in time order. */
export class StrategyRun {
  private readonly strategy: Strategy;
  private readonly replay: Replay;
  private readonly model: Model;
  private readonly dealer: Dealer;
  private readonly account: Account;
  private readonly markOuts: MarkOuts;
  private readonly bid: Side;
  private readonly ask: Side;
  private readonly profitCurve: number[] = [];
  private readonly inventoryCurve: number[] = [];
  private now = 0;
  private predictedFills = 0;
  private twoSidedSeconds = 0;
  private spreadSeconds = 0;

  constructor(strategy: Strategy, replay: Replay) {
    const { spec, settings } = replay;
    const rules = venueRules(spec.venue);
    const side = (sign: number): Side => ({
      sign,
      order: new RestingOrder(spec.model.orderSize, settings.fillRule, (rules.grid?.size ?? 0) / 100),
      fills: 0,
      lastFillTime: -Infinity,
      rate: 0,
      distance: Infinity,
    });
    this.strategy = strategy;
    this.replay = replay;
    this.model = spec.model;
    this.dealer = new Dealer(strategy, spec.model, rules, settings);
    this.account = new Account(settings.initialInventory, spec.model.orderSize, rules.makerFeeRate);
    this.markOuts = new MarkOuts(replay.data.quotes, settings.markOutHorizons, replay.tradingSeconds);
    this.bid = side(1);
    this.ask = side(-1);
  }

  /** A trading period opens with no orders, and with the position that the last one left. */
  open(time: number): void {
    this.now = time;
    this.bid.order.cancel();
    this.ask.order.cancel();
  }

  /** Lets time pass under the book that stands. An order that arrives at the very time of an event misses it. */
  advance(time: number): void {
    for (;;) {
      const { order } = this.bid.order.nextArrival <= this.ask.order.nextArrival ? this.bid : this.ask;
      if (order.nextArrival >= time) break;
      this.accrue(order.nextArrival);
      order.arrive();
    }
    this.accrue(time);
  }

  /** The market view has just moved on to this book. */
  seeBook(book: number): void {
    const { market, data } = this.replay;
    this.bid.order.seeBook(market.bestBid, data.quotes.bidSize[book], market.bestAsk);
    this.ask.order.seeBook(-market.bestAsk, data.quotes.askSize[book], -market.bestBid);
    this.account.mark(market.mid);
    this.decide();
  }

  seeTrade(period: ClockedPeriod, print: number): void {
    // A print with no stated side can fill either quote, but not both.
    if (this.fill(this.bid, period, print) || this.fill(this.ask, period, print)) this.decide();
  }

  recordCurves(): void {
    this.profitCurve.push(this.account.profit);
    this.inventoryCurve.push(this.account.inventory);
  }

  outcome(): StrategyOutcome {
    const { strategy, bid, ask, predictedFills, twoSidedSeconds, profitCurve, inventoryCurve } = this;
    const gains = new BlockSums(2);
    const steps = profitCurve.length - 1;
    for (let step = 0; step < steps; step++) {
      const block = blockAt((step + 0.5) / steps);
      gains.add(block, 0, profitCurve[step + 1] - profitCurve[step]);
      gains.add(block, 1, BLOCKS / steps);
    }
    return {
      strategy,
      ...this.account.summary(),
      profitStandardError: gains.measure(([gain, blocks]) => (gain / blocks) * BLOCKS).standardError,
      bidFills: bid.fills,
      askFills: ask.fills,
      fills: bid.fills + ask.fills,
      predictedFills,
      averageSpread: twoSidedSeconds > 0 ? this.spreadSeconds / twoSidedSeconds : undefined,
      twoSidedShare: Math.min(1, twoSidedSeconds / this.replay.tradingSeconds),
      rejectedOrders: bid.order.rejected + ask.order.rejected,
      markOuts: this.markOuts.result(),
      profitCurve,
      inventoryCurve,
    };
  }

  private decide(): void {
    const { market, settings, onQuote } = this.replay;
    const { inventory } = this.account;
    const { bid, ask } = this.dealer.quote(market, inventory);
    this.bid.order.send(bid, this.now + settings.latency);
    this.ask.order.send(-ask, this.now + settings.latency);
    onQuote?.({ ...market, strategy: this.strategy, dataTime: this.now, inventory, bid, ask });
  }

  private fill(side: Side, period: ClockedPeriod, print: number): boolean {
    const { trades } = this.replay.data;
    const { sign, order } = side;
    if (trades.side[print] === sign) return false;
    const printed = sign * trades.price[print];
    const aimedAtThisSide = trades.side[print] === -sign || printed < sign * this.replay.market.mid;
    const price = sign * order.price;
    const quantity = sign * order.match(printed, trades.size[print], aimedAtThisSide);
    if (quantity === 0) return false;

    // Prints in quick succession that each take a part of one quote are one market order.
    if (this.now - side.lastFillTime > MAX_ORDER_WINDOW * WINDOW_SLACK) side.fills++;
    side.lastFillTime = order.price === -Infinity ? -Infinity : this.now;
    this.account.trade(price, quantity);
    this.markOuts.add(period, trades.book[print], this.now, price, quantity);
    return true;
  }

  private accrue(time: number): void {
    const seconds = time - this.now;
    if (seconds <= 0) return;
    this.now = time;
    this.account.hold(seconds);
    this.predictedFills += seconds * (this.fillRate(this.bid) + this.fillRate(this.ask));
    const spread = -this.ask.order.price - this.bid.order.price;
    if (spread === Infinity) return;
    this.twoSidedSeconds += seconds;
    this.spreadSeconds += seconds * spread;
  }

  /** Every order reaches the mid, so a quote beyond it is filled no faster than A. */
  private fillRate(side: Side): number {
    const distance = side.sign * this.replay.market.mid - side.order.price;
    if (distance !== side.distance) {
      side.distance = distance;
      side.rate = this.model.arrivalRate * Math.exp(-this.model.arrivalDecay * Math.max(0, distance));
    }
    return side.rate;
  }
}
