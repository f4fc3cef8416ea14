import type { ReadPosition } from '../bytes/source.js';
import { dataError } from '../data-error.js';
import type { Ledger } from './ledger.js';
import { RowStore } from './row-store.js';

/** LOBSTER's event types. Types 1 to 3 add and cancel orders. */
export const VISIBLE_EXECUTION = 4;
export const HIDDEN_EXECUTION = 5;
export const CROSS_TRADE = 6;
const TRADING_HALT = 7;

/** What a message means for the book in the same row of the other file. */
export const UNREAD = 0;
const ORDER_EVENT = 1;
export const EXECUTION = 2;
export const DURING_HALT = 3;

/** The time and meaning of each message. Row i of the order book is the book after message i. */
export class MessageLog {
  readonly rows: RowStore<{ time: Float64Array; meaning: Uint8Array }>;
  private isHalted = false;

  constructor(
    private readonly ledger: Ledger,
    position: ReadPosition,
  ) {
    this.rows = new RowStore((size) => ({ time: new Float64Array(size), meaning: new Uint8Array(size) }), position);
  }

  /** Records the row being read. Rows that were skipped stay UNREAD, which keeps the files in step. */
  record(time: number, type: number, price: number): void {
    // A halt message has the price −1 when trading stops, 0 when quoting resumes and 1 when trading does.
    if (type === TRADING_HALT) this.isHalted = !(price > 0);
    const isExecution = type === VISIBLE_EXECUTION || type === HIDDEN_EXECUTION;
    if (isExecution) this.isHalted = false;
    while (this.rows.length < this.ledger.rowsRead) this.rows.add();
    const { columns, length } = this.rows;
    columns.time[length - 1] = time;
    columns.meaning[length - 1] = this.isHalted ? DURING_HALT : isExecution ? EXECUTION : ORDER_EVENT;
  }

  checkPairedWith(book: Ledger): void {
    const { name, rowsRead } = this.ledger;
    if (book.rowsRead === rowsRead) return;
    const problem = `has ${book.rowsRead} rows, but ${name} has ${rowsRead}; a LOBSTER order book needs one for each message`;
    throw dataError('MISMATCHED_FILES', book.name, problem);
  }
}
