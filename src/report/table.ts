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

/** The first column heads the rows. The others are set to the right, unless they hold prose. */
export function tableHtml({ columns, rows }: Table, caption?: string): Html {
  const isProse = columns.map((_, column) => rows.some((row) => /[a-z]{2} [a-z]+ [a-z]/i.test(showCell(row[column]))));
  const align = (column: number): string => (column === 0 || isProse[column] ? 'text' : 'number');
  const body = rows.map(
    ([head, ...cells]) =>
      html`<tr><th scope="row" class="text">${showCell(head)}</th>${cells.map(
        (cell, index) => html`<td class="${align(index + 1)}">${showCell(cell)}</td>`,
      )}</tr>\n`,
  );
  const heads = columns.map((name, column) => html`<th scope="col" class="${align(column)}">${name}</th>`);
  return html`<div class="table"><table><thead><tr>${heads}</tr></thead><tbody>${body}</tbody></table></div>
${caption !== undefined && html`<p class="caption">${caption}</p>`}`;
}
