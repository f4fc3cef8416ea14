import { derivativeWeights } from '../../../../numerics/polynomial-stencil.js';
import type { StockWorkspace } from '../kernel.js';
import { type Axis, valuesOn } from './axis.js';
import type { Factor } from './factors.js';

const WIDTH = 5;

/** The generator of one factor, by five-point differences, on a grid where its nodes are `stride` apart. */
export class FactorOperator {
  /** The rate of leaving each node. */
  readonly exitRates: Float64Array;
  private readonly space: StockWorkspace;
  private readonly count: number;
  private readonly stride: number;
  private readonly generator: Float64Array;
  /** σ ∂/∂v, for the cross term. */
  private readonly shock: Float64Array;
  /** The jump rates of a three-point Markov chain close to the generator. Its resolvent needs no pivoting. */
  private readonly down: Float64Array;
  private readonly up: Float64Array;
  private readonly rates: Float64Array;
  private readonly scratch: Float64Array;

  constructor(space: StockWorkspace, factor: Factor, axis: Axis, stride: number) {
    const count = axis.nodes.length;
    this.space = space;
    this.count = count;
    this.stride = stride;
    this.generator = new Float64Array(count * WIDTH);
    this.shock = new Float64Array(count * WIDTH);
    this.down = new Float64Array(count);
    this.up = new Float64Array(count);
    this.rates = space.doubles(2 * count);
    this.scratch = space.doubles(10 * count);
    const nodes = Array.from(axis.nodes);
    valuesOn(axis).forEach((v, i) => {
      // Itô's lemma for x = ln(1 + v / scale).
      const volatility = factor.volatility(v) / (v + axis.scale);
      const diffusion = (volatility * volatility) / 2;
      const drift = factor.drift(v) / (v + axis.scale) - diffusion;
      this.setChain(nodes, i, drift, diffusion);
      this.setStencils(nodes, i, drift, volatility);
      this.rates[2 * i] = this.down[i];
      this.rates[2 * i + 1] = this.up[i];
    });
    this.exitRates = this.up.map((up, i) => up + this.down[i]);
  }

  /** The kernel's stencil for L on a grid of `size` nodes. */
  packGenerator(size: number): number {
    return this.packStencil(this.generator, 1, size);
  }

  /** The kernel's stencil for factor · σ ∂/∂v. */
  packShock(factor: number, size: number): number {
    return this.packStencil(this.shock, factor, size);
  }

  /** out = (1 − step · chain)⁻¹ values */
  resolve(values: Float64Array, step: number, out: Float64Array): void {
    const { rates, count, stride, scratch } = this;
    this.space.call.resolveAxis(
      rates.byteOffset,
      count,
      8 * stride,
      step,
      values.byteOffset,
      out.byteOffset,
      out.byteLength,
      scratch.byteOffset,
    );
  }

  /**
   * Each pair of nodes gets the weights of its neighbours at −2 … 2. The first two nodes of the axis also reach further,
   * and those weights follow one by one. The header has the stride, the weights, and the far ones' count and places.
   */
  private packStencil(weights: Float64Array, factor: number, size: number): number {
    const { space, count, stride } = this;
    const packed = new Array<number>(WIDTH * size).fill(0);
    const far: number[] = [];
    for (let node = 0; node < size; node++) {
      const i = Math.floor(node / stride) % count;
      for (let j = 0, offset = stencilStart(i, count) - i; j < WIDTH; j++, offset++) {
        const weight = factor * weights[i * WIDTH + j];
        if (weight === 0) continue;
        if (Math.abs(offset) <= 2) packed[WIDTH * (node & ~1) + 2 * (offset + 2) + (node & 1)] = weight;
        else {
          packed.push(weight);
          far.push(8 * node, 8 * (node + offset * stride));
        }
      }
    }
    return space.integersOf([8 * stride, space.doublesOf(packed).byteOffset, far.length / 2].concat(far)).byteOffset;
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
    const add = (target: Float64Array, from: number, to: number, order: 1 | 2, factor: number): void => {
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
