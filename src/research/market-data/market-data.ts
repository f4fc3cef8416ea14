/** Trades in time order, one entry a print. */
export interface Trades {
  /** Seconds since `MarketData.origin`. */
  readonly time: Float64Array;
  readonly price: Float64Array;
  readonly size: Float64Array;
  /** The aggressor: 1 for a buyer, −1 for a seller, 0 when the file does not say. */
  readonly side: Int8Array;
  /** The index in `Quotes` of the book that stood just before the print, in the same trading period. */
  readonly book: Int32Array;
}

/** The top of the book in time order. Every entry has both sides, with the bid below the ask. */
export interface Quotes {
  /** Seconds since `MarketData.origin`. */
  readonly time: Float64Array;
  readonly bid: Float64Array;
  readonly ask: Float64Array;
  /** NaN when the file has no sizes. */
  readonly bidSize: Float32Array;
  readonly askSize: Float32Array;
}

/** A stretch of continuous trading. Periods are split at overnight gaps and at the edges of the trading hours. */
export interface TradingPeriod {
  /** Seconds since `MarketData.origin`. */
  readonly start: number;
  readonly end: number;
  /** The period's entries are those from `first…` up to, and without, `end…`. */
  readonly firstQuote: number;
  readonly endQuote: number;
  readonly firstTrade: number;
  readonly endTrade: number;
}

/** Rows of one file that were left out for one cause. */
export interface LeftOutRows {
  /** A stable lower_snake_case word, such as `crossed_book`. */
  readonly cause: string;
  readonly rows: number;
  readonly firstLine: number;
}

/** What became of a file's rows: `rowsRead` is `rowsUsed` plus all those left out. */
export interface FileSummary {
  readonly name: string;
  readonly rowsRead: number;
  readonly rowsUsed: number;
  readonly leftOut: LeftOutRows[];
  /** What the reader worked out or repaired, in sentences: the time unit, rows that it sorted, and so on. */
  readonly notes: string[];
}

/** One instrument's cleaned trades and quotes. */
export interface MarketData {
  readonly symbol: string | undefined;
  /** What time 0 is: an ISO time, or `midnight` for files without dates. */
  readonly origin: string;
  readonly looksLikeUsStock: boolean;
  /** Whether the trade file tells off-exchange prints apart, or is of one exchange and so has none. */
  readonly marksOffExchange: boolean;
  /** Whether the files give the order of events that share a time. If so, print i came just after quote `book[i]`. */
  readonly givesEventOrder: boolean;
  readonly trades: Trades;
  readonly quotes: Quotes;
  readonly periods: readonly TradingPeriod[];
  readonly tradeFile: FileSummary;
  readonly quoteFile: FileSummary;
}
