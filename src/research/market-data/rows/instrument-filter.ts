import { CellCache } from '../cells/cell-cache.js';
import type { RowScanner } from '../cells/row-scanner.js';
import type { TimeReader } from '../cells/time-reader.js';
import { dataError, optionName, shown, UnreadableRow } from '../data-error.js';
import type { Layout } from '../layouts/layout.js';
import type { ReadSettings } from '../read-options.js';
import type { Cause } from './ledger.js';

const MOST_LISTED = 10;

/** Keeps the rows of one symbol, and of one exchange when that is asked for. */
export class InstrumentFilter {
  /** The symbol of the rows kept, as the file spells it. */
  symbol: string | undefined;
  private wanted: string | undefined;
  private readonly isChosen: boolean;
  private hasExchange = false;
  private readonly otherSymbols = new Set<string>();
  private readonly otherExchanges = new Set<string>();
  private readonly words = new CellCache((text) => ({ text, key: text.toUpperCase() }));
  private readonly wantedExchange: string | undefined;

  constructor(
    private readonly layout: Layout,
    private readonly settings: ReadSettings,
    symbolOfTrades: string | undefined,
  ) {
    this.wanted = (settings.symbol ?? symbolOfTrades)?.toUpperCase();
    this.isChosen = this.wanted !== undefined;
    this.wantedExchange = settings.exchange?.toUpperCase();
  }

  check(row: RowScanner, times: TimeReader | undefined): Cause | undefined {
    const { symbol, exchange } = this.layout.columns;
    if (symbol !== undefined && !this.isWantedSymbol(row, symbol, times)) return 'other_symbol';
    if (exchange === undefined || this.wantedExchange === undefined) return undefined;
    const { text, key } = this.words.ofCell(row, exchange);
    if (key === this.wantedExchange) {
      this.hasExchange = true;
      return undefined;
    }
    if (this.otherExchanges.size < MOST_LISTED) this.otherExchanges.add(text);
    return 'other_exchange';
  }

  /** Throws when the file holds other symbols or exchanges, but not the one wanted. */
  checkFound(): void {
    const { name } = this.layout.table;
    const { symbol, exchange } = this.settings;
    if (this.symbol === undefined && this.otherSymbols.size > 0) {
      const problem = `has no rows for ${shown(symbol ?? this.wanted ?? '')}, but has ${list(this.otherSymbols)}`;
      if (symbol !== undefined) throw dataError('NO_USABLE_ROWS', name, `${problem}; correct ${optionName('symbol')}`);
      const fix = `if they are the same instrument, put symbol=none in ${optionName('quoteColumns')}`;
      throw dataError('MISMATCHED_FILES', name, `${problem}, unlike the trades; ${fix}`);
    }
    if (exchange !== undefined && !this.hasExchange && this.otherExchanges.size > 0) {
      const problem = `has no rows from the exchange ${shown(exchange)}, but has ${list(this.otherExchanges)}`;
      throw dataError('NO_USABLE_ROWS', name, `${problem}; correct ${optionName('exchange')}`);
    }
  }

  private isWantedSymbol(row: RowScanner, column: number, times: TimeReader | undefined): boolean {
    let { text, key } = this.words.ofCell(row, column);
    const { symbolSuffix } = this.layout.columns;
    if (symbolSuffix !== undefined && row.ends[symbolSuffix] > row.starts[symbolSuffix]) {
      const suffix = this.words.ofCell(row, symbolSuffix);
      text += `.${suffix.text}`;
      key += `.${suffix.key}`;
    }
    if (key === this.wanted) {
      this.symbol ??= text;
      return true;
    }
    if (key === '') {
      if (this.wanted === undefined || this.isAlwaysBlank(column)) return true;
      throw new UnreadableRow('its symbol is blank');
    }
    if (this.isChosen) {
      if (this.otherSymbols.size < MOST_LISTED) this.otherSymbols.add(text);
      return false;
    }
    // A footer or a repeated header is not a second symbol: reading its time throws.
    times?.read(row);
    if (this.symbol !== undefined) {
      const problem = `the symbol ${shown(text)} follows ${shown(this.symbol)}; choose one with ${optionName('symbol')}`;
      throw dataError('AMBIGUOUS_DATA', `${this.layout.table.name} line ${row.line}`, problem);
    }
    this.symbol = text;
    this.wanted = key;
    return true;
  }

  private isAlwaysBlank(column: number): boolean {
    return this.symbol === undefined && this.otherSymbols.size === 0 && !this.layout.table.sample[0].cells[column];
  }
}

function list(names: ReadonlySet<string>): string {
  return [...names].map(shown).join(', ') + (names.size >= MOST_LISTED ? ' and perhaps more' : '');
}
