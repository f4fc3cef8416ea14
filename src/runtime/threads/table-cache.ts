import { LRUCache } from 'lru-cache';
import type { SolvedTable } from '../../models/core/plan.js';
import type { Metrics } from '../telemetry/metrics.js';

/** Charged for a table's key and bookkeeping, so that tiny tables cannot pile up without bound. */
const OVERHEAD_BYTES = 2048;

export function chargedBytes(table: SolvedTable): number {
  return Math.ceil(table.bytes) + OVERHEAD_BYTES;
}

/** Solved tables within a bound in bytes. The presets' tables are pinned, and the rest leave least recently used first. */
export class TableCache {
  readonly maxBytes: number;
  private readonly recent: LRUCache<string, SolvedTable>;
  private pinned: ReadonlyMap<string, SolvedTable> = new Map();
  private pinnedBytes = 0;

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

  /** Replaces the pinned tables, which must fit. */
  pin(tables: ReadonlyMap<string, SolvedTable>): void {
    this.pinned = tables;
    this.pinnedBytes = 0;
    for (const [key, table] of tables) {
      this.recent.delete(key);
      this.pinnedBytes += chargedBytes(table);
    }
    this.trim();
  }

  private trim(): void {
    while (this.recent.size > 0 && this.pinnedBytes + this.recent.calculatedSize > this.maxBytes) this.recent.pop();
  }
}
