import type { OptionModel } from '../../../models/core/model.js';
import { riskPriceDrift } from '../../../models/options/pde/grid-shape.js';
import type { ProgressListener } from '../../executor.js';
import { maxFillsPerStep, runawayFillsError } from '../fill-limit.js';
import { fitsSingles, KernelInstance } from '../kernel/instance.js';
import { marketParameters } from '../kernel/parameters.js';
import { PathRandom } from '../market/random.js';
import { BLOCK_PATHS, type PathBlock, type PathSetup, type PathSimulator } from '../path-simulator.js';
import type { SamplePath } from '../result.js';
import type { GreeksTable, Mark } from './greeks-table.js';
import { greeksTableFor } from './option-market.js';
import { OptionSimulator } from './option-simulator.js';
import { OptionTable } from './option-table.js';
import { bridgeGains } from './position-ledger.js';
import { CHANNELS, CostSampler } from './quote-costs.js';
import { StepPlace } from './step-axis.js';

const STEPS_PER_REPORT = 16;

/** The arrays of assembly/options that the host uses, and how many 64-bit floats each holds for a lane. */
const SUMMED_LANES = { CHANGES: 2, REACH: 2, FILLS: 4, GAINS: 2, BRIDGES: 3, REVENUE: 1, QUADRATIC_VARIATION: 1 };
const LANES = { ...SUMMED_LANES, MONEYNESS: 1, VARIANCE: 1, MARKS: 3 };

/** Runs both option variants in the WebAssembly kernel. Where its table is rough, the pricer and the policy stand in. */
class OptionKernel implements PathSimulator {
  readonly bytes: number;
  private readonly kernel: KernelInstance;
  private readonly greeks: GreeksTable;
  private readonly table: OptionTable;
  private readonly lanes: Record<keyof typeof LANES, Float64Array>;
  private readonly laneCosts: Float32Array;
  private readonly cells: Int32Array;
  private readonly unsure: Int32Array;
  private readonly leftRange = new Uint8Array(BLOCK_PATHS);
  private readonly random: PathRandom;
  private readonly place = new StepPlace();
  private readonly mark: Mark = { price: 0, delta: 0, varianceVega: 0 };
  private readonly costs = new Float64Array(CHANNELS);
  private keepAlive = (): void => {};

  constructor(
    private readonly setup: PathSetup<OptionModel>,
    private readonly sampler: CostSampler,
  ) {
    const { model, start } = setup;
    const kernel = new KernelInstance({ loadRows: () => 0, keepAlive: () => this.keepAlive() }, setup.scheme);
    this.kernel = kernel;
    this.random = new PathRandom(setup.seed);
    this.greeks = greeksTableFor(setup);
    this.table = new OptionTable(kernel, setup, this.greeks, sampler);
    this.bytes = this.table.bytes + this.greeks.bytes;
    this.lanes = kernel.lanes(LANES);
    this.laneCosts = kernel.view(Float32Array, 'COSTS', CHANNELS * BLOCK_PATHS);
    this.cells = kernel.view(Int32Array, 'OPTION_CELL', BLOCK_PATHS);
    this.unsure = kernel.view(Int32Array, 'UNSURE', BLOCK_PATHS);
    kernel.set({
      ...marketParameters(setup),
      hedged: model.variant === 'option_hedged',
      startOptionInventory: start.optionInventory,
      premiumReversion: model.meanReversion + model.option.variancePremium,
      riskPriceDrift: riskPriceDrift(model, model.option.volatilityRiskPrice),
    });
    this.describeSides();
  }

  simulate(firstPath: number, count: number, block: PathBlock, onProgress: ProgressListener): void {
    const { model, grid } = this.setup;
    const { call } = this.kernel;
    let step = 0;
    this.keepAlive = () => onProgress(step / grid.steps);
    this.startBlock(firstPath, count);
    for (let point = 0; point < grid.curveSteps.length; point++) {
      for (; step < grid.curveSteps[point]; step++) {
        if (!call.stepOptions(step, count)) throw runawayFillsError(maxFillsPerStep(model, grid.dt));
        if (step + 1 < grid.steps) this.markFromTable(step + 1, count);
        else this.markAtHorizon(count);
        call.closeLedger(count);
        if (step % STEPS_PER_REPORT === 0) this.keepAlive();
      }
      call.sumPositions(point, count);
    }
    this.recordPaths(firstPath, count, block);
    this.recordTotals(block);
    onProgress(1);
  }

  /** The kernel keeps no history, and the plain simulator follows the same random numbers. */
  samplePath(path: number): SamplePath {
    return new OptionSimulator(this.setup).samplePath(path);
  }

  /** Writes MARKUPS and SIDES. */
  private describeSides(): void {
    const { model, start, grid } = this.setup;
    const markups = this.kernel.view(Float64Array, 'MARKUPS', 4);
    const sides = this.kernel.view(Float32Array, 'SIDES', 16);
    for (let side = 0; side < 4; side++) {
      const { arrivalRate, arrivalDecay, inventoryLimit } = side < 2 ? model : model.option;
      const quoted = this.sampler.markups[side >> 1] !== Infinity;
      const reach = (side % 2 === 0 ? 1 : -1) * (side < 2 ? start.inventory : start.optionInventory);
      markups[side] = quoted ? this.sampler.markups[side >> 1] : 0;
      sides[side] = arrivalDecay;
      sides[4 + side] = Math.log(arrivalRate * grid.dt) - arrivalDecay * markups[side];
      // `fillAllowed`, solved for the change.
      sides[8 + side] = quoted ? Math.floor(inventoryLimit * (1 + 1e-12) - reach) : -Infinity;
      sides[12 + side] = reach;
    }
  }

  private startBlock(firstPath: number, count: number): void {
    const { kernel, lanes, mark } = this;
    const { model, start } = this.setup;
    const moneyness = start.midPrice - model.option.strike;
    for (const name of Object.keys(SUMMED_LANES)) lanes[name as keyof typeof LANES].fill(0);
    kernel.view(Float64Array, 'SPREADS', 4).fill(0);
    kernel.view(Float64Array, 'OPTION_COUNTS', 2).fill(0);
    lanes.MONEYNESS.fill(moneyness);
    lanes.VARIANCE.fill(start.variance);
    this.leftRange.fill(0);
    const { life, quoteTime } = this.table.steps.locate(0, this.place);
    this.greeks.price(moneyness, start.variance, life, mark);
    this.sampler.sample(start.midPrice, start.variance, quoteTime, this.costs);
    for (let lane = 0; lane < count; lane++) {
      this.storeMark(lane);
      this.laneCosts.set(this.costs, CHANNELS * lane);
    }
    kernel.startBlock(this.random, firstPath, count);
  }

  /** Gives each lane the option's mark at the start of a step, and that step's quotes. */
  private markFromTable(step: number, count: number): void {
    const { table, unsure, cells } = this;
    const place = table.steps.locate(step, this.place);
    const listed = table.locate(place, count);
    let rough = 0;
    for (let i = 0; i < listed; i++) {
      if (!table.isSmooth(place, cells[unsure[i]])) unsure[rough++] = unsure[i];
    }
    table.read(place, count);
    for (let i = 0; i < rough; i++) this.markDirectly(unsure[i], place);
  }

  private markDirectly(lane: number, { life, quoteTime }: StepPlace): void {
    const { model, range, solved } = this.setup;
    const moneyness = this.lanes.MONEYNESS[lane];
    const variance = this.lanes.VARIANCE[lane];
    const asked = solved ? Math.min(range.maxVariance, Math.max(range.minVariance, variance)) : variance;
    if (asked !== variance) this.leftRange[lane] = 1;
    this.greeks.mark(moneyness, variance, life, this.mark);
    this.storeMark(lane);
    this.sampler.sample(model.option.strike + moneyness, asked, quoteTime, this.costs);
    this.laneCosts.set(this.costs, CHANNELS * lane);
  }

  /** The first and last marks are the pricer's own, so a position held throughout gains exactly its due. */
  private markAtHorizon(count: number): void {
    const { option, horizon } = this.setup.model;
    for (let lane = 0; lane < count; lane++) {
      this.greeks.price(this.lanes.MONEYNESS[lane], this.lanes.VARIANCE[lane], option.maturity - horizon, this.mark);
      this.storeMark(lane);
    }
  }

  private storeMark(lane: number): void {
    const { MARKS } = this.lanes;
    MARKS[lane] = this.mark.price;
    MARKS[BLOCK_PATHS + lane] = this.mark.delta;
    MARKS[2 * BLOCK_PATHS + lane] = this.mark.varianceVega;
  }

  private recordPaths(firstPath: number, count: number, block: PathBlock): void {
    const { model, start } = this.setup;
    const { CHANGES, FILLS, GAINS, BRIDGES, MARKS, REVENUE, QUADRATIC_VARIATION } = this.lanes;
    const { stock, option } = block;
    block.revenue.set(REVENUE);
    block.quadraticVariation.set(QUADRATIC_VARIATION);
    [stock.bidFills, stock.askFills, option.bidFills, option.askFills].forEach((fills, side) => {
      fills.set(FILLS.subarray(side * BLOCK_PATHS, (side + 1) * BLOCK_PATHS));
    });
    for (let lane = 0; lane < count; lane++) {
      const second = BLOCK_PATHS + lane;
      this.random.startPath(firstPath + lane);
      const bridge = bridgeGains(BRIDGES[lane], BRIDGES[second], BRIDGES[BLOCK_PATHS + second], this.random);
      stock.gain[lane] = GAINS[lane] + bridge.stock;
      option.gain[lane] = GAINS[second] + bridge.option;
      option.finalInventory[lane] = start.optionInventory + CHANGES[second];
      stock.finalInventory[lane] =
        model.variant === 'option_hedged'
          ? 0 - option.finalInventory[lane] * MARKS[second]
          : start.inventory + CHANGES[lane];
      block.pathsOutOfRange += this.leftRange[lane];
    }
  }

  private recordTotals(block: PathBlock): void {
    const { kernel } = this;
    const points = block.stock.curveSum.length;
    const curve = kernel.view(Float64Array, 'OPTION_CURVE', 4 * points);
    const spreads = kernel.view(Float64Array, 'SPREADS', 4);
    [block.stock, block.option].forEach((outcomes, leg) => {
      for (let point = 0; point < points; point++) {
        outcomes.curveSum[point] = curve[4 * point + 2 * leg];
        outcomes.curveSquares[point] = curve[4 * point + 2 * leg + 1];
      }
      outcomes.spreadCount = spreads[2 + leg];
      if (outcomes.spreadCount > 0)
        outcomes.spreadSum = spreads[leg] + 2 * this.sampler.markups[leg] * spreads[2 + leg];
    });
    [block.cappedQuotes, block.nonPositiveFills] = kernel.view(Float64Array, 'OPTION_COUNTS', 2);
  }
}

/** The kernel's simulator for an option variant, or undefined if the policy or the units are not fit for it. */
export function createOptionKernel(setup: PathSetup<OptionModel>): PathSimulator | undefined {
  const { model, start, range, grid } = setup;
  const scales = [model.arrivalDecay, model.option.arrivalDecay, range.maxVariance, range.maxVariance * grid.dt];
  const positions = 1 + Math.abs(start.inventory) + Math.abs(start.optionInventory);
  if (![...scales, positions].every(fitsSingles)) return undefined;
  const sampler = new CostSampler(setup);
  return sampler.fitsPolicy() ? new OptionKernel(setup, sampler) : undefined;
}
