import { isStubBook } from '../../../quoting/live/stub-book.js';
import type { TradingPeriod } from '../market-data.js';
import type { Cause, Ledger } from '../rows/ledger.js';
import { AFTER_TRADE, BEFORE_TRADE, HALTED, NO_ORDERS, type QuoteRows } from '../rows/read-quotes.js';
import type { TradeRows } from '../rows/read-trades.js';
import { NANOSECONDS_PER_SECOND } from '../rows/timeline.js';
import type { EventOrder } from './arrange.js';
import type { Coverage } from './coverage.js';
import { farPrintTest } from './far-prints.js';
import type { Schedule } from './schedule.js';

export interface SortedFiles {
  readonly trades: TradeRows;
  readonly quotes: QuoteRows;
  readonly tradeLedger: Ledger;
  readonly quoteLedger: Ledger;
}

/** A book that stays locked, crossed or one-sided for longer than this ends the period, as a halt does. */
const LONGEST_INVALID_BOOK = 60 * NANOSECONDS_PER_SECOND;
/** A period's last quote stands for as long as any of its quotes did, and at least for this long. */
const SHORTEST_STANDING = 5 * NANOSECONDS_PER_SECOND;
const MOST_FAR_LINES = 200;
/** A period without trades is missing from the trade file when its quotes would usually come with this many. */
const TRADES_SURELY_MISSING = 50;

/**
 * Walks both files in time order: gives each trade its book, cuts the trading periods, and moves the rows that are
 * kept to the front of their columns. Times stay on the timeline's scale.
 */
export class PeriodBuilder {
  readonly periods: TradingPeriod[] = [];
  readonly book: Int32Array;
  /** The lines of the first prints that were far from the book. */
  readonly farLines: number[] = [];
  quotesKept = 0;
  tradesKept = 0;

  private nextTrade = 0;
  private isOpen = false;
  private session = 0;
  private firstQuote = 0;
  private firstTrade = 0;
  private longestStanding = 0;
  /** When the book stopped being valid; Infinity while it is. */
  private invalidSince = Number.POSITIVE_INFINITY;

  constructor(
    private readonly files: SortedFiles,
    private readonly schedule: Schedule,
    private readonly coverage: Coverage,
    private readonly maxGap: number,
  ) {
    this.book = new Int32Array(files.trades.length);
  }

  /**
   * A quote with the time of a trade is taken as its consequence, so the trade goes first. Where the file marks the
   * books around trades, the trades of one instant go with its marked rows, one by one. Where one file holds both, its
   * lines give the order.
   */
  build(order: EventOrder): void {
    const { columns, length } = this.files.quotes;
    const { time, mark, line } = columns;
    const { trades } = this.files;
    const tradeTime = trades.columns.time;
    for (let start = 0, end = 0; start < length; start = end) {
      const now = time[start];
      // Most instants have one book, and no trade since the book before.
      if (
        start + 1 < length &&
        time[start + 1] !== now &&
        this.nextTrade < trades.length &&
        tradeTime[this.nextTrade] > now
      ) {
        this.takeQuote(end++, false);
        continue;
      }
      let lastMarked = -1;
      for (; end < length && time[end] === now; end++) {
        if (mark[end] === BEFORE_TRADE || mark[end] === AFTER_TRADE) lastMarked = end;
      }
      // In no known order, only an instant's last book surely stood. If that is invalid, so are the steps towards it.
      const isSuperseded = order === 'unknown' && end - start > 1 && this.bookFault(end - 1) !== undefined;
      this.takeTradesBefore(now);
      if (lastMarked < 0 && order !== 'lines') this.takeTradesAt(now, true);
      for (let row = start; row < end; row++) {
        if (order === 'lines') this.takeTradesUpTo(now, line[row]);
        if (mark[row] === AFTER_TRADE) this.takeTradesAt(now, row === lastMarked);
        this.takeQuote(row, isSuperseded);
        if (mark[row] === BEFORE_TRADE) this.takeTradesAt(now, row === lastMarked);
      }
    }
    this.takeTradesBefore(Number.POSITIVE_INFINITY);
    this.closePeriod(Number.POSITIVE_INFINITY);
  }

  private takeTradesUpTo(time: number, line: number): void {
    const { columns, length } = this.files.trades;
    while (this.nextTrade < length && columns.time[this.nextTrade] === time && columns.line[this.nextTrade] <= line) {
      this.takeTrade(this.nextTrade++);
    }
  }

  private takeTradesBefore(time: number): void {
    const { columns, length } = this.files.trades;
    while (this.nextTrade < length && columns.time[this.nextTrade] < time) this.takeTrade(this.nextTrade++);
  }

  private takeTradesAt(time: number, all: boolean): void {
    const { columns, length } = this.files.trades;
    while (this.nextTrade < length && columns.time[this.nextTrade] === time) {
      this.takeTrade(this.nextTrade++);
      if (!all) return;
    }
  }

  /** Keeps a trade for now; closing the period drops it again if its book turns out to have been stale. */
  private takeTrade(row: number): void {
    const { time, price, size, side, line } = this.files.trades.columns;
    const cause = this.schedule.exclusion(time[row]);
    if (cause !== undefined || !this.isOpen || this.schedule.session !== this.session) {
      this.files.tradeLedger.leaveOut(cause ?? 'before_first_quote', line[row]);
      return;
    }
    const to = this.tradesKept++;
    time[to] = time[row];
    price[to] = price[row];
    size[to] = size[row];
    side[to] = side[row];
    line[to] = line[row];
    this.book[to] = this.quotesKept - 1;
  }

  private takeQuote(row: number, isSuperseded: boolean): void {
    const { time, bid, ask, bidSize, askSize, line } = this.files.quotes.columns;
    const now = time[row];
    const isCovered = now >= this.coverage.first && now <= this.coverage.last;
    const unwanted = this.schedule.exclusion(now) ?? (isCovered ? undefined : 'outside_trade_file');
    const cause = unwanted ?? this.bookFault(row) ?? (isSuperseded ? 'superseded' : undefined);
    if (cause !== undefined) {
      if (unwanted === undefined) this.invalidSince = Math.min(this.invalidSince, now);
      this.files.quoteLedger.leaveOut(cause, line[row]);
      return;
    }
    const standing = this.isOpen ? now - time[this.quotesKept - 1] : Number.POSITIVE_INFINITY;
    if (
      standing > this.maxGap ||
      this.schedule.session !== this.session ||
      now - this.invalidSince > LONGEST_INVALID_BOOK
    ) {
      this.closePeriod(now);
      this.openPeriod();
    } else if (standing > this.longestStanding) {
      this.longestStanding = standing;
    }
    this.invalidSince = Number.POSITIVE_INFINITY;
    const to = this.quotesKept++;
    time[to] = now;
    bid[to] = bid[row];
    ask[to] = ask[row];
    bidSize[to] = bidSize[row];
    askSize[to] = askSize[row];
    line[to] = line[row];
  }

  private bookFault(row: number): Cause | undefined {
    const { bid, ask, mark } = this.files.quotes.columns;
    if (mark[row] === HALTED) return 'halted';
    if (bid[row] === NO_ORDERS || ask[row] === NO_ORDERS || isStubBook(bid[row], ask[row])) return 'one_sided_book';
    if (bid[row] < ask[row]) return undefined;
    return bid[row] === ask[row] ? 'locked_book' : 'crossed_book';
  }

  private openPeriod(): void {
    this.isOpen = true;
    this.session = this.schedule.session;
    this.firstQuote = this.quotesKept;
    this.firstTrade = this.tradesKept;
    this.longestStanding = SHORTEST_STANDING;
  }

  private closePeriod(nextStart: number): void {
    if (!this.isOpen) return;
    const { trades, quotes } = this.files;
    const { firstQuote, firstTrade } = this;
    const lastQuote = quotes.columns.time[this.quotesKept - 1];
    this.dropStaleTrades(lastQuote, nextStart);
    const hadTrades = this.tradesKept > firstTrade;
    this.dropBadTicks();
    const start = quotes.columns.time[firstQuote];
    const end =
      this.tradesKept > firstTrade ? Math.max(lastQuote, trades.columns.time[this.tradesKept - 1]) : lastQuote;
    const usualTrades = ((this.quotesKept - firstQuote) * trades.length) / quotes.length;
    if (end === start) this.dropPeriod('isolated');
    else if (!hadTrades && usualTrades >= TRADES_SURELY_MISSING) this.dropPeriod('outside_trade_file');
    else
      this.periods.push({ start, end, firstQuote, endQuote: this.quotesKept, firstTrade, endTrade: this.tradesKept });
  }

  private dropStaleTrades(lastQuote: number, nextStart: number): void {
    const { time, line } = this.files.trades.columns;
    const limit = Math.min(this.invalidSince, lastQuote + this.longestStanding);
    while (this.tradesKept > this.firstTrade && time[this.tradesKept - 1] > limit) {
      const at = time[--this.tradesKept];
      const afterLast = at > this.invalidSince ? 'no_valid_book' : 'after_last_quote';
      const opensNext = at - lastQuote > this.maxGap && nextStart - at < at - lastQuote;
      this.files.tradeLedger.leaveOut(opensNext ? 'before_first_quote' : afterLast, line[this.tradesKept]);
    }
  }

  private dropBadTicks(): void {
    const { time, price, size, side, line } = this.files.trades.columns;
    const { book, files } = this;
    const stretch = { firstTrade: this.firstTrade, endTrade: this.tradesKept, endQuote: this.quotesKept };
    const isFar = farPrintTest(files.trades.columns, files.quotes.columns, book, stretch);
    let to = this.firstTrade;
    for (let i = to; i < this.tradesKept; i++) {
      if (isFar(i, to - 1)) {
        if (this.farLines.length < MOST_FAR_LINES) this.farLines.push(line[i]);
        this.files.tradeLedger.leaveOut('far_from_book', line[i]);
        continue;
      }
      time[to] = time[i];
      price[to] = price[i];
      size[to] = size[i];
      side[to] = side[i];
      line[to] = line[i];
      book[to++] = book[i];
    }
    this.tradesKept = to;
  }

  private dropPeriod(cause: Cause): void {
    const { trades, quotes, tradeLedger, quoteLedger } = this.files;
    while (this.quotesKept > this.firstQuote) quoteLedger.leaveOut(cause, quotes.columns.line[--this.quotesKept]);
    while (this.tradesKept > this.firstTrade) tradeLedger.leaveOut(cause, trades.columns.line[--this.tradesKept]);
  }
}
