import { Command } from 'commander';
import { messageNamed } from '../contract/descriptors.js';
import type { DataSummary } from '../contract/generated/volquote/v1/market_data.js';
import { validatorOf } from '../contract/validator.js';
import { finite } from '../quoting/finite.js';
import { type MarketData, readMarketData } from '../research/market-data/index.js';
import { addMarketDataOptions, type MarketDataFlags, marketDataInput } from './market-data-options.js';
import { withProgressBar } from './output.js';
import { checkOutputFiles } from './output-files.js';
import { RequestFlags } from './request-flags.js';

/** A command that takes a job's request as flags, and streams the request's data from two files on disk. */
export class DataCommand<Request> {
  readonly command: Command;
  private readonly messageName: string;
  private readonly flags: RequestFlags;

  constructor(name: string, description: string, messageName: string, skip: readonly string[] = []) {
    this.messageName = messageName;
    this.flags = new RequestFlags(messageNamed(messageName), ['data', ...skip]);
    this.command = this.flags.addTo(addMarketDataOptions(new Command(name).description(description)));
    this.command.option('--json', 'print the result as JSON').option('--report <file>', 'write an HTML report');
  }

  /** The valid request that the flags describe. Its files are empty, since they never pass through it. */
  request(values: Record<string, unknown>): Request {
    checkOutputFiles(values, ['report', 'out'], ['trades', 'quotes', 'request']);
    checkOutputFiles({ presets: process.env.VOLQUOTE_PRESETS, ...values }, ['report'], ['presets']);
    const noFile = (): object => ({ content: Buffer.alloc(0) });
    const request = { ...(this.flags.read(values) as object), data: { trades: noFile(), quotes: noFile() } };
    return validatorOf<Request>(messageNamed(this.messageName))(request);
  }

  readData(values: MarketDataFlags): Promise<MarketData> {
    const { trades, quotes, options } = marketDataInput(values);
    let progress = 0;
    const reading = readMarketData(trades, quotes, options, (fraction) => {
      progress = fraction;
    });
    return withProgressBar(reading, () => progress);
  }
}

/** Refuses a result that holds NaN or Infinity, as a job does. */
export function checkNumbers(result: object): void {
  JSON.stringify(result, (name, value) => (typeof value === 'number' ? finite(value, name) : value));
}

/** What became of each file's rows. */
export function printDataSummary(summary: DataSummary | undefined): void {
  for (const file of [summary?.tradeFile, summary?.quoteFile]) {
    if (file === undefined) continue;
    console.log(`${file.name}: ${file.rowsUsed} of ${file.rowsRead} rows used`);
    for (const { cause, rows, firstLine } of file.leftOut) {
      console.log(`  ${rows} left out as ${cause}, first at line ${firstLine}`);
    }
    for (const note of file.notes) console.log(`  ${note}`);
  }
  const periods = summary?.periodCount === 1 ? 'one period' : `${summary?.periodCount} periods`;
  console.log(`${Math.round(summary?.tradingSeconds ?? 0)} s of trading in ${periods}\n`);
}

export function printWarnings(warnings: readonly string[]): void {
  if (warnings.length > 0) console.log();
  for (const warning of warnings) console.log(`warning: ${warning}`);
}
