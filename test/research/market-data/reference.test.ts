import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { USUAL_NAMES } from '../../../src/research/market-data/layouts/column-names.js';
import { VENDORS } from '../../../src/research/market-data/layouts/vendors.js';

const textOf = (path: string) => readFileSync(join(import.meta.dirname, '../../..', path), 'utf8');
const PAGE = textOf('docs/reference/market-data.md');

/** The first cells of the rows in the tables under a heading. */
function firstCells(heading: string) {
  const section = PAGE.split(/^## /m).find((part) => part.startsWith(`${heading}\n`));
  return [...section.matchAll(/^\| ([^|]+) \|.*\n(?!\|-)/gm)].map(([, cell]) => cell);
}

it('the reference page lists exactly the known layouts', () => {
  expect(firstCells('Known layouts').sort()).toEqual([...new Set(VENDORS.map(({ name }) => name))].sort());
});

it('the reference page lists every role of a column, and every cause for leaving a row out', () => {
  const words = (cells: string[]) =>
    cells
      .join()
      .match(/(?<=`)\w+(?=`)/g)
      .sort();
  expect(words(firstCells('Columns'))).toEqual(
    [...new Set([...USUAL_NAMES.trades.keys(), ...USUAL_NAMES.quotes.keys()])].sort(),
  );
  const causes = textOf('src/research/market-data/rows/ledger.ts').match(/(?<=\| ')\w+/g);
  expect(words(firstCells('Rows left out'))).toEqual(causes.sort());
});
