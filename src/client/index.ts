import type {
  CancelJobRequest,
  CreateJobRequest,
  DeleteJobRequest,
  DeleteJobResponse,
  GetJobRequest,
  Job,
  ListJobsRequest,
  ListJobsResponse,
  WatchJobRequest,
} from '../contract/generated/volquote/v1/job.js';
import type { QuotePortfolioRequest } from '../contract/generated/volquote/v1/portfolio.js';
import type {
  BatchGetQuotesRequest,
  BatchGetQuotesResponse,
  FollowMarketRequest,
  FollowMarketResponse,
  ListPresetsRequest,
  ListPresetsResponse,
  OptionPrice,
  PriceOptionRequest,
  Quote,
  QuotePortfolioResponse,
  QuoteRequest,
  QuoteResult,
} from '../contract/generated/volquote/v1/quote.js';
import type { Input } from '../contract/input.js';
import { fieldError, VolquoteError } from '../errors.js';
import { Channel, type ClientOptions } from './channel.js';
import type { CallOptions } from './deadline.js';
import { encode } from './encoding.js';
import { errorOf, failureOf } from './failures.js';
import { type MarketStream, openMarketStream } from './market-stream.js';
import { watchJob } from './watch-job.js';

export { type ErrorStatus, type FieldViolation, VolquoteError } from '../errors.js';
export type {
  CallOptions,
  ClientOptions,
  CreateJobRequest,
  FollowMarketRequest,
  FollowMarketResponse,
  Input,
  Job,
  MarketStream,
  Quote,
  QuoteRequest,
};

type Unary<Request, Answer> = (request: Input<Request>, options?: CallOptions) => Promise<Answer>;
type Listing<Request, Answer> = (request?: Input<Request>, options?: CallOptions) => Answer;
type Requests = Iterable<Input<QuoteRequest>> | AsyncIterable<Input<QuoteRequest>>;

/** The calls of a running service. Each fails with a VolquoteError. */
export interface Client {
  getQuote: Unary<QuoteRequest, Quote>;
  batchGetQuotes: Unary<BatchGetQuotesRequest, BatchGetQuotesResponse>;
  /** A quote or an error for each request as it comes, in order. The options hold for each. */
  streamQuotes(requests: Requests, options?: CallOptions): AsyncGenerator<QuoteResult>;
  followMarket: Unary<FollowMarketRequest, FollowMarketResponse>;
  streamMarket(): MarketStream;
  quotePortfolio: Unary<QuotePortfolioRequest, QuotePortfolioResponse>;
  priceOption: Unary<PriceOptionRequest, OptionPrice>;
  listPresets: Listing<ListPresetsRequest, Promise<ListPresetsResponse>>;
  /** A request without a `requestId` is given one, so that a retry cannot make a second job. */
  createJob: Unary<CreateJobRequest, Job>;
  getJob: Unary<GetJobRequest, Job>;
  /** One page. */
  listJobs: Listing<ListJobsRequest, Promise<ListJobsResponse>>;
  /** The jobs of every page. The options hold for each page. */
  allJobs: Listing<ListJobsRequest, AsyncGenerator<Job>>;
  cancelJob: Unary<CancelJobRequest, Job>;
  deleteJob: Unary<DeleteJobRequest, DeleteJobResponse>;
  /** The job now and at each change until it has ended. It has no deadline unless it is given one. */
  watchJob(request: Input<WatchJobRequest>, options?: CallOptions): AsyncGenerator<Job>;
  /** Creates a job and watches it, each under these options, and resolves once it has succeeded. */
  runJob: Unary<CreateJobRequest, Job>;
}

function pathOf({ id }: Input<GetJobRequest>): string {
  // An empty id, or one of dots, would name another route.
  if (typeof id === 'string' && !/^\.{0,2}$/.test(id)) return `/v1/jobs/${encodeURIComponent(id)}`;
  throw fieldError([{ field: 'id', description: `must be a job's id, got ${JSON.stringify(id)}` }]);
}

/** `crypto.randomUUID` is missing on pages that are served without TLS. */
function randomId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(4)), (word) => word.toString(16).padStart(8, '0')).join('');
}

export function createClient(clientOptions: ClientOptions): Client {
  const channel = new Channel(clientOptions);
  const post =
    <Answer>(path: string) =>
    async (request: object, options?: CallOptions): Promise<Answer> =>
      await channel.call({ method: 'POST', path, body: encode(request) }, options);
  const client: Client = {
    getQuote: post('/v1/quotes'),
    batchGetQuotes: post('/v1/quotes:batch'),
    async *streamQuotes(requests, options) {
      for await (const request of requests) {
        yield (await client.batchGetQuotes({ requests: [request] }, options)).results[0];
      }
    },
    followMarket: post('/v1/quotes:follow'),
    streamMarket: () => openMarketStream(channel),
    quotePortfolio: post('/v1/quotes:portfolio'),
    priceOption: post('/v1/options:price'),
    listPresets: (_, options) => channel.call({ method: 'GET', path: '/v1/presets' }, options),
    createJob: (request, options) =>
      post<Job>('/v1/jobs')({ ...request, requestId: request.requestId || randomId() }, options),
    getJob: async (request, options) => await channel.call({ method: 'GET', path: pathOf(request) }, options),
    listJobs(request = {}, options) {
      const given = Object.entries(request).flatMap(([name, value]) =>
        value === undefined ? [] : [[name, `${value}`]],
      );
      return channel.call({ method: 'GET', path: `/v1/jobs?${new URLSearchParams(given)}` }, options);
    },
    async *allJobs(request = {}, options) {
      let { pageToken } = request;
      do {
        const page = await client.listJobs({ ...request, pageToken }, options);
        yield* page.jobs;
        pageToken = page.nextPageToken;
      } while (pageToken !== '');
    },
    cancelJob: async (request, options) => await post<Job>(`${pathOf(request)}:cancel`)({}, options),
    deleteJob: (request, options) =>
      channel.within(options, (deadline) =>
        channel.retrying(deadline, (retries) =>
          channel.attempt<DeleteJobResponse>({ method: 'DELETE', path: pathOf(request) }, deadline).catch((error) => {
            // An attempt whose answer was lost has done the work.
            if (retries > 0 && error.reason === 'JOB_NOT_FOUND') return {};
            throw error;
          }),
        ),
      ),
    watchJob: (request, options) => watchJob(channel, pathOf(request), options),
    async runJob(request, options) {
      let job = await client.createJob(request, options);
      try {
        for await (const change of client.watchJob({ id: job.id }, options)) job = change;
      } catch (cause) {
        const error = failureOf(cause, channel.url).toData();
        throw new VolquoteError({ ...error, message: `job ${job.id} may still run: ${error.message}` }, { cause });
      }
      if (job.state === 'JOB_STATE_SUCCEEDED') return job;
      if (job.error !== undefined) throw errorOf(job.error);
      throw new VolquoteError({ status: 'CANCELLED', reason: 'CANCELLED', message: `job ${job.id} was cancelled` });
    },
  };
  return client;
}
