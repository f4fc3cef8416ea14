import { stringify } from 'csv-stringify/sync';
import { type Html, html } from './html.js';
import { showNumber } from './numbers.js';

/** `undefined` is an empty cell. */
export type Cell = string | number | boolean | undefined;

export interface Table {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
}

/** What a spreadsheet would read as the start of a formula, in ASCII or full width, after any blanks. */
const FORMULA_START = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

/** CSV with numbers at full precision. Text that would run as a formula gets a leading apostrophe. */
export function tableCsv({ columns, rows }: Table): string {
  return stringify([columns, ...rows], {
    // A spreadsheet that splits on these would otherwise start a new cell, and so a formula, inside the text.
    quoted_match: /[;\t\r]/,
    cast: { string: (text) => (FORMULA_START.test(text) ? `'${text}` : text), boolean: String },
  });
}

export function showCell(cell: Cell): string {
  if (typeof cell === 'boolean') return cell ? 'yes' : 'no';
  return typeof cell === 'string' ? cell : showNumber(cell);
}

/** A table that needs a screen wider than one of these, in pixels, is stacked on it. */
const SCREEN_WIDTHS = [320, 360, 390, 430, 480, 560, 640, 768, 900, 1024, 1150, 100_000];
/** Generous widths of a character, and of the page's margins, in pixels. */
const CHARACTER_WIDTH = 8.6;
const PAGE_MARGINS = 32;
/** Up to this width cells have half the padding. */
export const PHONE_WIDTH = 480;

/** Stacked, each row is a heading over its cells, and each cell stands beside its column's name. */
export const STACKING_STYLE = SCREEN_WIDTHS.map((width, size) => {
  const table = `.size-${size}`;
  return `@media (width < ${width}px) { ${table} thead, ${table} td:empty { display: none; }
  ${table} table, ${table} tbody, ${table} tr, ${table} th { display: block; max-width: 560px; overflow-wrap: anywhere; }
  ${table} th { padding: 12px 0 2px; font-weight: 600; } ${table} th:empty { padding: 0; }
  ${table} td { display: flex; justify-content: space-between; gap: 16px; padding: 2px 0; border: 0; }
  ${table} td::before { content: attr(data-column); color: var(--soft); text-align: left; } }\n`;
}).join('');

/** The place in `SCREEN_WIDTHS` of the narrowest screen that holds the table with its words unbroken. */
function sizeOf({ columns, rows }: Table): number {
  const longestWord = (text: string): number => Math.max(...text.split(' ').map((word) => word.length));
  const characters = columns.reduce(
    (sum, name, column) =>
      sum + rows.reduce((most, row) => Math.max(most, longestWord(showCell(row[column]))), longestWord(name)),
    0,
  );
  const fits = (screen: number): boolean =>
    characters * CHARACTER_WIDTH + columns.length * (screen <= PHONE_WIDTH ? 12 : 24) + PAGE_MARGINS <= screen;
  return SCREEN_WIDTHS.findIndex((screen, size) => fits(screen) || size === SCREEN_WIDTHS.length - 1);
}

/** The first column heads the rows. The others are set to the right, unless they hold prose. */
export function tableHtml({ columns, rows }: Table, caption?: string): Html {
  const isProse = columns.map((_, column) => rows.some((row) => /[a-z]{2} [a-z]+ [a-z]/i.test(showCell(row[column]))));
  const align = (column: number): string => (column === 0 || isProse[column] ? 'text' : 'number');
  const body = rows.map(
    ([head, ...cells]) =>
      html`<tr><th scope="row" class="text">${showCell(head)}</th>${cells.map(
        (cell, index) =>
          html`<td class="${align(index + 1)}" data-column="${columns[index + 1]}">${showCell(cell)}</td>`,
      )}</tr>\n`,
  );
  const heads = columns.map((name, column) => html`<th scope="col" class="${align(column)}">${name}</th>`);
  const size = sizeOf({ columns, rows });
  return html`<div class="table size-${size}"><table><thead><tr>${heads}</tr></thead><tbody>${body}</tbody></table></div>
${caption !== undefined && html`<p class="caption">${caption}</p>`}`;
}
