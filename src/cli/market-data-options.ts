import { type Command, InvalidArgumentError, Option } from 'commander';
import type { DataSource, ReadOptions } from '../research/market-data/index.js';
import { DEFAULT_MAX_GAP_SECONDS, DEFAULT_MAX_UNPACKED_BYTES } from '../research/market-data/read-options.js';

/** The flags that `addMarketDataOptions` adds, as commander parses them. */
export interface MarketDataFlags extends ReadOptions {
  readonly trades: readonly string[];
  readonly quotes: readonly string[];
}

/** For each read option, its flag and help. */
const READ_FLAGS: Record<keyof ReadOptions, readonly [string, string]> = {
  tradeColumns: ['--trade-columns <list>', 'all in order (time,price,size), or some by name or number (time=ts_recv)'],
  quoteColumns: ['--quote-columns <list>', 'the same for the quotes (time,bid,bidSize,ask,askSize)'],
  timeUnit: ['--time-unit <unit>', 'unit of numeric times: s, ms, us, ns or hhmmss'],
  priceScale: ['--price-scale <number>', 'divide prices by this: 10000 when 1815200 means 181.52'],
  quoteLotSize: ['--quote-lot-size <number>', "multiply the quotes' sizes by this: 100 for round lots"],
  symbol: ['--symbol <symbol>', 'the instrument to keep from files that hold several'],
  exchange: ['--exchange <code>', 'the exchange to keep from files that hold several'],
  where: ['--where <list>', 'keep the rows whose columns hold these values, or do not: strike=6000,cond!=X'],
  keepOffExchange: ['--keep-off-exchange', 'keep prints that were reported off the exchanges'],
  missingSide: ['--missing-side <meaning>', 'what a blank or 0 price in a quote means: empty or unchanged'],
  tradeTimeShift: ['--trade-time-shift <number>', "seconds to add to the trades' times, when the two clocks differ"],
  allowImplausible: ['--allow-implausible', "go on when the data does not behave like one instrument's market"],
  tradingHours: ['--trading-hours <windows>', 'the hours to keep each day, such as 09:30-16:00'],
  timeZone: ['--time-zone <zone>', 'zone of the trading hours and of times without one, such as America/New_York'],
  from: ['--from <time>', 'keep rows from this ISO date or time on'],
  until: ['--until <time>', 'keep rows before this ISO date or time'],
  maxGapSeconds: [
    '--max-gap-seconds <number>',
    `a longer silence in the quotes ends a trading period (default: ${DEFAULT_MAX_GAP_SECONDS})`,
  ],
  decimalMark: ['--decimal-mark <mark>', '"." or ",", for files that leave it in doubt'],
  dateOrder: ['--date-order <order>', 'dmy, mdy or ymd, for dates such as 01/02/2024'],
  encoding: ['--encoding <name>', 'encoding of files without a byte-order mark, such as shift_jis'],
  maxUnpackedBytes: [
    '--max-unpacked-bytes <number>',
    `the most that one file may unpack to (default: ${DEFAULT_MAX_UNPACKED_BYTES})`,
  ],
  maxRows: ['--max-rows <number>', 'the most rows that the trades, or the quotes, may have (default: no limit)'],
};

/** Adds the files and a flag for each read option. */
export function addMarketDataOptions(command: Command): Command {
  command
    .requiredOption('--trades <files...>', 'trades, or LOBSTER messages: CSV, TSV or Parquet; plain, gzip, zstd or zip')
    .requiredOption('--quotes <files...>', 'top-of-book quotes, or LOBSTER order books');
  return addReadOptions(command);
}

export function addReadOptions(command: Command): Command {
  for (const [flag, help] of Object.values(READ_FLAGS)) {
    const option = new Option(flag, help).helpGroup('Reading the files:');
    command.addOption(flag.endsWith('<number>') ? option.argParser(parseNumber) : option);
  }
  return command;
}

/** The arguments of `readMarketData` and `groupByDay`, from a command's flags. */
export function marketDataInput(flags: MarketDataFlags): {
  trades: DataSource[];
  quotes: DataSource[];
  options: ReadOptions;
} {
  return { trades: flags.trades.map(fileSource), quotes: flags.quotes.map(fileSource), options: readOptionsOf(flags) };
}

export function fileSource(path: string): DataSource {
  return { name: path, path };
}

export function readOptionsOf(flags: ReadOptions): ReadOptions {
  return Object.fromEntries(Object.entries(flags).filter(([name]) => Object.hasOwn(READ_FLAGS, name)));
}

function parseNumber(text: string): number {
  const value = Number(text);
  if (text.trim() === '' || !Number.isFinite(value)) throw new InvalidArgumentError('It must be a number.');
  return value;
}
