import { derivativeWeights } from '../../../../numerics/polynomial-stencil.js';
import { type Axis, valuesOn } from './axis.js';
import type { Factor } from './factors.js';

const WIDTH = 5;

/**
 * The generator of one factor, by five-point differences. It acts on arrays laid out as blocks of `count` nodes, with
 * `run` adjacent numbers at each node.
 */
export class AxisOperator {
  /** The rate of leaving each node. */
  readonly exitRates: Float64Array;
  private readonly count: number;
  private readonly generator: Float64Array;
  /** σ ∂/∂v, for the cross term. */
  private readonly shock: Float64Array;
  /** The jump rates of a three-point Markov chain close to the generator. Its resolvent needs no pivoting. */
  private readonly down: Float64Array;
  private readonly up: Float64Array;
  private readonly inversePivots: Float64Array;

  constructor(factor: Factor, axis: Axis) {
    const count = axis.nodes.length;
    this.count = count;
    this.generator = new Float64Array(count * WIDTH);
    this.shock = new Float64Array(count * WIDTH);
    this.down = new Float64Array(count);
    this.up = new Float64Array(count);
    this.inversePivots = new Float64Array(count);
    const nodes = Array.from(axis.nodes);
    valuesOn(axis).forEach((v, i) => {
      // Itô's lemma for x = ln(1 + v / scale).
      const volatility = factor.volatility(v) / (v + axis.scale);
      const diffusion = (volatility * volatility) / 2;
      const drift = factor.drift(v) / (v + axis.scale) - diffusion;
      this.setChain(nodes, i, drift, diffusion);
      this.setStencils(nodes, i, drift, volatility);
    });
    this.exitRates = this.up.map((up, i) => up + this.down[i]);
  }

  /** out += factor · L values */
  addGenerator(values: Float64Array, factor: number, out: Float64Array, run: number): void {
    addStencil(this.generator, this.count, values, factor, out, run);
  }

  /** out += factor · σ ∂values/∂v */
  addShock(values: Float64Array, factor: number, out: Float64Array, run: number): void {
    addStencil(this.shock, this.count, values, factor, out, run);
  }

  /** Overwrites `values` with (1 − step · chain)⁻¹ values. */
  resolve(values: Float64Array, step: number, run: number): void {
    const { count, down, up, inversePivots } = this;
    // Each pivot is its row's excess plus the rate upwards: a sum, so that no step is too long for the arithmetic.
    let share = 0;
    for (let i = 0; i < count; i++) {
      const excess = 1 + step * down[i] * share;
      inversePivots[i] = 1 / (excess + step * up[i]);
      share = excess * inversePivots[i];
    }
    for (let block = 0; block < values.length; block += count * run) {
      for (let i = 0, at = block; i < count; i++) {
        const own = inversePivots[i];
        const below = step * down[i] * own;
        const back = i === 0 ? 0 : run;
        for (const end = at + run; at < end; at++) values[at] = own * values[at] + below * values[at - back];
      }
      for (let i = count - 2; i >= 0; i--) {
        const above = step * up[i] * inversePivots[i];
        for (let at = block + i * run, end = at + run; at < end; at++) values[at] += above * values[at + run];
      }
    }
  }

  private setChain(nodes: readonly number[], i: number, drift: number, diffusion: number): void {
    const last = this.count - 1;
    const before = i > 0 ? nodes[i] - nodes[i - 1] : nodes[1] - nodes[0];
    const after = i < last ? nodes[i + 1] - nodes[i] : before;
    if (i === 0) {
      // The diffusion vanishes at v = 0 and the drift points inwards, so no boundary condition is needed.
      this.up[i] = drift / after;
    } else if (i === last) {
      // The artificial boundary reflects.
      this.down[i] = (2 * diffusion) / (before * before) + Math.max(-drift, 0) / before;
    } else {
      const spread = Math.max(2 * diffusion, drift * after, -drift * before);
      this.down[i] = (spread - drift * after) / (before * (before + after));
      this.up[i] = (spread + drift * before) / (after * (before + after));
    }
  }

  private setStencils(nodes: readonly number[], i: number, drift: number, volatility: number): void {
    const { count, generator, shock } = this;
    const start = stencilStart(i, count);
    const row = i * WIDTH - start;
    const add = (target: Float64Array, from: number, to: number, order: number, factor: number): void => {
      derivativeWeights(nodes.slice(from, to + 1), nodes[i], order).forEach((weight, j) => {
        target[row + from + j] += factor * weight;
      });
    };
    if (i >= count - 2) {
      generator[row + i - 1] = this.down[i];
      generator[row + i] = -this.down[i] - this.up[i];
      if (i < count - 1) generator[row + i + 1] = this.up[i];
      return;
    }
    const end = start + WIDTH - 1;
    const diffusion = (volatility * volatility) / 2;
    // Where drift outruns diffusion across a cell, lean towards where the drift leads, which damps wiggles.
    const crossing = Math.abs(drift) * (nodes[i + 1] - nodes[i]);
    const lean = i > 0 && crossing > 2 * diffusion ? 1 - (2 * diffusion) / crossing : 0;
    add(generator, start, end, 2, diffusion);
    add(generator, start, end, 1, (1 - lean) * drift);
    if (lean > 0 && drift > 0) add(generator, i - 1, i + 2, 1, lean * drift);
    else if (lean > 0) add(generator, start, i + 1, 1, lean * drift);
    add(shock, start, end, 1, volatility);
  }
}

function stencilStart(node: number, count: number): number {
  return Math.max(0, Math.min(node - 2, count - WIDTH));
}

function addStencil(
  weights: Float64Array,
  count: number,
  values: Float64Array,
  factor: number,
  out: Float64Array,
  run: number,
): void {
  for (let block = 0; block < values.length; block += count * run) {
    for (let i = 0; i < count; i++) {
      const w0 = factor * weights[i * WIDTH];
      const w1 = factor * weights[i * WIDTH + 1];
      const w2 = factor * weights[i * WIDTH + 2];
      const w3 = factor * weights[i * WIDTH + 3];
      const w4 = factor * weights[i * WIDTH + 4];
      let from = block + stencilStart(i, count) * run;
      for (let at = block + i * run, end = at + run; at < end; at++, from++) {
        out[at] +=
          w0 * values[from] +
          w1 * values[from + run] +
          w2 * values[from + 2 * run] +
          w3 * values[from + 3 * run] +
          w4 * values[from + 4 * run];
      }
    }
  }
}
