// Writes a Parquet file to standard output as tab-separated text, one row group at a time.
// Its arguments are the limit on unpacked bytes and the file's path. Without a path, the file is standard input.
import { writeSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { decompress } from 'fzstd';
import {
  type AsyncBuffer,
  type Compressors,
  type DecodedArray,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
} from 'hyparquet';
import { messageOf } from '../../../errors.js';
import type { ParquetNews } from './parquet.js';
import { cellWriter, columnNames, RAW_TIMES } from './parquet-cells.js';

const NEWS = 3;
const ROWS_PER_WRITE = 4096;
const [limit, path] = process.argv.slice(2);
const maxBytes = Number(limit);

function tell(news: ParquetNews): void {
  writeSync(NEWS, `${JSON.stringify(news)}\n`);
}

function checkSize(bytes: number): number {
  if (bytes <= maxBytes) return bytes;
  tell({ isTooLarge: true });
  process.exit(1);
}

const COMPRESSORS: Compressors = {
  ZSTD: (input, length) => decompress(input, new Uint8Array(checkSize(length))),
  GZIP: (input, length) => gunzipSync(input, { maxOutputLength: Math.max(1, checkSize(length)) }),
  BROTLI: (input, length) => brotliDecompressSync(input, { maxOutputLength: Math.max(1, checkSize(length)) }),
};

async function openFile(): Promise<AsyncBuffer> {
  if (path === undefined) {
    const bytes = new Uint8Array(await buffer(process.stdin));
    return { byteLength: bytes.length, slice: (start, end) => bytes.buffer.slice(start, end) };
  }
  const file = await open(path);
  const { size } = await file.stat();
  const slice = async (start: number, end = size): Promise<ArrayBuffer> => {
    if (!(start >= 0 && start <= end && end <= size)) throw new Error('it points outside itself');
    const bytes = new Uint8Array(end - start);
    await file.read(bytes, 0, bytes.length, start);
    return bytes.buffer;
  };
  return { byteLength: size, slice };
}

/** Reads a column's values in turn, across its pages. */
function cursorOf(pages: readonly DecodedArray[]): () => unknown {
  let [page, at] = [0, 0];
  return () => {
    while (at === pages[page].length) [page, at] = [page + 1, 0];
    return pages[page][at++];
  };
}

async function* text(): AsyncGenerator<string> {
  const file = await openFile();
  const metadata = await parquetMetadataAsync(file);
  const columns = parquetSchema(metadata).children;
  const writers = columns.map(cellWriter);
  yield `\ufeff${columnNames(columns).join('\t')}\n`;
  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const rows = Number(group.num_rows);
    checkSize(Math.max(Number(group.total_byte_size), rows * columns.length));
    if (rows === 0) continue;
    const pages = new Map(columns.map(({ element }) => [element.name, [] as DecodedArray[]]));
    await parquetRead({
      file,
      metadata,
      rowStart,
      rowEnd: rowStart + rows,
      compressors: COMPRESSORS,
      parsers: RAW_TIMES,
      onChunk: ({ columnName, columnData }) => pages.get(columnName)?.push(columnData),
    });
    // Nested columns are put together, and handed over, just after the reading ends.
    await new Promise(setImmediate);
    const cursors = columns.map(({ element: { name } }) => {
      const own = pages.get(name) ?? [];
      if (own.reduce((sum, page) => sum + page.length, 0) !== rows)
        throw new Error(`the column ${JSON.stringify(name)} is damaged`);
      return cursorOf(own);
    });
    for (let first = 0; first < rows; first += ROWS_PER_WRITE) {
      const end = Math.min(rows, first + ROWS_PER_WRITE);
      let lines = '';
      for (let row = first; row < end; row++) {
        for (let column = 0; column < cursors.length; column++) {
          const value = cursors[column]();
          if (value !== null && value !== undefined) lines += writers[column](value);
          lines += column + 1 < cursors.length ? '\t' : '\n';
        }
      }
      tell({ fraction: Math.min(1, (rowStart + end) / Number(metadata.num_rows)) });
      yield lines;
    }
    rowStart += rows;
  }
}

try {
  await pipeline(text(), process.stdout);
} catch (error) {
  tell({ problem: `it is damaged, or uses a part of Parquet that is not read (${messageOf(error).slice(0, 200)})` });
  process.exit(1);
}
