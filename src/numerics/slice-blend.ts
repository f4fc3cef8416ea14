import type { Workspace } from './workspace.js';

/** The weights of consecutive slices, from the slice `start` on. */
export interface SliceWeights {
  readonly start: number;
  readonly weights: ArrayLike<number>;
}

/** Maps a table along one axis: each slice of the result is a weighted sum of a few slices of the source. */
export class SliceBlend {
  private readonly space: Workspace;
  private readonly points: number;
  private readonly starts: Int32Array;
  private readonly weights: Float32Array;

  /** Has one stencil for each slice of the result. */
  constructor(space: Workspace, stencils: readonly SliceWeights[]) {
    this.space = space;
    this.points = stencils.reduce((most, { weights }) => Math.max(most, weights.length), 0);
    this.starts = space.integersOf(stencils.map(({ start }) => start));
    this.weights = space.singles(stencils.length * this.points);
    stencils.forEach(({ start, weights }, target) => {
      // A short stencil is padded at its front where it can be, so that it reads nothing past the source's end.
      const padding = Math.min(this.points - weights.length, start);
      this.starts[target] -= padding;
      this.weights.set(weights, target * this.points + padding);
    });
  }

  /** Blends the slices that begin at the entry `from` of `source`. They are as long as those of `out`. */
  apply(source: Float32Array, from: number, out: Float32Array): void {
    const { starts, weights, points } = this;
    this.space.call.blendSlices(
      source.byteOffset + 4 * from,
      out.byteLength / starts.length,
      starts.byteOffset,
      weights.byteOffset,
      points,
      starts.length,
      out.byteOffset,
    );
  }
}

/** Interpolates between the time layers of a table, and holds only the few that it needs in the workspace. */
export class LayerBlend {
  private readonly space: Workspace;
  private readonly layerAt: (level: number) => Float32Array;
  /** The layer n is kept in the slot n modulo the number of slots. */
  private readonly slots: Float32Array;
  private readonly held: number[];
  private readonly weights: Float32Array;
  private readonly start: Int32Array;
  private readonly out: Float32Array;

  /** No stencil may have more than `points` weights. */
  constructor(space: Workspace, layerAt: (level: number) => Float32Array, points: number) {
    const { length } = layerAt(0);
    this.space = space;
    this.layerAt = layerAt;
    this.slots = space.singles(points * length);
    this.held = new Array<number>(points).fill(-1);
    this.weights = space.singles(points);
    this.start = space.integersOf([0]);
    this.out = space.singles(length);
  }

  /** The blended layer, which the next call overwrites. */
  at(stencil: SliceWeights): Float32Array {
    const { slots, held, weights, out } = this;
    weights.fill(0);
    for (let i = 0; i < stencil.weights.length; i++) {
      const level = stencil.start + i;
      const slot = level % held.length;
      if (held[slot] !== level) slots.set(this.layerAt(level), slot * out.length);
      held[slot] = level;
      weights[slot] = stencil.weights[i];
    }
    const { blendSlices } = this.space.call;
    blendSlices(
      slots.byteOffset,
      out.byteLength,
      this.start.byteOffset,
      weights.byteOffset,
      held.length,
      1,
      out.byteOffset,
    );
    return out;
  }
}
