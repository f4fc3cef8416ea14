import { setImmediate as nextTurn } from 'node:timers/promises';
import type { DataFile, MarketDataInput } from '../../contract/generated/volquote/v1/market_data.js';
import type { ProgressListener } from '../../research/executor.js';
import {
  checkReadOptions,
  type DataSource,
  type MarketData,
  type ReadOptions,
  readMarketData,
} from '../../research/market-data/index.js';
import { checkWithin } from './experiment.js';

/** The most that one uploaded file may unpack to. */
const MAX_UNPACKED_UPLOAD_BYTES = 256 * 2 ** 20;
/** The most rows of trades, or of quotes, that are read together, which bounds the memory of a job. */
const MAX_UPLOAD_ROWS = 5_000_000;

/** The part of a request that calibrations and backtests share. */
interface Upload {
  readonly data?: MarketDataInput | undefined;
}

/** Refuses read options that no file could satisfy. `prefix` is the request's path, such as `backtest.`. */
export function checkUpload({ data }: Upload, prefix: string): void {
  checkWithin(`${prefix}data.`, () => checkReadOptions(data?.options ?? {}));
}

/** The arguments of `readMarketData` and `groupByDay`, from a request's own bytes. A file's name is only ever a label. */
export function uploadedFiles({ data }: Upload): { trades: DataSource[]; quotes: DataSource[]; options: ReadOptions } {
  const sources = (label: string, first: DataFile | undefined, more: readonly DataFile[] = []): DataSource[] =>
    [first, ...more].map((file, i) => ({
      name: file?.name || (more.length > 0 ? `${label} ${i + 1}` : label),
      bytes: file?.content ?? new Uint8Array(0),
    }));
  return {
    trades: sources('trades', data?.trades, data?.moreTrades),
    quotes: sources('quotes', data?.quotes, data?.moreQuotes),
    options: { ...data?.options, maxUnpackedBytes: MAX_UNPACKED_UPLOAD_BYTES, maxRows: MAX_UPLOAD_ROWS },
  };
}

export function readUpload(request: Upload, onProgress: ProgressListener): Promise<MarketData> {
  const { trades, quotes, options } = uploadedFiles(request);
  return readMarketData(trades, quotes, options, onProgress);
}

/** Moves the files, in place, into memory that threads share, so that each of many tasks needs no copy of them. */
export async function shareContent({ data }: Upload): Promise<void> {
  for (const file of [data?.trades, data?.quotes, ...(data?.moreTrades ?? []), ...(data?.moreQuotes ?? [])]) {
    if (file === undefined) continue;
    const shared = new Uint8Array(new SharedArrayBuffer(file.content.length));
    shared.set(file.content);
    file.content = shared;
    await nextTurn();
  }
}

/** The request without the content of its files. */
export function withoutContent<Request extends Upload>(request: Request): Request {
  // A job's spec is stored as JSON, where no bytes are the empty string. Protobuf encodes that as it does no bytes.
  const emptied = (file: DataFile | undefined): object => ({ name: file?.name ?? '', content: '' });
  const { data } = request;
  const more = { moreTrades: data?.moreTrades?.map(emptied), moreQuotes: data?.moreQuotes?.map(emptied) };
  return { ...request, data: { ...data, trades: emptied(data?.trades), quotes: emptied(data?.quotes), ...more } };
}
