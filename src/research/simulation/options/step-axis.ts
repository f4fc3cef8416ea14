import type { OptionModel } from '../../../models/core/model.js';
import { expectedIntegratedVariance, growthIntegral } from '../../../models/core/variance.js';
import type { PathSetup } from '../path-simulator.js';

/** Each node has about this many times the steps left that the next has. The last few steps are all nodes. */
const RATIO = 1.25;
export const POINTS = 4;

/** One step's place among the nodes, and what the option's table needs to know of its time. */
export class StepPlace {
  /** The node at or before the step, and the first of the four that it is interpolated from. */
  cell = 0;
  first = 0;
  readonly weights = new Float64Array(POINTS);
  /** The option's life at the step's start. */
  life = 0;
  /** The time that the step's quotes are for. */
  quoteTime = 0;
  /** The variance of the mid's move to maturity is `constant + slope · ν`. */
  constant = 0;
  slope = 0;
}

/** The steps at which the option's table has slices. Between them it is cubic in the root of the steps left. */
export class StepAxis {
  /** Ascending from 0 to the last step. */
  readonly nodes: number[] = [];

  constructor(private readonly setup: PathSetup<OptionModel>) {
    const { steps } = setup.grid;
    for (let left = steps; left > 0; left = Math.min(left - 1, Math.round(left / RATIO))) this.nodes.push(steps - left);
  }

  locate(step: number, out = new StepPlace()): StepPlace {
    const { nodes } = this;
    const { model, grid, scheme } = this.setup;
    out.life = model.option.maturity - grid.timeAt(step);
    out.quoteTime = grid.timeAt(scheme === 'paper' ? step : step + 0.5);
    out.constant = expectedIntegratedVariance(model, 0, out.life);
    out.slope = growthIntegral(-model.meanReversion, out.life);
    out.cell = 0;
    while (nodes[out.cell + 1] <= step) out.cell++;
    const points = Math.min(POINTS, nodes.length);
    out.first = Math.max(0, Math.min(out.cell - 1, nodes.length - points));
    const root = Math.sqrt(grid.steps - step);
    for (let i = 0; i < points; i++) {
      const own = Math.sqrt(grid.steps - nodes[out.first + i]);
      out.weights[i] = 1;
      for (let j = 0; j < points; j++) {
        const other = Math.sqrt(grid.steps - nodes[out.first + j]);
        if (j !== i) out.weights[i] *= (root - other) / (own - other);
      }
    }
    return out;
  }

  /** The step of a cell that is furthest from its nodes. */
  middleOf(cell: number): number {
    return Math.floor((this.nodes[cell] + (this.nodes[cell + 1] ?? this.nodes[cell])) / 2);
  }
}
