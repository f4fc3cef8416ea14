import { readFileSync } from 'node:fs';
import { builtFile } from '../package-files.js';

/** The functions of a kernel by name. They take arrays by `byteOffset`, and its assembly/ folder documents them. */
export type KernelCalls<Name extends string> = Readonly<Record<Name | SharedCall, (...numbers: number[]) => number>>;

type SharedCall =
  'freeMemory' | 'addMultiple' | 'largest' | 'largestGap' | 'dot' | 'combineLevels' | 'blendSlices' | 'pool';

const PAGE_BYTES = 2 ** 16;
const ALIGNMENT = 64;
/** A kernel's memory never shrinks, so a thread drops one that has grown past this. */
const KEPT_BYTES = 16 * 2 ** 20;

/** Arrays in a kernel's memory, which start as zeros, and the functions that work on them. */
export class Workspace<Name extends string = never> {
  readonly call: KernelCalls<Name>;
  private readonly buffer: ArrayBuffer;
  private readonly margin: number;
  /** Memory from here on has never been written, and costs nothing until it is. */
  private readonly untouched: number;
  used: number;

  constructor(call: KernelCalls<Name>, buffer: ArrayBuffer, untouched: number, margin: number) {
    this.call = call;
    this.buffer = buffer;
    this.untouched = untouched;
    this.margin = margin;
    this.used = call.freeMemory();
    this.allocate(0);
  }

  doubles(length: number): Float64Array {
    return new Float64Array(this.buffer, this.allocate(8 * length), length);
  }

  singles(length: number): Float32Array {
    return new Float32Array(this.buffer, this.allocate(4 * length), length);
  }

  doublesOf(values: ArrayLike<number>): Float64Array {
    const copy = this.doubles(values.length);
    copy.set(values);
    return copy;
  }

  integersOf(values: ArrayLike<number>): Int32Array {
    const copy = new Int32Array(this.buffer, this.allocate(4 * values.length), values.length);
    copy.set(values);
    return copy;
  }

  // The vectors of the methods below have an even length. One row of weights serves each row of a vector.

  /** out = base + factor · source */
  addMultiple(out: Float64Array, base: Float64Array, factor: number, source: Float64Array): void {
    this.call.addMultiple(out.byteOffset, base.byteOffset, factor, source.byteOffset, out.byteLength);
  }

  /** The largest weighted size of an entry, to six digits; NaN if any entry is. */
  largest(values: Float64Array, weights: Float64Array): number {
    return this.call.largest(values.byteOffset, values.byteLength, weights.byteOffset, weights.byteLength);
  }

  /** `largest`, of first − second. */
  largestGap(first: Float64Array, second: Float64Array, weights: Float64Array): number {
    const { byteOffset, byteLength } = weights;
    return this.call.largestGap(first.byteOffset, second.byteOffset, first.byteLength, byteOffset, byteLength);
  }

  dot(first: Float64Array, second: Float64Array, weights: Float64Array): number {
    return this.call.dot(first.byteOffset, second.byteOffset, first.byteLength, weights.byteOffset, weights.byteLength);
  }

  /**
   * Raises each of a table's error sizes to the largest within two places along every axis, since at one point the
   * errors of two solutions may cancel. `counts` are the axes, fastest first, with `width` sizes at each point.
   */
  poolNearby(sizes: Float32Array, width: number, counts: readonly number[]): void {
    let stride = 4 * width;
    for (const count of counts) {
      if (count > 1) this.call.pool(sizes.byteOffset, sizes.byteLength, stride, count);
      stride *= count;
    }
  }

  private allocate(bytes: number): number {
    const start = this.used;
    this.used = (Math.ceil((start + bytes + this.margin) / ALIGNMENT) + 1) * ALIGNMENT;
    if (start < this.untouched) new Uint8Array(this.buffer).fill(0, start, Math.min(this.used, this.untouched));
    return start;
  }
}

/** A solver's inner loops in WebAssembly. A thread solves one problem at a time, so one instance serves it. */
export class Kernel<Name extends string> {
  private readonly file: string;
  private module: WebAssembly.Module | undefined;
  private exports: WebAssembly.Exports | undefined;
  private last: Workspace<Name> | undefined;
  private touched = 0;

  constructor(file: string) {
    this.file = file;
  }

  /**
   * Room for `bytes` of arrays, which takes the place of the last workspace. `margin` bytes of zeros surround each
   * array, for stencils to read past its ends.
   */
  open(bytes: number, margin = 0): Workspace<Name> {
    this.module ??= new WebAssembly.Module(readFileSync(builtFile(this.file)));
    this.exports ??= new WebAssembly.Instance(this.module).exports;
    const memory = this.exports.memory as WebAssembly.Memory;
    const missing = Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES) + 1;
    if (missing > 0) memory.grow(missing);
    this.touched = Math.max(this.touched, this.last?.used ?? 0);
    this.last = new Workspace(this.exports as KernelCalls<Name>, memory.buffer, this.touched, margin);
    return this.last;
  }

  /** Ends a solve, and lets go of a large memory. */
  release(): void {
    if (Math.max(this.touched, this.last?.used ?? 0) <= KEPT_BYTES) return;
    this.exports = undefined;
    this.last = undefined;
    this.touched = 0;
  }
}
