import { readFileSync } from 'node:fs';
import { builtFile } from '../../../package-files.js';
import { FIRST_CELLS, logWaitTable, normalTable, type QuantileTable } from '../market/quantile-table.js';
import type { PathRandom } from '../market/random.js';
import { BLOCK_PATHS } from '../path-simulator.js';
import type { Scheme } from '../spec.js';

const PAGE_BYTES = 65536;
const MAX_DECADES = 20;

/** The functions of assembly/host.ts. */
export type KernelHost = {
  loadRows(lowest: number, highest: number): number;
  keepAlive(): void;
};

/** The functions of assembly/index.ts. */
interface KernelFunctions {
  freeMemory(): number;
  startBlock(count: number): void;
  advance(from: number, to: number, count: number): 0 | 1;
  sumChanges(point: number, count: number): void;
  finishBlock(count: number): void;
  stepOptions(step: number, count: number): 0 | 1;
  locateOptions(constant: number, slope: number, states: number, count: number): number;
  blendSlices(from: number, to: number, a: number, b: number, c: number, d: number): void;
  readOptions(slice: number, vegaScale: number, count: number): void;
  closeLedger(count: number): void;
  sumPositions(point: number, count: number): void;
}

/** Whether quantities of this size can pass through 32-bit floats, with room to spare. */
export function fitsSingles(scale: number): boolean {
  return Math.abs(Math.log10(scale)) < MAX_DECADES;
}

let compiled: WebAssembly.Module | undefined;

/** One instance of the kernel, with its own memory. */
export class KernelInstance {
  readonly call: KernelFunctions;
  private readonly exports: WebAssembly.Exports;
  private readonly memory: WebAssembly.Memory;
  private used: number;

  constructor(host: KernelHost, scheme: Scheme) {
    compiled ??= new WebAssembly.Module(readFileSync(builtFile('kernel.wasm')));
    this.exports = new WebAssembly.Instance(compiled, { host }).exports;
    this.call = this.exports as unknown as KernelFunctions;
    this.memory = this.exports.memory as WebAssembly.Memory;
    this.used = this.call.freeMemory();
    if (scheme === 'continuous') {
      this.loadQuantiles('NORMAL_TABLE', normalTable());
      this.loadQuantiles('LOG_WAIT_TABLE', logWaitTable());
    }
  }

  /** The memory. `allocate` replaces it, so views of it are made after the last allocation. */
  get buffer(): ArrayBuffer {
    return this.memory.buffer;
  }

  /** An exported variable, or the address of an exported array. */
  global(name: string): WebAssembly.Global {
    return this.exports[name] as WebAssembly.Global;
  }

  /** A view of an exported array. */
  view<View>(kind: new (buffer: ArrayBuffer, at: number, length: number) => View, name: string, length: number): View {
    return new kind(this.buffer, this.global(name).value, length);
  }

  /** Views of exported arrays of 64-bit floats, given how many each has for a lane. */
  lanes<Name extends string>(widths: Record<Name, number>): Record<Name, Float64Array> {
    const views = Object.entries<number>(widths).map(([name, width]) => [
      name,
      this.view(Float64Array, name, width * BLOCK_PATHS),
    ]);
    return Object.fromEntries(views) as Record<Name, Float64Array>;
  }

  /** Gives the lanes the keys of consecutive paths. */
  startBlock(random: PathRandom, firstPath: number, count: number): void {
    const firstKeys = this.view(Int32Array, 'FIRST_KEY', count);
    const secondKeys = this.view(Int32Array, 'SECOND_KEY', count);
    for (let lane = 0; lane < count; lane++) {
      random.startPath(firstPath + lane);
      firstKeys[lane] = random.firstKey;
      secondKeys[lane] = random.secondKey;
    }
    this.call.startBlock(count);
  }

  set(values: Readonly<Record<string, number | boolean>>): void {
    for (const [name, value] of Object.entries(values)) this.global(name).value = Number(value);
  }

  /** Returns the address of zeroed memory, which costs nothing until it is touched. */
  allocate(bytes: number): number {
    const address = Math.ceil(this.used / 64) * 64;
    this.used = address + bytes;
    this.memory.grow(Math.max(0, Math.ceil((this.used - this.buffer.byteLength) / PAGE_BYTES)));
    return address;
  }

  private loadQuantiles(name: string, table: QuantileTable): void {
    table.forEach((lines, side) => {
      new Float32Array(this.buffer, this.global(name).value + 8 * FIRST_CELLS[side]).set(lines);
    });
  }
}
