import { readFileSync } from 'node:fs';
import { builtFile } from '../../../package-files.js';
import { FIRST_CELLS, type QuantileTable } from '../market/quantile-table.js';

const PAGE_BYTES = 65536;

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
}

let compiled: WebAssembly.Module | undefined;

/** One instance of the kernel, with its own memory. */
export class KernelInstance {
  readonly call: KernelFunctions;
  private readonly exports: WebAssembly.Exports;
  private readonly memory: WebAssembly.Memory;
  private used: number;

  constructor(host: KernelHost) {
    compiled ??= new WebAssembly.Module(readFileSync(builtFile('kernel.wasm')));
    this.exports = new WebAssembly.Instance(compiled, { host }).exports;
    this.call = this.exports as unknown as KernelFunctions;
    this.memory = this.exports.memory as WebAssembly.Memory;
    this.used = this.call.freeMemory();
  }

  /** Gives the kernel the table at one of its exported addresses. */
  loadQuantiles(name: string, table: QuantileTable): void {
    table.forEach((lines, side) => {
      new Float32Array(this.buffer, this.global(name).value + 8 * FIRST_CELLS[side]).set(lines);
    });
  }

  /** The memory. `allocate` replaces it, so views of it are made after the last allocation. */
  get buffer(): ArrayBuffer {
    return this.memory.buffer;
  }

  /** An exported variable, or the address of an exported array. */
  global(name: string): WebAssembly.Global {
    return this.exports[name] as WebAssembly.Global;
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
}
