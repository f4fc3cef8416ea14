import type { FileSummary, MarketData } from './market-data.js';

export interface PeriodSummary {
  /** Seconds since the origin. */
  readonly start: number;
  readonly end: number;
  readonly trades: number;
  readonly quotes: number;
}

/** What was read, as plain data in the shape of the DataSummary message. */
export interface DataSummary {
  readonly symbol: string | undefined;
  readonly origin: string;
  /** The length of all periods together. */
  readonly tradingSeconds: number;
  readonly periodCount: number;
  /** The first 1,000 periods. */
  readonly periods: PeriodSummary[];
  readonly tradeFile: FileSummary;
  readonly quoteFile: FileSummary;
}

export const MOST_LISTED_PERIODS = 1000;

export function summarise({ symbol, origin, periods, tradeFile, quoteFile }: MarketData): DataSummary {
  return {
    symbol,
    origin,
    tradingSeconds: periods.reduce((sum, { start, end }) => sum + (end - start), 0),
    periodCount: periods.length,
    periods: periods.slice(0, MOST_LISTED_PERIODS).map((period) => ({
      start: period.start,
      end: period.end,
      trades: period.endTrade - period.firstTrade,
      quotes: period.endQuote - period.firstQuote,
    })),
    tradeFile,
    quoteFile,
  };
}
