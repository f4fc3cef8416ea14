import { createWriteStream, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Command, InvalidArgumentError } from 'commander';
import { VolquoteError } from '../../errors.js';
import { sampleDay, syntheticCsv } from '../../research/market-data/synthetic/synthetic-files.js';
import { SAMPLE_MARKET } from '../../research/market-data/synthetic/synthetic-market.js';
import { printJson, printTable } from '../output.js';

/** About 115 days and 70 million rows. Much later, the price could wander below zero. */
const MAX_SECONDS = 1e7;
/** A tenth of a percent of the price. With more, a day of informed orders could take the price below zero. */
const MAX_MOVE = 0.1;
const MAX_SEED = 2 ** 32 - 1;

export function sampleDataCommand(): Command {
  return new Command('sample-data')
    .description('write synthetic trades and quotes with known parameters')
    .requiredOption('--out <folder>', 'where to write trades.csv and quotes.csv')
    .option('--seed <number>', 'the next seed gives the next day', wholeNumber(0, MAX_SEED), SAMPLE_MARKET.seed)
    .option('--seconds <number>', 'the length of the sample', wholeNumber(1, MAX_SECONDS), SAMPLE_MARKET.seconds)
    .option(
      '--informed-share <number>',
      'the share of orders that know where the price goes next',
      numberUpTo(1),
      SAMPLE_MARKET.informedShare,
    )
    .option(
      '--informed-move <number>',
      'how far the price moves after an informed order',
      numberUpTo(MAX_MOVE),
      SAMPLE_MARKET.informedMove,
    )
    .option('--force', 'replace files that exist')
    .option('--json', 'print the files and the true parameters as JSON')
    .action(async ({ out, seed, seconds, informedShare, informedMove, force, json }) => {
      const market = { ...SAMPLE_MARKET, seed, seconds, informedShare, informedMove };
      const files = { trades: join(out, 'trades.csv'), quotes: join(out, 'quotes.csv') };
      const existing = Object.values(files).find(existsSync);
      if (existing !== undefined && !force) {
        const message = `${existing} exists; give --force to replace it`;
        throw new VolquoteError({ status: 'ALREADY_EXISTS', reason: 'FILE_EXISTS', message });
      }
      mkdirSync(out, { recursive: true });
      await pipeline(syntheticCsv(market, 'trade', sampleDay(market)), createWriteStream(files.trades));
      await pipeline(syntheticCsv(market, 'quote', sampleDay(market)), createWriteStream(files.quotes));

      const { arrivalRate, arrivalDecay, longRunVariance, meanReversion, volOfVariance, correlation } = market;
      const model = { arrivalRate, arrivalDecay, longRunVariance, meanReversion, volOfVariance, correlation };
      // An order that fills a quote is informed with the chance informedShare, so this is what the mean fill loses.
      const adverseMove = Number((informedShare * informedMove).toPrecision(12));
      const informed = informedShare > 0 ? { informedShare, informedMove, adverseMove } : undefined;
      if (json) return printJson({ ...files, model, venue: { tickSize: market.tickSize }, informed });
      console.log(`Wrote ${files.trades} and ${files.quotes}. Their true parameters, in seconds:`);
      printTable(Object.entries({ ...model, ...informed }).map(([name, value]) => [name, String(value)]));
    });
}

function numberUpTo(most: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? Number.NaN : Number(text);
    if (value >= 0 && value <= most) return value;
    throw new InvalidArgumentError(`It must be a number from 0 to ${most}.`);
  };
}

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? Number.NaN : Number(text);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}
