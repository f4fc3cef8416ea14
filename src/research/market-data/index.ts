export type { DataSource } from './bytes/source.js';
export { type DayFiles, groupByDay, readDays } from './days.js';
export type { FileSummary, LeftOutRows, MarketData, Quotes, Trades, TradingPeriod } from './market-data.js';
export { readMarketData } from './read-market-data.js';
export { checkReadOptions, type ReadOptions } from './read-options.js';
export { type DataSummary, type PeriodSummary, summarise } from './summary.js';
