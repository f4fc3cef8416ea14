export type { DataSource } from './bytes/source.js';
export { type DayFiles, groupByDay, readDays } from './days.js';
export type { FileSummary, MarketData } from './market-data.js';
export { readMarketData } from './read-market-data.js';
export { checkReadOptions, type ReadOptions } from './read-options.js';
export { type DataSummary, summarise } from './summary.js';
