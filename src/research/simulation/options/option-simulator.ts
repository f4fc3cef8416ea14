import type { OptionModel, OrderFlow } from '../../../models/core/model.js';
import type { MarketState } from '../../../models/core/state.js';
import { optionDoubts, varianceDoubt } from '../../../quoting/venue/guards.js';
import type { ProgressListener } from '../../executor.js';
import { maxFillsPerStep, runawayFillsError } from '../fill-limit.js';
import { LegOrders } from '../leg-orders.js';
import { PathRandom, Slot } from '../market/random.js';
import { PathQuoter } from '../path-quoter.js';
import { PathBlock, type PathSetup, type PathSimulator } from '../path-simulator.js';
import type { SamplePath, SamplePoint } from '../result.js';
import { OptionMarket } from './option-market.js';
import { PositionLedger } from './position-ledger.js';

const STOCK_BID = 0;
const STOCK_ASK = 1;
const OPTION_BID = 2;
const OPTION_ASK = 3;
const SIDES = 4;
/** The random slot that decides each side's fill in the paper's scheme. The stock's are those of the stock variants. */
const PAPER_SLOTS = [Slot.price, Slot.variance, Slot.fills, Slot.fills + 1];
/** Progress is reported after this many quotes, since one path may take very many. */
const QUOTES_PER_REPORT = 4096;

/** Simulates both option variants one path at a time, asking the policy for every quote. */
export class OptionSimulator implements PathSimulator {
  readonly bytes: number;
  private readonly hedged: boolean;
  private readonly random: PathRandom;
  private readonly market: OptionMarket;
  private readonly ledger: PositionLedger;
  private readonly state: MarketState;
  private readonly quoter: PathQuoter;
  /** For each side: the distance now, λ dt at that distance, and the current path's fills. */
  private readonly distances = new Float64Array(SIDES);
  private readonly expected = new Float64Array(SIDES);
  private readonly fills = new Float64Array(SIDES);
  private readonly stockOrders: LegOrders;
  private readonly optionOrders: LegOrders;
  private revenue = 0;
  private fees = 0;
  private quotesToReport = QUOTES_PER_REPORT;
  private report: () => void = () => {};

  constructor(private readonly setup: PathSetup<OptionModel>) {
    this.hedged = setup.model.variant === 'option_hedged';
    this.random = new PathRandom(setup.seed);
    this.market = new OptionMarket(setup);
    this.ledger = new PositionLedger(setup.model);
    this.state = { ...setup.start };
    this.quoter = new PathQuoter(setup);
    this.stockOrders = new LegOrders(setup.model, setup.venues?.stock, false);
    this.optionOrders = new LegOrders(setup.model.option, setup.venues?.option, true);
    this.bytes = this.market.table.bytes;
  }

  simulate(firstPath: number, count: number, block: PathBlock, onProgress: ProgressListener): void {
    const { start, grid } = this.setup;
    let index = 0;
    let pointsDone = 0;
    this.report = () => onProgress((index + pointsDone / grid.curveSteps.length) / count);
    for (; index < count; index++) {
      pointsDone = 0;
      this.runPath(firstPath + index, block, (point) => {
        block.stock.addToCurve(point, this.shares() - start.inventory);
        block.option.addToCurve(point, this.state.optionInventory - start.optionInventory);
        pointsDone = point;
      });
      this.record(block, index);
    }
  }

  samplePath(path: number): SamplePath {
    const { grid } = this.setup;
    const points: SamplePoint[] = [];
    this.report = () => {};
    this.runPath(path, new PathBlock(0), (point) => points.push(this.sample(grid.timeAt(grid.curveSteps[point]))));
    return { points };
  }

  private runPath(path: number, block: PathBlock, atCurvePoint: (point: number) => void): void {
    const { start, grid, scheme } = this.setup;
    const { state, market, ledger, random } = this;
    Object.assign(state, start);
    random.startPath(path);
    market.startPath();
    ledger.startPath();
    this.fills.fill(0);
    this.revenue = this.fees = 0;
    this.quoter.startPath();
    let step = 0;
    for (let point = 0; point < grid.curveSteps.length; point++) {
      for (; step < grid.curveSteps[point]; step++) {
        if (scheme === 'paper') this.paperFills(step, block);
        else this.continuousFills(step, block);
        market.advance(state, random, step);
        ledger.endStep(market);
      }
      atCurvePoint(point);
    }
    ledger.endPath(random);
  }

  /** Each side fills at most once, with probability min(1, λ dt). Then prices move under the new inventories. */
  private paperFills(step: number, block: PathBlock): void {
    const { state, expected, random } = this;
    this.openStep(this.setup.grid.timeAt(step), block);
    for (let side = 0; side < SIDES; side++) {
      if (expected[side] > 1) block.cappedQuotes++;
      if (random.uniform(step, PAPER_SLOTS[side]) < expected[side]) this.fill(side, block);
    }
    this.ledger.startStep(state.inventory, state.optionInventory);
  }

  /** Fills arrive one by one, each followed by new quotes, and each position bears risk for as long as it is held. */
  private continuousFills(step: number, block: PathBlock): void {
    const { state, expected, random, ledger } = this;
    const { model, grid } = this.setup;
    const time = grid.timeAt(step + 0.5);
    const maxFills = maxFillsPerStep(model, grid.dt);
    ledger.startStep(state.inventory, state.optionInventory);
    this.openStep(time, block);
    for (let fills = 0, remaining = 1; ; fills++) {
      const total = expected[STOCK_BID] + expected[STOCK_ASK] + expected[OPTION_BID] + expected[OPTION_ASK];
      const held = Math.min(-Math.log(random.uniform(step, Slot.fills + 2 * fills)) / total, remaining);
      ledger.hold(state.inventory, state.optionInventory, held);
      if (!(held < remaining)) return;
      if (fills >= maxFills) throw runawayFillsError(maxFills);
      remaining -= held;
      this.fill(this.sideAt(total * random.uniform(step, Slot.fills + 2 * fills + 1)), block);
      this.requote(time);
    }
  }

  /** The side whose stretch of the summed rates holds `draw`. An overflowing rate takes every draw. */
  private sideAt(draw: number): number {
    let side = 0;
    for (let sum = this.expected[0]; side < SIDES - 1 && sum < draw; sum += this.expected[side]) side++;
    return side;
  }

  private openStep(time: number, block: PathBlock): void {
    const { distances } = this;
    this.requote(time);
    block.stock.addSpread(distances[STOCK_BID] + distances[STOCK_ASK]);
    block.option.addSpread(distances[OPTION_BID] + distances[OPTION_ASK]);
    block.withheldQuotes += this.stockOrders.withheld + this.optionOrders.withheld;
  }

  private requote(time: number, optionMid = this.market.mark.price): void {
    const { model, venues } = this.setup;
    const { state, stockOrders, optionOrders } = this;
    const quote = this.quoter.ask(state, time);
    state.time = time;
    if (!this.hedged) {
      stockOrders.post(state.midPrice, state.inventory, quote.bid, quote.ask, varianceDoubt(model, state.variance));
    }
    const doubts = venues?.option.rules.strict ? optionDoubts(model, state) : 0;
    optionOrders.post(optionMid, state.optionInventory, quote.optionBid, quote.optionAsk, doubts);
    this.show(STOCK_BID, model, stockOrders.bid);
    this.show(STOCK_ASK, model, stockOrders.ask);
    this.show(OPTION_BID, model.option, optionOrders.bid);
    this.show(OPTION_ASK, model.option, optionOrders.ask);
    if (--this.quotesToReport > 0) return;
    this.quotesToReport = QUOTES_PER_REPORT;
    this.report();
  }

  private show(side: number, flow: OrderFlow, distance: number): void {
    const { dt } = this.setup.grid;
    this.distances[side] = distance;
    this.expected[side] =
      distance !== Infinity && dt > 0 ? flow.arrivalRate * dt * Math.exp(-flow.arrivalDecay * distance) : 0;
  }

  private fill(side: number, block: PathBlock): void {
    const { state, fills } = this;
    const { start } = this.setup;
    const distance = this.distances[side];
    if (side === OPTION_BID && this.market.mark.price - distance <= 0) block.nonPositiveFills++;
    if (side === OPTION_ASK && this.market.mark.price + distance <= 0) block.nonPositiveFills++;
    const { size, fee } = side < OPTION_BID ? this.stockOrders : this.optionOrders;
    this.revenue += size * (distance - fee);
    this.fees += size * fee;
    fills[side]++;
    state.inventory = start.inventory + this.stockOrders.size * (fills[STOCK_BID] - fills[STOCK_ASK]);
    state.optionInventory = start.optionInventory + this.optionOrders.size * (fills[OPTION_BID] - fills[OPTION_ASK]);
  }

  /** The stock position, which for the hedged variant is −q°Δ. */
  private shares(): number {
    return this.hedged ? 0 - this.state.optionInventory * this.market.mark.delta : this.state.inventory;
  }

  private record(block: PathBlock, index: number): void {
    const { stock, option } = block;
    const { fills, ledger } = this;
    block.revenue[index] = this.revenue;
    block.fees[index] = this.fees;
    block.quadraticVariation[index] = ledger.quadraticVariation;
    stock.finalInventory[index] = this.shares();
    stock.bidFills[index] = fills[STOCK_BID];
    stock.askFills[index] = fills[STOCK_ASK];
    stock.gain[index] = ledger.stockGain;
    option.finalInventory[index] = this.state.optionInventory;
    option.bidFills[index] = fills[OPTION_BID];
    option.askFills[index] = fills[OPTION_ASK];
    option.gain[index] = ledger.optionGain;
    if (this.quoter.leftRange) block.pathsOutOfRange++;
  }

  private sample(time: number): SamplePoint {
    const { midPrice: mid, variance, optionInventory } = this.state;
    const { strike, maturity } = this.setup.model.option;
    const mark = { ...this.market.mark };
    this.market.table.price(mid - strike, variance, maturity - time, mark);
    this.requote(time, mark.price);
    const [bid, ask, optionBid, optionAsk] = this.distances;
    const { revenue } = this;
    const optionMid = mark.price;
    const point: SamplePoint = { time, mid, variance, inventory: this.shares(), revenue, optionMid, optionInventory };
    if (bid !== Infinity) point.bid = mid - bid;
    if (ask !== Infinity) point.ask = mid + ask;
    if (bid + ask !== Infinity) point.spread = bid + ask;
    if (optionBid !== Infinity) point.optionBid = optionMid - optionBid;
    if (optionAsk !== Infinity) point.optionAsk = optionMid + optionAsk;
    if (optionBid + optionAsk !== Infinity) point.optionSpread = optionBid + optionAsk;
    return point;
  }
}
