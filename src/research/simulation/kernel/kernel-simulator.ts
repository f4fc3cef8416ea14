import { currentImpact } from '../../../models/core/state.js';
import type { ProgressListener } from '../../executor.js';
import { maxFillsPerStep, runawayFillsError } from '../fill-limit.js';
import { logWaitTable, normalTable } from '../market/quantile-table.js';
import { PathRandom } from '../market/random.js';
import { BLOCK_PATHS, type PathBlock, type PathSetup, type PathSimulator } from '../path-simulator.js';
import { PlainSimulator } from '../plain-simulator.js';
import type { SamplePath } from '../result.js';
import { KernelInstance } from './instance.js';
import { marketParameters } from './parameters.js';
import { PolicySampler } from './policy-sampler.js';
import { designTable, likelyBytes, type TableDesign } from './table-design.js';
import { TableMemory } from './table-memory.js';

/** About how many steps and fills of each path pass between reports of progress. */
const EVENTS_PER_REPORT = 4096;
/** A distance passes through a 32-bit float, so 1/k must lie within this many powers of ten of 1. */
const MAX_DECADES = 25;

const SUMMED_LANES = [
  'CHANGE',
  'BID_FILLS',
  'REVENUE',
  'GAIN',
  'IMPACT_GAIN',
  'IMPACT_MOVE',
  'DRIFT_GAIN',
  'QUADRATIC_VARIATION',
  'BRIDGE_VARIANCE',
  'MEAN_CHANGE',
  'MEAN_SQUARE',
] as const;
const FLOAT_LANES = [...SUMMED_LANES, 'VARIANCE', 'IMPACT', 'LOG_IMPACT', 'LEFT_RANGE'] as const;
const WORD_LANES = ['FIRST_KEY', 'SECOND_KEY'] as const;

/** Views of the arrays in assembly/lanes.ts. */
type Lanes = Record<(typeof FLOAT_LANES)[number], Float64Array> & Record<(typeof WORD_LANES)[number], Int32Array>;

function viewLanes(kernel: KernelInstance): Lanes {
  return Object.fromEntries([
    ...FLOAT_LANES.map((name) => [name, new Float64Array(kernel.buffer, kernel.global(name).value, BLOCK_PATHS)]),
    ...WORD_LANES.map((name) => [name, new Int32Array(kernel.buffer, kernel.global(name).value, BLOCK_PATHS)]),
  ]) as Lanes;
}

/** Runs blocks of paths in the WebAssembly kernel, which reads the policy's quotes from a table. */
class KernelSimulator implements PathSimulator {
  readonly bytes: number;
  private readonly kernel: KernelInstance;
  private readonly table: TableMemory;
  private readonly lanes: Lanes;
  private readonly random: PathRandom;
  private keepAlive = (): void => {};

  constructor(
    private readonly setup: PathSetup,
    private readonly design: TableDesign,
    sampler: PolicySampler,
  ) {
    this.bytes = likelyBytes(design);
    this.random = new PathRandom(setup.seed);
    this.kernel = new KernelInstance({
      loadRows: (lowest, highest) => this.table.loadRows(lowest, highest),
      keepAlive: () => this.keepAlive(),
    });
    this.kernel.set(marketParameters(setup));
    if (setup.scheme === 'continuous') {
      this.kernel.loadQuantiles('NORMAL_TABLE', normalTable());
      this.kernel.loadQuantiles('LOG_WAIT_TABLE', logWaitTable());
    }
    this.table = new TableMemory(this.kernel, design, sampler, () => this.keepAlive());
    this.lanes = viewLanes(this.kernel);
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
    for (const name of SUMMED_LANES) lanes[name].fill(0);
    lanes.LEFT_RANGE.fill(0);
    lanes.VARIANCE.fill(start.variance);
    lanes.IMPACT.fill(currentImpact(model.impact, start.variance, start.impact));
    lanes.LOG_IMPACT.fill(Math.log(start.impact));
    for (let lane = 0; lane < count; lane++) {
      random.startPath(firstPath + lane);
      lanes.FIRST_KEY[lane] = random.firstKey;
      lanes.SECOND_KEY[lane] = random.secondKey;
    }
    this.kernel.call.startBlock(count);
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
    const curve = new Float64Array(kernel.buffer, kernel.global('CURVE').value, 2 * stock.curveSum.length);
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
  if (!(Math.abs(Math.log10(setup.model.arrivalDecay)) < MAX_DECADES)) return undefined;
  const sampler = new PolicySampler(setup);
  const design = designTable(setup, sampler);
  return design && new KernelSimulator(setup, design, sampler);
}
