import { LRUCache } from 'lru-cache';
import type { SolvedTable } from '../../models/core/plan.js';
import type { Metrics } from '../telemetry/metrics.js';

/** Charged for a table's key and bookkeeping, so that tiny tables cannot pile up without bound. */
const OVERHEAD_BYTES = 2048;

export function chargedBytes(table: SolvedTable): number {
  return Math.ceil(table.bytes) + OVERHEAD_BYTES;
}

/**
 * Solved tables within a bound in bytes. The presets' tables are pinned, and so are those solved ahead for them, in up to
 * half of the room that is left. The rest leave least recently used first.
 */
export class TableCache {
  readonly maxBytes: number;
  private readonly recent: LRUCache<string, SolvedTable>;
  private pinned = new Map<string, SolvedTable>();
  private pinnedBytes = 0;
  private roomAhead = 0;

  constructor(maxBytes: number, metrics: Metrics) {
    this.maxBytes = maxBytes;
    this.recent = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: chargedBytes,
      dispose: (_table, _key, reason) => reason === 'evict' && metrics.cacheEvictions.inc(),
    });
    metrics.cacheLimitBytes.set(maxBytes);
    metrics.beforeScrape(() => {
      metrics.cacheBytes.set(this.pinnedBytes + this.recent.calculatedSize);
      metrics.cacheTables.set(this.pinned.size + this.recent.size);
    });
  }

  get(key: string): SolvedTable | undefined {
    return this.pinned.get(key) ?? this.recent.get(key);
  }

  /** Says whether the table could be kept. */
  add(key: string, table: SolvedTable): boolean {
    if (this.pinnedBytes + chargedBytes(table) > this.maxBytes) return false;
    this.recent.set(key, table);
    this.trim();
    return true;
  }

  /** Replaces the pinned tables, which must fit. The old ones stay while there is room, in case they are wanted again. */
  pin(tables: ReadonlyMap<string, SolvedTable>): void {
    for (const [key, table] of this.pinned) if (!tables.has(key)) this.recent.set(key, table);
    this.pinned = new Map();
    this.pinnedBytes = 0;
    for (const [key, table] of tables) this.addPinned(key, table);
    this.roomAhead = (this.maxBytes - this.pinnedBytes) / 2;
    this.trim();
  }

  /** Says whether there was room to pin a table that was solved ahead. */
  pinAhead(key: string, table: SolvedTable): boolean {
    if (this.pinned.has(key)) return true;
    if (chargedBytes(table) > this.roomAhead) return false;
    this.roomAhead -= chargedBytes(table);
    this.addPinned(key, table);
    this.trim();
    return true;
  }

  private addPinned(key: string, table: SolvedTable): void {
    this.recent.delete(key);
    this.pinned.set(key, table);
    this.pinnedBytes += chargedBytes(table);
  }

  private trim(): void {
    while (this.recent.size > 0 && this.pinnedBytes + this.recent.calculatedSize > this.maxBytes) this.recent.pop();
  }
}
