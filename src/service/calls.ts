import { type DescMethod, RPCS } from '../contract/descriptors.js';
import type { PriceOptionRequest, QuoteRequest } from '../contract/generated/volquote/v1/quote.js';
import { validatorOf } from '../contract/validator.js';
import type { Presets } from '../requests/presets/presets.js';
import { resolvePricing, resolveQuote } from '../requests/resolve-quote.js';
import type { CallContext } from '../runtime/call-context.js';
import type { LoadGate } from '../runtime/load-gate.js';
import type { JobService } from './job-service.js';
import type { MarketService } from './market-service.js';
import type { QuoteService } from './quote-service.js';

/** One RPC with its one handler, as both transports see it. */
export interface Call {
  readonly rpc: DescMethod;
  /**
   * Checks an input and answers it: with a message, a promise of one or a PartedResponse, or with an async iterable
   * for a server stream. A two-way stream calls it for each item.
   */
  handle(input: unknown, context: CallContext): unknown;
}

type Handler<Request> = (request: Request, context: CallContext) => unknown;
type Binding = (rpc: DescMethod) => Call['handle'];

function checked<Request>(handler: Handler<Request>, checkMeaning?: (request: Request) => unknown): Binding {
  return (rpc) => {
    const validate = validatorOf(rpc.input, checkMeaning);
    return (input, context) => handler(validate(input), context);
  };
}

/** Every RPC of the contract, bound to its handler. */
export function bindCalls(
  quotes: QuoteService,
  markets: MarketService,
  jobs: JobService,
  gate: LoadGate,
  presets: Presets,
): Call[] {
  const held =
    <Request>(handler: (request: Request, context: CallContext) => Promise<unknown>): Handler<Request> =>
    (request, context) =>
      gate.hold(() => handler.call(jobs, request, context));
  const bindings: Record<string, Binding> = {
    GetQuote: checked<QuoteRequest>(quotes.getQuote.bind(quotes), (request) => resolveQuote(request, presets)),
    BatchGetQuotes: checked(quotes.batchGetQuotes.bind(quotes)),
    StreamQuotes: () => quotes.quoteItem.bind(quotes),
    FollowMarket: () => (input, context) => markets.followMarket(input, context),
    StreamMarket: () => markets.streamItem.bind(markets),
    QuotePortfolio: checked(quotes.quotePortfolio.bind(quotes)),
    PriceOption: checked<PriceOptionRequest>(quotes.priceOption.bind(quotes), (request) =>
      resolvePricing(request, presets),
    ),
    ListPresets: checked(quotes.listPresets.bind(quotes)),
    CreateJob: () => held(jobs.createJob),
    GetJob: checked(held(jobs.getJob)),
    ListJobs: checked(held(jobs.listJobs)),
    DeleteJob: checked(held(jobs.deleteJob)),
    CancelJob: checked(held(jobs.cancelJob)),
    WatchJob: checked(jobs.watchJob.bind(jobs)),
  };
  return RPCS.map((rpc) => ({ rpc, handle: bindings[rpc.name](rpc) }));
}
