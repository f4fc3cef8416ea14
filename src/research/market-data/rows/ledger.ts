import type { FileSummary } from '../market-data.js';

/** Why a row was left out. These words are public. */
export type Cause =
  | 'unreadable'
  | 'repeated_header'
  | 'trailer'
  | 'other_symbol'
  | 'other_exchange'
  | 'excluded'
  | 'flagged'
  | 'not_a_trade'
  | 'not_a_quote'
  | 'repeated_trade'
  | 'off_exchange'
  | 'superseded'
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

const MOST_NOTES = 50;

/** Accounts for every row of the trades, or of the quotes. Lines are numbered on through the files, in turn. */
export class Ledger {
  rowsRead = 0;
  /** The lines of the files before the one being read. */
  lineOffset = 0;
  private readonly files: { name: string; lineOffset: number }[] = [];
  private readonly leftOut = new Map<Cause, { rows: number; firstLine: number }>();
  private readonly notes = new Set<string>();

  get name(): string {
    const { files } = this;
    return files.length > 1 ? `${files[0].name} and ${files.length - 1} more` : files[0].name;
  }

  open(name: string): void {
    this.files.push({ name, lineOffset: this.lineOffset });
  }

  /** The position among the files of the one that holds a line. */
  fileOf(line: number): number {
    return Math.max(
      0,
      this.files.findLastIndex(({ lineOffset }) => lineOffset < line),
    );
  }

  /** A line's number within its own file. */
  ownLine(line: number): number {
    return line - this.files[this.fileOf(line)].lineOffset;
  }

  /** Such as `trades.csv line 7`. */
  place(line: number): string {
    return `${this.files[this.fileOf(line)].name} line ${this.ownLine(line)}`;
  }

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
    if (sentence !== undefined && this.notes.size < MOST_NOTES) this.notes.add(sentence);
  }

  summary(rowsUsed: number): FileSummary {
    const leftOut = [...this.leftOut].map(([cause, { rows, firstLine }]) => ({
      cause,
      rows,
      firstLine: this.ownLine(firstLine),
    }));
    leftOut.sort((a, b) => b.rows - a.rows || a.firstLine - b.firstLine);
    return { name: this.name, rowsRead: this.rowsRead, rowsUsed, leftOut, notes: [...this.notes] };
  }

  /** The causes, for an error message. */
  describeLeftOut(): string {
    const causes = this.summary(0).leftOut;
    return causes.map(({ cause, rows, firstLine }) => `${rows} ${cause} from line ${firstLine}`).join(', ');
  }
}
