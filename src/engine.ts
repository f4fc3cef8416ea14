import { copyRequest } from './contract/copy-request.js';
import type { CreateJobRequest, Job } from './contract/generated/volquote/v1/job.js';
import type { Preset } from './contract/generated/volquote/v1/model.js';
import type { QuotePortfolioRequest } from './contract/generated/volquote/v1/portfolio.js';
import type {
  FollowMarketRequest,
  FollowMarketResponse,
  OptionPrice,
  PriceOptionRequest,
  Quote,
  QuotePortfolioResponse,
  QuoteRequest,
} from './contract/generated/volquote/v1/quote.js';
import type { Input } from './contract/input.js';
import { inProcessQuotes } from './requests/in-process.js';
import { quotePortfolioNow } from './requests/portfolio/quote-portfolio.js';
import { readPresetFile } from './requests/presets/preset-file.js';
import { Presets } from './requests/presets/presets.js';
import { usableCores } from './runtime/process-limits.js';
import { readSettings } from './runtime/settings.js';

export interface EngineOptions {
  /** A JSON or YAML file of presets, as `volquote serve` takes. */
  readonly presetFile?: string;
  /** Threads for each job. Default: one for each core that the process may use. */
  readonly threads?: number;
}

/** The API's calls with no server. Requests, answers and errors are the same, and a request is never changed. */
export interface Engine {
  /** A model that needs a solve is solved on the calling thread the first time, and cached. */
  quote(request: Input<QuoteRequest>): Quote;
  priceOption(request: Input<PriceOptionRequest>): OptionPrice;
  listPresets(): Preset[];
  /** Runs a job of any kind on worker threads, and resolves once it has succeeded. */
  runJob(request: Input<CreateJobRequest>): Promise<Job>;
}

/** What `createEngine` gives. New calls are added here, so that a program's own `Engine` keeps compiling. */
export interface FullEngine extends Engine {
  /** Takes a market's latest events and the last answer's `memory`, and says what to do with each side's order. */
  followMarket(request: Input<FollowMarketRequest>): FollowMarketResponse;
  /** Quotes an options chain or a basket on one risk. */
  quotePortfolio(request: Input<QuotePortfolioRequest>): QuotePortfolioResponse;
}

export function createEngine({ presetFile, threads = usableCores() }: EngineOptions = {}): FullEngine {
  const settings = readSettings({ threads }, {});
  const presets = new Presets(presetFile === undefined ? [] : readPresetFile(presetFile));
  const quotes = inProcessQuotes(presets);
  return {
    quote: (request) => quotes.quote(copyRequest(request)),
    priceOption: (request) => quotes.priceOption(copyRequest(request)),
    followMarket: (request) => quotes.followMarket(copyRequest(request)),
    quotePortfolio: (request) => quotePortfolioNow(copyRequest(request)),
    listPresets: () => structuredClone(presets.list()),
    async runJob(request) {
      const copy = structuredClone(request);
      const { startStandaloneJob } = await import('./jobs/standalone-job.js');
      return structuredClone(await startStandaloneJob(copy, { presets, limits: settings }, settings.threads).finished);
    },
  };
}
