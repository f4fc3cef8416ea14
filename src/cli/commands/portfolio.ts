import { writeFileSync } from 'node:fs';
import { Command, Option } from 'commander';
import { messageNamed } from '../../contract/descriptors.js';
import type { QuotePortfolioRequest } from '../../contract/generated/volquote/v1/portfolio.js';
import type { QuotePortfolioResponse } from '../../contract/generated/volquote/v1/quote.js';
import { fieldError, VolquoteError } from '../../errors.js';
import { chainNotes, chainView, riskSentence, riskView } from '../../report/portfolio/chain-view.js';
import { quotePortfolioNow } from '../../requests/portfolio/quote-portfolio.js';
import { printJson, printTable } from '../output.js';
import { checkOutputFiles } from '../output-files.js';
import type { InstrumentFileOptions } from '../portfolio/instrument-file.js';
import { RequestFlags } from '../request-flags.js';

type Values = InstrumentFileOptions & {
  request?: string;
  readonly instruments?: string;
  readonly json?: boolean;
  readonly csv?: string;
  readonly report?: string;
};

const FILE_FLAGS = [
  ['--column <field=heading>', 'the column that holds a field, such as inventory="Net Lots"; may be repeated'],
  ['--fill <field=value>', 'a value for a field that has no column, such as arrivalRate=0.002; may be repeated'],
  ['--as-of <time>', 'the ISO time from which expiry dates are counted (default: now)'],
  ['--expiry-time <hh:mm>', 'the time of day at which options expire, for expiries that are only dates'],
  ['--time-zone <zone>', 'zone of the times that name none, such as America/New_York (default: UTC)'],
  ['--date-order <order>', 'dmy, mdy or ymd, for dates such as 01/02/2025'],
  ['--decimal-mark <mark>', '"." or ",", for a file that leaves it in doubt'],
  ['--encoding <name>', 'encoding of a file without a byte-order mark, such as shift_jis'],
];

export function portfolioCommand(): Command {
  const skip = [
    'underlyings',
    'correlations',
    'instruments',
    'venue.option',
    'venue.requoteThreshold',
    'venue.maxBookAge',
  ];
  const flags = new RequestFlags(messageNamed('QuotePortfolioRequest'), skip);
  const command = new Command('portfolio')
    .description('quote an options chain or a basket on one risk')
    .argument('[request]', 'the same as --request')
    .option('--instruments <file>', "add instruments from a spreadsheet's CSV, one a row")
    .option('--json', "print the API's response")
    .option('--csv <file>', 'write the quotes as CSV (- is standard output)')
    .option('--report <file>', 'write an HTML report');
  for (const [flag, help] of FILE_FLAGS) {
    const option = new Option(flag, help).helpGroup('Reading the instruments:');
    const collect = (text: string, earlier: string[] = []): string[] => [...earlier, text];
    command.addOption(flag.includes('=') ? option.argParser(collect) : option);
  }
  return flags.addTo(command).action(async (file: string | undefined, given: Values) => {
    const values = { ...given, request: given.request ?? file };
    if (values.request === undefined || (file !== undefined && given.request !== undefined)) {
      throw fieldError([{ field: '--request', description: 'must name one JSON or YAML file, with the underlyings' }]);
    }
    if (values.json && values.csv === '-') {
      throw fieldError([{ field: '--csv', description: 'cannot share standard output with --json' }]);
    }
    const files = { ...values, csv: values.csv === '-' ? undefined : values.csv };
    checkOutputFiles(files, ['csv', 'report'], ['request', 'instruments']);
    const request = flags.read(values) as QuotePortfolioRequest;
    await write(request, await quoteWithFile(request, values), values);
  });
}

/** Adds the file's instruments to the request, and names them by their lines in every error. */
async function quoteWithFile(request: QuotePortfolioRequest, values: Values): Promise<QuotePortfolioResponse> {
  const listed: unknown = request?.instruments ?? [];
  if (values.instruments === undefined || !Array.isArray(request?.underlyings) || !Array.isArray(listed)) {
    return quotePortfolioNow(request);
  }
  const { readInstrumentFile } = await import('../portfolio/instrument-file.js');
  const ids = request.underlyings.map((underlying) => underlying?.id);
  const { instruments, lines, notes } = await readInstrumentFile(values.instruments, ids, values);
  for (const note of notes) console.error(printable(note));
  request.instruments = [...listed, ...instruments];
  const byLine = (message: string): string =>
    message.replace(/\binstruments\[(\d+)\](\.(?:option\.|venue\.)?)?/g, (whole, index, dot) => {
      const line = lines[Number(index) - listed.length];
      return line === undefined ? whole : `${values.instruments} line ${line}${dot ? ': ' : ''}`;
    });
  try {
    const response = quotePortfolioNow(request);
    if (!values.json) for (const { error } of response.results) if (error) error.message = byLine(error.message);
    return response;
  } catch (error) {
    if (!(error instanceof VolquoteError)) throw error;
    throw new VolquoteError({ ...error.toData(), message: byLine(error.message) });
  }
}

async function write(request: QuotePortfolioRequest, response: QuotePortfolioResponse, values: Values): Promise<void> {
  if (values.report !== undefined) {
    const { portfolioReport } = await import('../../report/portfolio/portfolio-report.js');
    writeFileSync(values.report, portfolioReport(request, response));
  }
  if (values.csv !== undefined) {
    const { chainCsv } = await import('../../report/portfolio/chain-csv.js');
    if (values.csv === '-') process.stdout.write(chainCsv(request, response));
    else writeFileSync(values.csv, chainCsv(request, response));
  }
  if (values.json) printJson(response);
  else if (values.csv !== '-') {
    for (const { columns, rows } of [chainView(request, response), riskView(response)]) {
      printTable([columns, ...rows.map((row) => row.map(printable))]);
      console.log();
    }
    for (const line of [riskSentence(response), ...chainNotes(response)]) console.log(printable(line));
  }
}

/** An id's control characters would act on the terminal. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '\ufffd');
}
