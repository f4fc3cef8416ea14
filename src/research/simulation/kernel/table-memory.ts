import { overflowError } from '../tally.js';
import type { Axis } from './axis.js';
import type { KernelInstance } from './instance.js';
import type { PolicySampler } from './policy-sampler.js';
import { AXIS_CELLS, NODE_BYTES, reservedBytes, rowNodes, type TableDesign } from './table-design.js';

/** Rows are loaded this far beyond the inventories in use, so that the kernel need not check before every quote. */
const ROW_MARGIN = 2;
/** And this many more with them, since a policy gives neighbouring inventories at one node for little extra. */
const SPARE_ROWS = 4;
const MAX_SAFE_QUOTES = 2 ** 30;
/** The least distance between the three inventories that a polynomial is fitted to. */
const FIT_SPAN = 16;
/** A curvature below this share of the distances is their rounding. */
const ROUNDING = 1e-14;

/**
 * Writes an axis for assembly/locate.ts: its lowest and highest value, the origin and scale that turn `coordinate` of a
 * value into a cell, the node at or before each cell, and each node's value and inverse distance to the next.
 */
function writeAxis(kernel: KernelInstance, { lattice, nodes }: Axis, coordinate: (value: number) => number): number {
  const address = kernel.allocate(32 + 2 * AXIS_CELLS + 16 * nodes.length);
  const header = new Float64Array(kernel.buffer, address, 4);
  const cells = new Uint16Array(kernel.buffer, address + 32, AXIS_CELLS);
  const entries = new Float64Array(kernel.buffer, address + 32 + 2 * AXIS_CELLS, 2 * nodes.length);
  const inverse = (width: number): number => (width > 0 ? 1 / width : 0);
  const [min, max] = [lattice.at(0), lattice.at(lattice.last)];
  header.set([min, max, coordinate(min), AXIS_CELLS * inverse(coordinate(max) - coordinate(min))]);
  for (let node = 0; node + 1 < nodes.length; node++) {
    const value = lattice.at(nodes[node]);
    cells.fill(node, nodes[node], nodes[node + 1]);
    entries.set([value, inverse(lattice.at(nodes[node + 1]) - value)], 2 * node);
  }
  return address;
}

/** A policy's table in the kernel's memory, by row, step, impact and variance. */
export class TableMemory {
  private readonly values: Float64Array;
  /** 64-bit floats in a row. */
  private readonly rowLength: number;
  private firstLoaded = 0;
  private lastLoaded = -1;

  /** `keepAlive` is called now and then while the policy is being sampled. */
  constructor(
    private readonly kernel: KernelInstance,
    private readonly design: TableDesign,
    private readonly sampler: PolicySampler,
    private readonly keepAlive: () => void,
  ) {
    const { form, firstRow, steps, impacts, variances } = design;
    const timeNodes = kernel.allocate(4 * steps.nodes.length);
    new Int32Array(kernel.buffer, timeNodes).set(steps.nodes);
    const table = kernel.allocate(reservedBytes(design));
    const rowStride = rowNodes(design) * NODE_BYTES;
    const impactStride = variances.nodes.length * NODE_BYTES;
    kernel.set({
      rowsAreInventories: form === 'inventories',
      affineInVariance: form === 'affine',
      highestChange: sampler.highestChange,
      lowestChange: sampler.lowestChange,
      tableOrigin: table - firstRow * rowStride,
      rowStride,
      timeStride: impacts.nodes.length * impactStride,
      impactStride,
      varianceAxis: writeAxis(kernel, variances, Math.sqrt),
      impactAxis: writeAxis(kernel, impacts, Math.log),
      timeNodes,
      timeNodeCount: steps.nodes.length,
    });
    this.values = new Float64Array(kernel.buffer, table, reservedBytes(design) / 8);
    this.rowLength = rowStride / 8;
  }

  /** Fills the three rows of a policy that is quadratic in inventory, unless they are filled. */
  loadCoefficients(startInventory: number): void {
    if (this.lastLoaded >= 0) return;
    const { values, rowLength, sampler } = this;
    // A span as wide as the way back to a flat position keeps rounding errors from growing along it.
    const span = 2 ** Math.ceil(Math.log2(Math.max(FIT_SPAN, Math.abs(startInventory))));
    let linear = true;
    this.forEachNode((offset) => {
      for (let row = 0; row < 3; row++) this.write(offset + row * rowLength, sampler.unlimited((row - 1) * span));
      for (let at = offset; at < offset + 2; at++) {
        const below = values[at];
        const centre = values[at + rowLength];
        const above = values[at + 2 * rowLength];
        values[at] = centre;
        values[at + rowLength] = (above - below) / (2 * span);
        values[at + 2 * rowLength] = (above - centre + (below - centre)) / (2 * span * span);
        linear &&= Math.abs(above - centre + (below - centre)) <= ROUNDING * (Math.abs(above) + Math.abs(below));
      }
    });
    this.kernel.set({ linearInInventory: linear });
    this.lastLoaded = 2;
  }

  /** `loadRows` of assembly/host.ts. A row's content does not depend on when it is loaded. */
  loadRows(lowest: number, highest: number): number {
    const { firstRow, lastRow } = this.design;
    if (this.lastLoaded < Math.min(lastRow, highest + ROW_MARGIN)) {
      const last = Math.min(lastRow, highest + ROW_MARGIN + SPARE_ROWS);
      this.fillRows(this.lastLoaded + 1, last);
      this.lastLoaded = last;
    }
    if (this.firstLoaded > Math.max(firstRow, lowest - ROW_MARGIN)) {
      const first = Math.max(firstRow, lowest - ROW_MARGIN - SPARE_ROWS);
      this.fillRows(first, this.firstLoaded - 1);
      this.firstLoaded = first;
    }
    return Math.min(
      this.firstLoaded === firstRow ? MAX_SAFE_QUOTES : lowest - this.firstLoaded,
      this.lastLoaded === lastRow ? MAX_SAFE_QUOTES : this.lastLoaded - highest,
    );
  }

  private fillRows(first: number, last: number): void {
    this.forEachNode((offset) => {
      for (let change = first; change <= last; change++) {
        this.write((change - this.design.firstRow) * this.rowLength + offset, this.sampler.limited(change));
      }
    });
  }

  private write(offset: number, { bid, ask }: { bid: number; ask: number }): void {
    if (!Number.isFinite(bid + ask)) throw overflowError('quote');
    this.values[offset] = bid;
    this.values[offset + 1] = ask;
  }

  /** Moves the sampler to each node, and passes the node's offset in a row. */
  private forEachNode(visit: (offset: number) => void): void {
    const [impacts, variances] = [this.design.impacts, this.design.variances].map(({ nodes, lattice }) =>
      nodes.map(lattice.at),
    );
    let offset = 0;
    for (const step of this.design.steps.nodes) {
      this.keepAlive();
      for (const impact of impacts) {
        for (const variance of variances) {
          this.sampler.moveTo(step, variance, impact);
          visit(offset);
          offset += 2;
        }
      }
    }
  }
}
