import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { builtFile } from '../../../package-files.js';
import { dataError } from '../data-error.js';
import type { DataSource, ReadPosition } from './source.js';

/** What the decoding process tells its parent, as lines of JSON beside the text. */
export interface ParquetNews {
  readonly fraction?: number;
  readonly problem?: string;
  readonly isTooLarge?: boolean;
}

const DECODER = 'research/market-data/bytes/parquet-process.js';
const LONGEST_SILENCE_MS = 120_000;
/** The decoder's heap follows the limit on unpacked size, within these megabytes. */
const HEAP_MEGABYTES = { least: 256, most: 2048 };

/**
 * Streams a Parquet file as tab-separated text. A damaged file can make the decoder loop or exhaust its memory, which
 * no handler can catch, so it runs in a process of its own.
 */
export async function* parquetAsText(
  source: DataSource,
  maxBytes: number,
  position: ReadPosition,
): AsyncGenerator<Buffer> {
  const heap = Math.ceil(Math.min(HEAP_MEGABYTES.most, HEAP_MEGABYTES.least + (2 * maxBytes) / 2 ** 20));
  const script = [`--max-old-space-size=${heap}`, builtFile(DECODER), String(maxBytes)];
  const child = spawn(process.execPath, 'path' in source ? [...script, source.path] : script, {
    stdio: ['pipe', 'pipe', 'ignore', 'pipe'],
    env: { ...process.env, NODE_OPTIONS: '' },
  });
  let news: ParquetNews = {};
  const ended = new Promise<number | null>((resolve) => {
    child.on('close', resolve).on('error', ({ message }) => {
      news = { problem: message };
      resolve(null);
    });
  });
  try {
    // The process may end before it has read its input, and then its own report says why.
    child.stdin?.on('error', () => {}).end('bytes' in source ? source.bytes : undefined);
    createInterface({ input: child.stdio[3] as Readable }).on('line', (line) => {
      news = JSON.parse(line);
      position.fraction = news.fraction ?? position.fraction;
    });
    const output: AsyncIterator<Buffer> = (child.stdout as Readable)[Symbol.asyncIterator]();
    for (;;) {
      const watchdog = setTimeout(() => child.kill('SIGKILL'), LONGEST_SILENCE_MS);
      const next = await output.next().finally(() => clearTimeout(watchdog));
      if (next.done) break;
      yield next.value;
    }
    if ((await ended) === 0) return;
    if (news.isTooLarge)
      throw dataError(
        'DATA_TOO_LARGE',
        source.name,
        `has a row group that unpacks to more than the limit of ${maxBytes} bytes`,
      );
    throw new Error(news.problem ?? 'it is damaged, or a row group is too large to hold; write it in smaller groups');
  } finally {
    child.kill('SIGKILL');
    child.stdout?.destroy();
  }
}
