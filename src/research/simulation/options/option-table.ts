import type { OptionModel } from '../../../models/core/model.js';
import type { KernelInstance } from '../kernel/instance.js';
import type { PathSetup } from '../path-simulator.js';
import type { GreeksTable, Mark } from './greeks-table.js';
import { CHANNELS, Cost, type CostSampler } from './quote-costs.js';
import { POINTS, StepAxis, type StepPlace } from './step-axis.js';

/** The error allowed at a cell's middle: in each scaled channel of the mark, and in k times a distance. */
const MARK_TOLERANCE = 5e-5;
const QUOTE_TOLERANCE = 2e-4;
/** Quotes are checked at positions this many orders beyond the starting ones, or at the limit. */
const CHECKED_ORDERS = 5;
/** Columns are at s − K = scale · sinh(step · i) standard deviations, which reaches about 60 on each side. */
const MONEYNESS_SCALE = 1.5;
const MONEYNESS_STEP = 0.08;
const COLUMNS = 113;
/** Rows are at √ν = scale · sinh(step · j), and the scale is a sixteenth of the highest. */
const ROOT_SPAN = 16;
const ROWS = 32;
const ROOT_STEP = Math.asinh(ROOT_SPAN) / (ROWS - 3);
const SLICE_NODES = COLUMNS * ROWS;
const SLICE_BYTES = 4 * CHANNELS * SLICE_NODES;
/** The cell of a state that the table does not cover. */
const OUTSIDE = SLICE_NODES - 1;
/** Lagrange's weights at the middle of four even nodes. */
const MIDDLE = [-1 / 16, 9 / 16, 9 / 16, -1 / 16];
const UNCHECKED = 0;
const SMOOTH = 1;
const ROUGH = 2;

/**
 * The option's mark and the policy's costs, in the kernel's memory: eight 32-bit floats by step, row and column. The
 * mark is scaled as in GreeksTable. A cell is named by the first of its 4 × 4 nodes, and each axis has a node beyond
 * either end. Each cell is filled and checked when a path first enters it, so what it gives depends on its place alone.
 */
export class OptionTable {
  readonly bytes: number;
  readonly steps: StepAxis;
  private readonly slicesAt: number;
  private readonly statesAt: number;
  private readonly blendAt: number;
  private readonly values: Float32Array;
  private readonly states: Uint8Array;
  private readonly filled: Uint8Array;
  private readonly nodePlaces: StepPlace[];
  private readonly middlePlaces: StepPlace[];
  private readonly rootScale: number;
  private readonly exact = new Float64Array(CHANNELS);
  private readonly errors = new Float64Array(CHANNELS);
  private readonly mark: Mark = { price: 0, delta: 0, varianceVega: 0 };

  constructor(
    private readonly kernel: KernelInstance,
    private readonly setup: PathSetup<OptionModel>,
    private readonly greeks: GreeksTable,
    private readonly sampler: CostSampler,
  ) {
    const { minVariance, maxVariance } = setup.range;
    this.steps = new StepAxis(setup);
    this.nodePlaces = this.steps.nodes.map((step) => this.steps.locate(step));
    this.middlePlaces = this.steps.nodes.map((_, cell) => this.steps.locate(this.steps.middleOf(cell)));
    this.rootScale = (Math.sqrt(maxVariance) || 1) / ROOT_SPAN;
    const slices = Math.max(POINTS, this.steps.nodes.length);
    this.bytes = slices * SLICE_BYTES;
    this.slicesAt = kernel.allocate(this.bytes);
    this.statesAt = kernel.allocate(slices * SLICE_NODES);
    // A lane outside the table reads on past the last node, before its values are replaced.
    this.blendAt = kernel.allocate(2 * SLICE_BYTES);
    this.values = new Float32Array(kernel.buffer, this.slicesAt, this.bytes / 4);
    this.states = new Uint8Array(kernel.buffer, this.statesAt, slices * SLICE_NODES);
    this.filled = new Uint8Array(slices * SLICE_NODES);
    kernel.set({
      optionColumns: COLUMNS,
      optionRows: ROWS,
      moneynessScale: MONEYNESS_SCALE,
      moneynessStep: MONEYNESS_STEP,
      rootScale: this.rootScale,
      rootStep: ROOT_STEP,
      lowestVariance: minVariance,
      highestVariance: maxVariance,
    });
  }

  /** Finds the lanes' cells. Returns how many lanes the kernel has listed, whose cells are not known to be smooth. */
  locate({ constant, slope, cell }: StepPlace, count: number): number {
    return this.kernel.call.locateOptions(constant, slope, this.statesAt + cell * SLICE_NODES, count);
  }

  /** Whether a cell can be interpolated. It must be asked of each listed lane's cell before `read`. */
  isSmooth(place: StepPlace, cell: number): boolean {
    const at = place.cell * SLICE_NODES + cell;
    if (this.states[at] === UNCHECKED) {
      this.states[at] = cell !== OUTSIDE && this.check(this.middlePlaces[place.cell], cell) ? SMOOTH : ROUGH;
    }
    return this.states[at] === SMOOTH;
  }

  /** Interpolates every lane. What lanes in rough cells get is of no use. */
  read({ first, weights, slope }: StepPlace, count: number): void {
    const { call } = this.kernel;
    call.blendSlices(this.slicesAt + first * SLICE_BYTES, this.blendAt, weights[0], weights[1], weights[2], weights[3]);
    call.readOptions(this.blendAt, slope, count);
  }

  /** Fills a cell's nodes, and compares their interpolation with the pricer and the policy at its middle. */
  private check(place: StepPlace, cell: number): boolean {
    const { exact, errors, values, filled } = this;
    const column = cell % COLUMNS;
    const row = (cell - column) / COLUMNS;
    errors.fill(0);
    for (let n = 0; n < Math.min(POINTS, this.nodePlaces.length); n++) {
      for (let j = 0; j < POINTS; j++) {
        for (let i = 0; i < POINTS; i++) {
          const node = (place.first + n) * SLICE_NODES + cell + j * COLUMNS + i;
          if (filled[node] === 0) {
            this.sample(this.nodePlaces[place.first + n], row + j, column + i);
            values.set(exact, CHANNELS * node);
            filled[node] = 1;
          }
          const weight = place.weights[n] * MIDDLE[j] * MIDDLE[i];
          for (let c = 0; c < CHANNELS; c++) errors[c] += weight * values[CHANNELS * node + c];
        }
      }
    }
    this.sample(place, row + 1.5, column + 1.5);
    for (let c = 0; c < CHANNELS; c++) errors[c] = Math.abs(errors[c] - exact[c]);
    return Math.max(errors[0], errors[1], errors[2]) <= MARK_TOLERANCE && this.quotesAreClose();
  }

  /** Far from the mid the error is relative, as `quoteError` has it. */
  private quotesAreClose(): boolean {
    const { exact, errors } = this;
    const { model, start } = this.setup;
    const q = Math.abs(start.inventory) + Math.min(CHECKED_ORDERS, model.inventoryLimit);
    const p = Math.abs(start.optionInventory) + Math.min(CHECKED_ORDERS, model.option.inventoryLimit);
    const isClose = (k: number, skew: number, own: number, held: number, other: number): boolean =>
      k * (errors[skew] + held * errors[own] + other * errors[Cost.cross]) <=
      QUOTE_TOLERANCE * Math.max(1, k * (held * Math.abs(exact[own]) + other * Math.abs(exact[Cost.cross])));
    return (
      isClose(model.arrivalDecay, Cost.stockSkew, Cost.stock, q, p) &&
      isClose(model.option.arrivalDecay, Cost.optionSkew, Cost.option, p, q)
    );
  }

  /** Writes `exact`. Where the mid cannot move, the first channel is not a number, and the cells beside it are rough. */
  private sample({ constant, slope, life, quoteTime }: StepPlace, row: number, column: number): void {
    const { exact, mark } = this;
    const variance = (this.rootScale * Math.sinh((row - 1) * ROOT_STEP)) ** 2;
    const z = MONEYNESS_SCALE * Math.sinh((column - (COLUMNS - 1) / 2) * MONEYNESS_STEP);
    const w = Math.sqrt(constant + slope * variance);
    this.greeks.price(z * w, variance, life, mark);
    exact[0] = mark.price / w - z * mark.delta;
    exact[1] = mark.delta;
    exact[2] = (mark.varianceVega * w) / slope;
    this.sampler.sample(this.setup.model.option.strike + z * w, variance, quoteTime, exact);
  }
}
