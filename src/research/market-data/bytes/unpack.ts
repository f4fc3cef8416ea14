import { open } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { crc32, createGunzip } from 'node:zlib';
import yauzl from 'yauzl';
import { messageOf, VolquoteError } from '../../../errors.js';
import { dataError, shown } from '../data-error.js';
import type { DataSource, ReadPosition } from './source.js';

export type FileKind = 'trades' | 'quotes';
/** Market data, or a portfolio's instruments. */
export type TableKind = FileKind | 'instruments';

const CHUNK_BYTES = 256 * 1024;
/** A frame of data, or one to skip, with which parallel compressors begin. */
const ZSTANDARD = /^(28b52ffd|5.2a4d18)$/;
const PARQUET = '50415231';
const MOST_ZIP_ENTRIES = 1000;
const NOT_DATA = /\/$|(^|\/)(__MACOSX\/|\.)|readme|licen[cs]e|\.checksum$/i;
const NAMED_FOR: Record<TableKind, RegExp> = {
  trades: /trade|message/i,
  quotes: /quote|book|bbo/i,
  instruments: /instrument|position|chain/i,
};

/** Formats that people will try, by their first bytes in hexadecimal. */
const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^28b52ffd/, 'a twice packed Zstandard'],
  [/^425a683.314159/, 'bzip2'],
  [/^fd377a585a/, 'xz'],
  [/^377abcaf/, '7-Zip'],
  [/^50415231/, 'a packed Parquet'],
  [/^4152524f5731/, 'Arrow'],
  [/^44424e0[1-8]/, 'DBN'],
  [/^d0cf11e0/, 'Excel'],
  [/^.{514}7573746172(00|2020)/, 'tar'],
];

/** Streams the content of a plain, gzip, zstd, zip or Parquet file as text. Its first bytes tell which it is. */
export async function* unpack(
  source: DataSource,
  kind: TableKind,
  maxBytes: number,
  position: ReadPosition,
): AsyncGenerator<Buffer> {
  let total = 0;
  try {
    for await (const chunk of content(source, kind, maxBytes, position)) {
      if (total === 0) refuseOtherFormats(source.name, chunk);
      total += chunk.length;
      if (total > maxBytes) {
        const fix = 'path' in source ? 'raise maxUnpackedBytes (--max-unpacked-bytes)' : 'send a shorter stretch';
        throw dataError('DATA_TOO_LARGE', source.name, `unpacks to more than the limit of ${maxBytes} bytes; ${fix}`);
      }
      yield chunk;
    }
  } catch (error) {
    if (error instanceof VolquoteError) throw error;
    throw dataError('UNREADABLE_FILE', source.name, `cannot be read: ${messageOf(error)}`);
  }
}

function refuseOtherFormats(name: string, head: Buffer): void {
  const hex = head.toString('hex', 0, 264);
  const format = OTHER_FORMATS.find(([magic]) => magic.test(hex))?.[1];
  if (format) throw otherFormat(name, format);
}

function otherFormat(name: string, format: string): VolquoteError {
  return dataError(
    'UNREADABLE_FILE',
    name,
    `is in ${format} format; convert it to plain Parquet, or to CSV that is plain or in gzip, zstd or zip`,
  );
}

async function* content(
  source: DataSource,
  kind: TableKind,
  maxBytes: number,
  position: ReadPosition,
): AsyncGenerator<Buffer> {
  const stored = storedBytes(source, position);
  try {
    const first = await stored.next();
    if (first.done) return;
    const magic = first.value.toString('hex', 0, 4);
    if (magic === '504b0304' || magic === '504b0506') yield* unzip(source, kind, position);
    else if (magic.startsWith('1f8b')) yield* gunzip(prepend(first.value, stored));
    else if (ZSTANDARD.test(magic)) yield* (await import('./zstd.js')).unzstd(prepend(first.value, stored));
    else if (magic === PARQUET) {
      position.fraction = 0;
      yield* (await import('./parquet.js')).parquetAsText(source, maxBytes, position);
    } else yield* prepend(first.value, stored);
  } finally {
    await stored.return(undefined);
  }
}

export async function* prepend(first: Buffer, rest: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  yield first;
  yield* rest;
}

function gunzip(packed: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  // A failure of either stream reaches the reader through the last one, so the callback has nothing to do.
  return pipeline(Readable.from(packed, { objectMode: false }), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
}

async function* storedBytes(source: DataSource, position: ReadPosition): AsyncGenerator<Buffer> {
  if ('bytes' in source) {
    const bytes = asBuffer(source.bytes);
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
      position.fraction = Math.min(1, (start + CHUNK_BYTES) / bytes.length);
      yield bytes.subarray(start, start + CHUNK_BYTES);
    }
    return;
  }
  const file = await open(source.path);
  try {
    const { size } = await file.stat();
    let done = 0;
    for await (const chunk of file.createReadStream({ highWaterMark: CHUNK_BYTES, autoClose: false })) {
      done += chunk.length;
      if (size > 0) position.fraction = Math.min(1, done / size);
      yield chunk;
    }
  } finally {
    await file.close();
  }
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

async function* unzip(source: DataSource, kind: TableKind, position: ReadPosition): AsyncGenerator<Buffer> {
  const zip = await ('bytes' in source
    ? yauzl.fromBufferPromise(asBuffer(source.bytes))
    : yauzl.openPromise(source.path, { autoClose: false }));
  try {
    const entry = await chooseEntry(zip, source.name, kind);
    position.entry = entry.fileName;
    let done = 0;
    let checksum = 0;
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      done += chunk.length;
      checksum = crc32(chunk, checksum);
      position.fraction = Math.min(1, done / entry.uncompressedSize);
      yield chunk;
    }
    // yauzl leaves the checksum to its caller.
    if (checksum !== entry.crc32) throw dataError('UNREADABLE_FILE', source.name, 'is damaged: its checksum is wrong');
  } finally {
    zip.close();
  }
}

/** The archive's only data file, or the only one that is named for this kind of data. */
async function chooseEntry(zip: yauzl.ZipFile, name: string, kind: TableKind): Promise<yauzl.Entry> {
  if (zip.entryCount > MOST_ZIP_ENTRIES) {
    throw dataError('AMBIGUOUS_DATA', name, `holds ${zip.entryCount} files; unpack the one with the ${kind}`);
  }
  const entries: yauzl.Entry[] = [];
  for await (const entry of zip.eachEntry()) {
    if (entry.fileName === '[Content_Types].xml') throw otherFormat(name, 'Excel');
    if (!NOT_DATA.test(entry.fileName)) entries.push(entry);
  }
  if (entries.length === 0) throw dataError('UNREADABLE_FILE', name, 'holds no data file');
  const named = entries.filter(({ fileName }) => NAMED_FOR[kind].test(fileName.slice(fileName.lastIndexOf('/') + 1)));
  const candidates = entries.length === 1 ? entries : named;
  if (candidates.length === 1) return candidates[0];
  const some = entries.slice(0, 5).map(({ fileName }) => shown(fileName));
  const problem = `holds ${entries.length} files (${some.join(', ')}); unpack the one with the ${kind}`;
  throw dataError('AMBIGUOUS_DATA', name, problem);
}
