import { currentImpact, type MarketState } from '../../models/core/state.js';
import { varianceDoubt } from '../../quoting/venue/guards.js';
import type { ProgressListener } from '../executor.js';
import { maxFillsPerStep, runawayFillsError } from './fill-limit.js';
import { LegOrders } from './leg-orders.js';
import { MarketStepper } from './market/market-step.js';
import { PathRandom, Slot } from './market/random.js';
import { PathQuoter } from './path-quoter.js';
import { PathBlock, type PathSetup, type PathSimulator } from './path-simulator.js';
import type { SamplePath, SamplePoint } from './result.js';

/** Simulates the stock variants one path at a time, asking the policy for every quote. It defines both schemes. */
export class PlainSimulator implements PathSimulator {
  readonly bytes = 0;
  private readonly random: PathRandom;
  private readonly market: MarketStepper;
  private readonly quote: LegOrders;
  private readonly state: MarketState;
  private readonly quoter: PathQuoter;
  private block: PathBlock;
  /** The current path's index in `block`. */
  private index = 0;
  /** The variance of the gain that comes from the mid's path between the ends of steps. */
  private bridgeVariance = 0;

  constructor(private readonly setup: PathSetup) {
    this.random = new PathRandom(setup.seed);
    this.market = new MarketStepper(setup.model, setup.scheme, setup.grid.dt);
    this.quote = new LegOrders(setup.model, setup.venues?.stock, false);
    this.state = { ...setup.start };
    this.quoter = new PathQuoter(setup);
    this.block = new PathBlock(setup.grid.curveSteps.length);
  }

  simulate(firstPath: number, count: number, block: PathBlock, onProgress: ProgressListener): void {
    const { start, grid } = this.setup;
    this.block = block;
    for (this.index = 0; this.index < count; this.index++) {
      this.runPath(firstPath + this.index, (point) => {
        block.stock.addToCurve(point, this.state.inventory - start.inventory);
        if (point % 32 === 0) onProgress((this.index + point / grid.curveSteps.length) / count);
      });
    }
  }

  samplePath(path: number): SamplePath {
    const { grid } = this.setup;
    const points: SamplePoint[] = [];
    this.block = new PathBlock(grid.curveSteps.length);
    this.index = 0;
    this.runPath(path, (point) => {
      const { midPrice: mid, variance, inventory } = this.state;
      const time = grid.timeAt(grid.curveSteps[point]);
      this.requote(time);
      const { bid, ask } = this.quote;
      const sample: SamplePoint = { time, mid, variance, inventory, revenue: this.block.revenue[0] };
      if (bid !== Infinity) sample.bid = mid - bid;
      if (ask !== Infinity) sample.ask = mid + ask;
      if (bid + ask !== Infinity) sample.spread = bid + ask;
      points.push(sample);
    });
    return { points };
  }

  private runPath(path: number, atCurvePoint: (point: number) => void): void {
    const { start, grid, scheme } = this.setup;
    const { block, index } = this;
    Object.assign(this.state, start);
    this.random.startPath(path);
    this.quoter.startPath();
    this.bridgeVariance = 0;
    let step = 0;
    for (let point = 0; point < grid.curveSteps.length; point++) {
      for (; step < grid.curveSteps[point]; step++) {
        if (scheme === 'paper') this.paperStep(step);
        else this.continuousStep(step);
      }
      atCurvePoint(point);
    }
    // Independent normals add up to one, so the path needs a single draw for all of its steps.
    block.stock.gain[index] += Math.sqrt(this.bridgeVariance) * this.random.normal(0, Slot.bridge);
    block.stock.finalInventory[index] = this.state.inventory;
    if (this.quoter.leftRange) block.pathsOutOfRange++;
  }

  /** Each side fills at most once, with probability min(1, λ dt). Then the mid moves under the new inventory. */
  private paperStep(step: number): void {
    const { block, state, market, random } = this;
    this.openStep(this.setup.grid.timeAt(step));
    const bidChance = this.expectedFills(this.quote.bid);
    const askChance = this.expectedFills(this.quote.ask);
    block.cappedQuotes += Number(bidChance > 1) + Number(askChance > 1);
    this.fill(random.uniform(step, Slot.price) < bidChance, random.uniform(step, Slot.variance) < askChance);
    market.advance(state, random, step);
    this.hold(state.inventory, 0);
  }

  /** Fills arrive one by one, each followed by a new quote, and each position bears risk for as long as it is held. */
  private continuousStep(step: number): void {
    const { state, market, random } = this;
    const { model, grid } = this.setup;
    const time = grid.timeAt(step + 0.5);
    const maxFills = maxFillsPerStep(model, grid.dt);
    // The means over the step of the inventory's change since its start, and of the square of that change.
    const opening = state.inventory;
    let meanChange = 0;
    let meanSquare = 0;
    this.openStep(time);
    for (let fills = 0, remaining = 1; ; fills++) {
      const bidWait = -Math.log(random.uniform(step, Slot.fills + 2 * fills)) / this.expectedFills(this.quote.bid);
      const askWait = -Math.log(random.uniform(step, Slot.fills + 2 * fills + 1)) / this.expectedFills(this.quote.ask);
      const held = Math.min(bidWait, askWait, remaining);
      meanChange += held * (state.inventory - opening);
      meanSquare += held * (state.inventory - opening) ** 2;
      if (!(held < remaining)) break;
      if (fills >= maxFills) throw runawayFillsError(maxFills);
      remaining -= held;
      this.fill(bidWait <= askWait, bidWait > askWait);
      this.requote(time);
    }
    market.advance(state, random, step);
    this.hold(opening + meanChange, Math.max(0, meanSquare - meanChange ** 2));
  }

  /** Books the step that the market has just taken, for a position with this mean and variance over the step. */
  private hold(position: number, scatter: number): void {
    const { block, index, market } = this;
    const { model, grid, target } = this.setup;
    block.stock.gain[index] += (position + target) * market.priceChange;
    block.driftGain[index] += position * (model.priceDrift * grid.dt);
    block.quadraticVariation[index] += (position ** 2 + scatter) * market.integratedVariance;
    this.bridgeVariance += scatter * market.integratedVariance;
  }

  private openStep(time: number): void {
    this.requote(time);
    this.block.stock.addSpread(this.quote.bid + this.quote.ask);
    this.block.withheldQuotes += this.quote.withheld;
  }

  private requote(time: number): void {
    const { state, quote } = this;
    const { bid, ask } = this.quoter.ask(state, time);
    quote.post(state.midPrice, state.inventory, bid, ask, varianceDoubt(this.setup.model, state.variance));
  }

  /** λ dt, which is 0 for a closed side or a step of no length. */
  private expectedFills(distance: number): number {
    const { model, grid } = this.setup;
    return grid.dt === 0 ? 0 : model.arrivalRate * grid.dt * Math.exp(-model.arrivalDecay * distance);
  }

  /** Books fills at the current quote, then their net impact on the new position. */
  private fill(bought: boolean, sold: boolean): void {
    const { block, index, state, quote } = this;
    const { stock } = block;
    const fees = (Number(bought) + Number(sold)) * quote.fee;
    block.revenue[index] += quote.size * ((bought ? quote.bid : 0) + (sold ? quote.ask : 0) - fees);
    block.fees[index] += quote.size * fees;
    stock.bidFills[index] += Number(bought);
    stock.askFills[index] += Number(sold);
    state.inventory = this.setup.start.inventory + quote.size * (stock.bidFills[index] - stock.askFills[index]);
    const jump = (Number(sold) - Number(bought)) * currentImpact(this.setup.model.impact, state.variance, state.impact);
    state.midPrice += jump;
    block.impactMove[index] += jump;
    block.impactGain[index] += state.inventory * jump;
    block.quadraticVariation[index] += (state.inventory * jump) ** 2;
  }
}
