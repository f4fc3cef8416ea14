import type { FileSummary } from '../market-data.js';

/** Why a row was left out. These words are public. */
export type Cause =
  | 'unreadable'
  | 'repeated_header'
  | 'trailer'
  | 'other_symbol'
  | 'other_exchange'
  | 'flagged'
  | 'not_a_trade'
  | 'special_condition'
  | 'invalid_price'
  | 'invalid_size'
  | 'outside_time_range'
  | 'outside_trading_hours'
  | 'outside_trade_file'
  | 'one_sided_book'
  | 'locked_book'
  | 'crossed_book'
  | 'halted'
  | 'no_message'
  | 'isolated'
  | 'before_first_quote'
  | 'after_last_quote'
  | 'no_valid_book'
  | 'far_from_book';

/** Accounts for every row of one file. */
export class Ledger {
  rowsRead = 0;
  private readonly leftOut = new Map<Cause, { rows: number; firstLine: number }>();
  private readonly notes: string[] = [];

  constructor(readonly name: string) {}

  leaveOut(cause: Cause, line: number): void {
    const entry = this.leftOut.get(cause);
    if (entry === undefined) {
      this.leftOut.set(cause, { rows: 1, firstLine: line });
      return;
    }
    entry.rows++;
    if (line < entry.firstLine) entry.firstLine = line;
  }

  count(cause: Cause): number {
    return this.leftOut.get(cause)?.rows ?? 0;
  }

  note(sentence: string | undefined): void {
    if (sentence !== undefined) this.notes.push(sentence);
  }

  summary(rowsUsed: number): FileSummary {
    const leftOut = [...this.leftOut].map(([cause, entry]) => ({ cause, ...entry }));
    leftOut.sort((a, b) => b.rows - a.rows || a.firstLine - b.firstLine);
    return { name: this.name, rowsRead: this.rowsRead, rowsUsed, leftOut, notes: this.notes };
  }

  /** The causes, for an error message. */
  describeLeftOut(): string {
    const causes = this.summary(0).leftOut;
    return causes.map(({ cause, rows, firstLine }) => `${rows} ${cause} from line ${firstLine}`).join(', ');
  }
}
