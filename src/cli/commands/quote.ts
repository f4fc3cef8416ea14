import { Command } from 'commander';
import { messageNamed } from '../../contract/descriptors.js';
import { METHODS, VARIANTS } from '../../contract/enums.js';
import type { LegQuote, OptionPrice, Quote, SideQuote, Warning } from '../../contract/generated/volquote/v1/quote.js';
import { inProcessQuotes } from '../../requests/in-process.js';
import { formatNumber, printJson, printTable } from '../output.js';
import { priceText } from '../price-text.js';
import { presetsOf, RequestFlags } from '../request-flags.js';
import { addSettingOptions, settingsOf } from '../setting-options.js';

function requestCommand(name: string, description: string, flags: RequestFlags): Command {
  const command = new Command(name).description(description).option('--json', "print the API's response");
  return flags.addTo(addSettingOptions(command, ['presets']));
}

export function quoteCommand(): Command {
  const flags = new RequestFlags(messageNamed('QuoteRequest'));
  return requestCommand('quote', 'print the bid and ask for one state', flags).action((values) => {
    const quote = inProcessQuotes(presetsOf(settingsOf(values))).quote(flags.read(values));
    if (values.json) printJson(quote);
    else printQuote(quote);
  });
}

export function priceCommand(): Command {
  const flags = new RequestFlags(messageNamed('PriceOptionRequest'));
  return requestCommand('price', "print an option's price and Greeks", flags).action((values) => {
    const price = inProcessQuotes(presetsOf(settingsOf(values))).priceOption(flags.read(values));
    if (values.json) printJson(price);
    else printPrice(price);
  });
}

function printNumbers(numbers: object): void {
  printTable(Object.entries(numbers).map(([name, value]) => [name, formatNumber(value, 8)]));
}

function printWarnings(warnings: readonly Warning[]): void {
  for (const { reason, message } of warnings) console.log(`warning: ${message} (${reason})`);
}

function printPrice({ warnings, ...greeks }: OptionPrice): void {
  printNumbers(greeks);
  printWarnings(warnings);
}

function printQuote({ variant, method, value, errorEstimate, stock, option, optionRisk, warnings }: Quote): void {
  const error = errorEstimate === undefined ? '' : `, distances within ${formatNumber(errorEstimate, 2)}`;
  console.log(`${VARIANTS.short(variant)} by ${METHODS.short(method)}: value ${formatNumber(value)}${error}`);
  if (stock !== undefined) printLeg('stock', stock);
  if (option !== undefined) printLeg('option', option);
  if (optionRisk !== undefined) {
    console.log();
    printNumbers(optionRisk);
  }
  printWarnings(warnings);
}

function printLeg(name: string, leg: LegQuote): void {
  const rowsOf = (side: 'bid' | 'ask', top: SideQuote | undefined, ladder: SideQuote[]): string[][] =>
    (ladder.length > 0 || top === undefined ? ladder : [top]).map(
      ({ price, size, distance, intensity, expectedMarkOut }, index) => [
        ladder.length > 1 ? `${side} ${index + 1}` : side,
        priceText(leg, price, side),
        String(size),
        formatNumber(distance),
        formatNumber(intensity),
        ...(expectedMarkOut === undefined ? [] : [formatNumber(expectedMarkOut)]),
      ],
    );
  console.log(
    `\n${name}: mid ${priceText(leg, leg.mid, 'mid')}, spread ${formatNumber(leg.spread)}, reservation price ${formatNumber(leg.reservationPrice, 10)}`,
  );
  printTable([
    [
      'side',
      'price',
      'size',
      'distance',
      'intensity',
      ...((leg.bid ?? leg.ask)?.expectedMarkOut === undefined ? [] : ['mark-out']),
    ],
    ...rowsOf('ask', leg.ask, leg.askLevels).reverse(),
    ...rowsOf('bid', leg.bid, leg.bidLevels),
  ]);
  for (const { side, level, message } of leg.withheld)
    console.log(`no ${side}${level > 1 ? ` ${level}` : ''}: ${message}`);
}
