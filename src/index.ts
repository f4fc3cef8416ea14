import { createEngine } from './engine.js';

export type { CreateJobRequest, Job, JobResult, JobSpec } from './contract/generated/volquote/v1/job.js';
export type { MarketEvent, OrderInstruction } from './contract/generated/volquote/v1/live.js';
export type { Method, Model, Preset, State, Tracking, Variant, Venue } from './contract/generated/volquote/v1/model.js';
export type {
  Correlation,
  Instrument,
  OptionTerms,
  PortfolioRisk,
  QuotePortfolioRequest,
  Underlying,
  UnderlyingRisk,
} from './contract/generated/volquote/v1/portfolio.js';
export type {
  FollowMarketRequest,
  FollowMarketResponse,
  InstrumentResult,
  LegQuote,
  OptionPrice,
  OptionRisk,
  PriceOptionRequest,
  Quote,
  QuotePortfolioResponse,
  QuoteRequest,
  SideQuote,
} from './contract/generated/volquote/v1/quote.js';
export type { Input } from './contract/input.js';
export { createEngine, type Engine, type EngineOptions, type FullEngine } from './engine.js';
export { type ErrorStatus, type FieldViolation, VolquoteError } from './errors.js';

/** The calls of an engine that has the built-in presets. */
export const { quote, followMarket, quotePortfolio, priceOption, runJob } = createEngine();
