import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** The lists that each message gained after its first release. Programs written before then leave them out. */
const LATER_LISTS = {
  Venue: ['tickTable'],
  OptionVenue: ['tickTable'],
  MarketDataInput: ['moreTrades', 'moreQuotes'],
  BacktestResult: ['days'],
  BacktestOutcome: ['fillsByCause', 'edges', 'markOutCurve'],
  SimulationResult: ['warnings'],
  FrontierResult: ['warnings'],
};

/** ts-proto makes every list a required property, so its code in `folder` is edited. */
export function makeLaterListsOptional(folder) {
  for (const name of readdirSync(folder)) {
    let code = readFileSync(join(folder, name), 'utf8');
    for (const [message, lists] of Object.entries(LATER_LISTS)) {
      const declarations = new RegExp(`^export (interface|const) ${message}\\b.*?^}`, 'gms');
      for (const list of lists) {
        code = code.replace(declarations, (text) =>
          text
            .replace(new RegExp(`^  ${list}: (\\w+\\[]);`, 'm'), `  ${list}?: $1 | undefined;`)
            .replace(`of message.${list})`, `of message.${list} ?? [])`)
            .replace(`message.${list}.push(`, `(message.${list} ??= []).push(`),
        );
      }
    }
    // A venue with no tick table is decoded as it was before there were any.
    writeFileSync(join(folder, name), code.replaceAll('tickTable: [],', 'tickTable: undefined,'));
  }
}
