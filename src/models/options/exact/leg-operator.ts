import type { Leg } from './problem.js';

/**
 * One leg's fills, on the lattice of one market node. At the optimal distance a side fills at the rate
 * λ = (A/e) e^(k (r + V(after) − V(now))) and adds λ/k to the HJB equation, whose Jacobian J is then the generator
 * of the inventory's walk.
 */
export class LegOperator {
  /** The highest total rate of fills that `addRevenue` has met. */
  fastest = 0;
  readonly #leg: Leg;
  readonly #stride: number;
  /** The lattice points below the leg's upper limit, in rising order. */
  readonly #edges: Int32Array;
  readonly #buyRate: Float64Array;
  readonly #sellRate: Float64Array;
  readonly #pivot: Float64Array;

  /** A fill moves `stride` places along a lattice of `size` points. */
  constructor(leg: Leg, stride: number, size: number) {
    const levels = 2 * leg.limit + 1;
    const edges: number[] = [];
    // Level by level, so that neighbouring eliminations are independent and the processor overlaps them.
    for (let level = 0; level < levels - 1; level++) {
      for (let point = 0; point < size; point++) if (Math.floor(point / stride) % levels === level) edges.push(point);
    }
    this.#leg = leg;
    this.#stride = stride;
    this.#edges = Int32Array.from(edges);
    this.#buyRate = new Float64Array(size);
    this.#sellRate = new Float64Array(size);
    this.#pivot = new Float64Array(size);
  }

  /** Adds Σ λ/k to `out`, and keeps the rates for `solve`. */
  addRevenue(value: Float64Array, out: Float64Array): void {
    const { arrivalRate, arrivalDecay: k, clearingFee } = this.#leg;
    const edges = this.#edges;
    const stride = this.#stride;
    const buyRate = this.#buyRate;
    const sellRate = this.#sellRate;
    const neutral = arrivalRate / Math.E;
    const meanDistance = 1 / k;
    let fastest = this.fastest;
    for (let edge = 0; edge < edges.length; edge++) {
      const low = edges[edge];
      const high = low + stride;
      const tilt = Math.exp(k * (value[high] - value[low] - clearingFee));
      const buy = neutral * tilt;
      const sell = neutral / tilt;
      buyRate[low] = buy;
      sellRate[high] = sell;
      out[low] += buy * meanDistance;
      out[high] += sell * meanDistance;
      if (buy + sell > fastest) fastest = buy + sell;
    }
    this.fastest = fastest;
  }

  /** Σ λ/k at a point where both sides are open. */
  revenueAt(value: Float64Array, point: number): number {
    const { limit, arrivalRate, arrivalDecay: k, clearingFee } = this.#leg;
    if (limit === 0) return 0;
    const buy = Math.exp(k * (value[point + this.#stride] - value[point] - clearingFee) - 1);
    const sell = Math.exp(k * (value[point - this.#stride] - value[point] + clearingFee) - 1);
    return (arrivalRate / k) * (buy + sell);
  }

  /** Applies (1 − J / shift)⁻¹ in place, by the Thomas algorithm on every line at once. */
  solve(shift: number, values: Float64Array): void {
    const edges = this.#edges;
    if (edges.length === 0) return;
    const stride = this.#stride;
    const buyRate = this.#buyRate;
    const sellRate = this.#sellRate;
    const pivot = this.#pivot;
    const lines = values.length - edges.length;
    for (let line = 0; line < lines; line++) {
      const point = edges[line];
      pivot[point] = 1 / (shift + buyRate[point]);
      values[point] *= shift * pivot[point];
      pivot[point] *= buyRate[point];
    }
    for (let edge = 0; edge < edges.length; edge++) {
      const low = edges[edge];
      const high = low + stride;
      const sell = sellRate[high];
      const inverse = 1 / (shift + buyRate[high] + sell * (1 - pivot[low]));
      values[high] = (shift * values[high] + sell * values[low]) * inverse;
      pivot[high] = buyRate[high] * inverse;
    }
    for (let edge = edges.length - 1; edge >= 0; edge--) {
      const low = edges[edge];
      values[low] += pivot[low] * values[low + stride];
    }
  }

  /** The largest k × difference of `values` across one fill. */
  steepest(values: Float64Array): number {
    const edges = this.#edges;
    const stride = this.#stride;
    let most = 0;
    for (let edge = 0; edge < edges.length; edge++) {
      const difference = Math.abs(values[edges[edge] + stride] - values[edges[edge]]);
      if (difference > most) most = difference;
    }
    return this.#leg.arrivalDecay * most;
  }
}
