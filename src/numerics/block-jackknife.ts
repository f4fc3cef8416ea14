/** The number of stretches that a sample is cut into. */
export const BLOCKS = 24;

export interface Measured {
  readonly value: number;
  /** Infinity when the statistic does not survive the loss of one block. */
  readonly standardError: number;
}

/** The block that holds a point, given as its fraction of the way through the sample. */
export function blockAt(fraction: number): number {
  return Math.min(BLOCKS - 1, Math.floor(fraction * BLOCKS));
}

/**
 * Sums kept for each stretch of a time series. Leaving out one stretch at a time (the jackknife) gives a standard error
 * for any smooth function of the sums, which holds when observations cluster or depend on their neighbours.
 */
export class BlockSums {
  private readonly columns: number;
  private readonly sums: Float64Array;

  constructor(columns: number) {
    this.columns = columns;
    this.sums = new Float64Array(BLOCKS * columns);
  }

  add(block: number, column: number, value: number): void {
    this.sums[block * this.columns + column] += value;
  }

  /** Each column's sum over every block but `without`. */
  totals(without = -1): Float64Array {
    const totals = new Float64Array(this.columns);
    for (let block = 0; block < BLOCKS; block++) {
      if (block === without) continue;
      for (let column = 0; column < this.columns; column++) totals[column] += this.sums[block * this.columns + column];
    }
    return totals;
  }

  measure(statistic: (totals: Float64Array) => number): Measured {
    const partial = Array.from({ length: BLOCKS }, (_, block) => statistic(this.totals(block)));
    const mean = partial.reduce((sum, value) => sum + value, 0) / BLOCKS;
    const squares = partial.reduce((sum, value) => sum + (value - mean) ** 2, 0);
    const standardError = Math.sqrt((squares * (BLOCKS - 1)) / BLOCKS);
    return { value: statistic(this.totals()), standardError: Number.isNaN(standardError) ? Infinity : standardError };
  }
}
