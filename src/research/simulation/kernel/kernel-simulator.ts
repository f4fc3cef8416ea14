import { currentImpact } from '../../../models/core/state.js';
import type { ProgressListener } from '../../executor.js';
import { maxFillsPerStep, runawayFillsError } from '../fill-limit.js';
import { PathRandom } from '../market/random.js';
import type { PathBlock, PathSetup, PathSimulator } from '../path-simulator.js';
import { PlainSimulator } from '../plain-simulator.js';
import type { SamplePath } from '../result.js';
import { fitsSingles, KernelInstance } from './instance.js';
import { marketParameters } from './parameters.js';
import { PolicySampler } from './policy-sampler.js';
import { designTable, likelyBytes, type TableDesign } from './table-design.js';
import { TableMemory } from './table-memory.js';

/** About how many steps and fills of each path pass between reports of progress. */
const EVENTS_PER_REPORT = 4096;
/** The arrays of assembly/lanes.ts that the host uses. Each has one 64-bit float for a lane. */
const SUMMED_LANES = {
  CHANGE: 1,
  BID_FILLS: 1,
  REVENUE: 1,
  GAIN: 1,
  IMPACT_GAIN: 1,
  IMPACT_MOVE: 1,
  DRIFT_GAIN: 1,
  QUADRATIC_VARIATION: 1,
  BRIDGE_VARIANCE: 1,
  MEAN_CHANGE: 1,
  MEAN_SQUARE: 1,
  LEFT_RANGE: 1,
};
const LANES = { ...SUMMED_LANES, VARIANCE: 1, IMPACT: 1, LOG_IMPACT: 1 };

/** Runs blocks of paths in the WebAssembly kernel, which reads the policy's quotes from a table. */
class KernelSimulator implements PathSimulator {
  readonly bytes: number;
  private readonly kernel: KernelInstance;
  private readonly table: TableMemory;
  private readonly lanes: Record<keyof typeof LANES, Float64Array>;
  private readonly random: PathRandom;
  private keepAlive = (): void => {};

  constructor(
    private readonly setup: PathSetup,
    private readonly design: TableDesign,
    sampler: PolicySampler,
  ) {
    this.bytes = likelyBytes(design);
    this.random = new PathRandom(setup.seed);
    this.kernel = new KernelInstance(
      {
        loadRows: (lowest, highest) => this.table.loadRows(lowest, highest),
        keepAlive: () => this.keepAlive(),
      },
      setup.scheme,
    );
    this.kernel.set(marketParameters(setup));
    this.table = new TableMemory(this.kernel, design, sampler, () => this.keepAlive());
    this.lanes = this.kernel.lanes(LANES);
  }

  simulate(firstPath: number, count: number, block: PathBlock, onProgress: ProgressListener): void {
    const { model, start, grid, scheme } = this.setup;
    const { call } = this.kernel;
    const eventsPerStep = 1 + (scheme === 'paper' ? 0 : model.arrivalRate * grid.dt);
    const stepsPerReport = Math.ceil(EVENTS_PER_REPORT / eventsPerStep);
    let step = 0;
    this.keepAlive = () => onProgress(step / grid.steps);
    if (this.design.form !== 'inventories') this.table.loadCoefficients(start.inventory);
    this.startBlock(firstPath, count);
    for (let point = 1, nextReport = stepsPerReport; point < grid.curveSteps.length; point++) {
      while (step < grid.curveSteps[point]) {
        const end = Math.min(grid.curveSteps[point], nextReport);
        if (!call.advance(step, end, count)) throw runawayFillsError(maxFillsPerStep(model, grid.dt));
        step = end;
        if (step < nextReport) continue;
        nextReport += stepsPerReport;
        this.keepAlive();
      }
      call.sumChanges(point, count);
    }
    this.finishBlock(count, block);
    onProgress(1);
  }

  /** The kernel keeps no history, and the plain simulator follows the same random numbers. */
  samplePath(path: number): SamplePath {
    return new PlainSimulator(this.setup).samplePath(path);
  }

  private startBlock(firstPath: number, count: number): void {
    const { lanes, random } = this;
    const { model, start } = this.setup;
    for (const name of Object.keys(SUMMED_LANES)) lanes[name as keyof typeof LANES].fill(0);
    lanes.VARIANCE.fill(start.variance);
    lanes.IMPACT.fill(currentImpact(model.impact, start.variance, start.impact));
    lanes.LOG_IMPACT.fill(Math.log(start.impact));
    this.kernel.startBlock(random, firstPath, count);
  }

  private finishBlock(count: number, block: PathBlock): void {
    const { kernel, lanes } = this;
    const { stock } = block;
    kernel.call.finishBlock(count);
    block.revenue.set(lanes.REVENUE);
    block.impactGain.set(lanes.IMPACT_GAIN);
    block.impactMove.set(lanes.IMPACT_MOVE);
    block.driftGain.set(lanes.DRIFT_GAIN);
    block.quadraticVariation.set(lanes.QUADRATIC_VARIATION);
    stock.gain.set(lanes.GAIN);
    stock.bidFills.set(lanes.BID_FILLS);
    for (let lane = 0; lane < count; lane++) {
      stock.finalInventory[lane] = this.setup.start.inventory + lanes.CHANGE[lane];
      stock.askFills[lane] = lanes.BID_FILLS[lane] - lanes.CHANGE[lane];
      block.pathsOutOfRange += Number(lanes.LEFT_RANGE[lane] !== 0);
    }
    const curve = kernel.view(Float64Array, 'CURVE', 2 * stock.curveSum.length);
    for (let point = 1; point < stock.curveSum.length; point++) {
      stock.curveSum[point] = curve[2 * point];
      stock.curveSquares[point] = curve[2 * point + 1];
    }
    stock.spreadSum = kernel.global('spreadSum').value;
    stock.spreadCount = kernel.global('spreadCount').value;
    block.cappedQuotes = kernel.global('cappedQuotes').value;
  }
}

/** The kernel's simulator for a stock variant, or undefined if the policy has no table that is fit for it. */
export function createKernelSimulator(setup: PathSetup): PathSimulator | undefined {
  if (!fitsSingles(setup.model.arrivalDecay)) return undefined;
  const sampler = new PolicySampler(setup);
  const design = designTable(setup, sampler);
  return design && new KernelSimulator(setup, design, sampler);
}
