const PROGRESS_WIDTH = 30;
const PROGRESS_MS = 100;

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** A number to `digits` significant digits, or a dash for none. */
export function formatNumber(value: number | undefined, digits = 6): string {
  return value === undefined ? '-' : String(Number(value.toPrecision(digits)));
}

/** Rows in aligned columns: the first on the left, the others on the right. */
export function printTable(rows: readonly (readonly string[])[]): void {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  for (const row of rows) {
    const cells = row.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column])));
    process.stdout.write(`${cells.join('  ')}\n`);
  }
}

/** Waits for the work, with a progress bar on standard error when that is a terminal. */
export async function withProgressBar<T>(work: Promise<T>, progress: () => number): Promise<T> {
  if (!process.stderr.isTTY) return work;
  const timer = setInterval(() => {
    const done = Math.round(progress() * PROGRESS_WIDTH);
    process.stderr.write(`\r[${'#'.repeat(done).padEnd(PROGRESS_WIDTH, '.')}] ${Math.floor(progress() * 100)}%`);
  }, PROGRESS_MS);
  try {
    return await work;
  } finally {
    clearInterval(timer);
    process.stderr.write('\r\x1b[K');
  }
}
