import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { messageNamed } from '../contract/descriptors.js';
import { errorDetailOf } from '../contract/error-detail.js';
import type {
  BatchGetQuotesRequest,
  BatchGetQuotesResponse,
  LegQuote,
  ListPresetsResponse,
  OptionPrice,
  PriceOptionRequest,
  Quote,
  QuoteRequest,
  QuoteResult,
} from '../contract/generated/volquote/v1/quote.js';
import { type Validator, validatorOf } from '../contract/validator.js';
import { fieldError } from '../errors.js';
import type { Logger } from '../telemetry/logger.js';
import type { Metrics, Tally } from '../telemetry/metrics.js';
import { type CallContext, deadlineExceeded } from './call-context.js';
import { MAX_BATCH_LEVELS } from './limits.js';
import type { LoadGate } from './load-gate.js';
import type { Presets } from './presets.js';
import { planPriceMessage, planQuoteMessage } from './quote-plans.js';
import { resolveQuote } from './resolve-quote.js';
import type { SolveService } from './solve-service.js';

/** A batch lets other calls in after this long. */
const BATCH_SLICE_MS = 4;
const ITEMS_BETWEEN_CLOCK_READS = 16;

/** The handlers of QuoteService. Those that may need a solve return a promise only when they do. */
export class QuoteService {
  private readonly validateItem: Validator<QuoteRequest>;
  private readonly tallies = new Map<string, Map<string, Tally>>();

  constructor(
    private readonly presets: Presets,
    private readonly solves: SolveService,
    private readonly gate: LoadGate,
    private readonly metrics: Metrics,
    private readonly logger: Logger,
    private readonly timeoutSeconds: number,
  ) {
    this.validateItem = validatorOf(messageNamed('QuoteRequest'), (request) => resolveQuote(request, presets));
  }

  getQuote(request: QuoteRequest, context: CallContext): Quote | Promise<Quote> {
    const quote = this.solves.build(planQuoteMessage(request, this.presets), context);
    return quote instanceof Promise ? quote.then((solved) => this.count(solved)) : this.count(quote);
  }

  /** One unchecked item of a batch or a stream. It never fails: an error is its result. */
  quoteItem(item: unknown, context: CallContext): QuoteResult | Promise<QuoteResult> {
    try {
      const quote = this.getQuote(this.validateItem(item), context);
      if (!(quote instanceof Promise)) return { quote };
      return quote.then(
        (solved) => ({ quote: solved }),
        (error: unknown) => this.failedItem(item, error),
      );
    } catch (error) {
      return this.failedItem(item, error);
    }
  }

  failedItem(item: unknown, cause: unknown): QuoteResult {
    const error = errorDetailOf(cause);
    this.metrics.itemErrors.inc({ status: error.status });
    if (error.status === 'INTERNAL') this.logger.error({ err: cause }, 'an item failed');
    const id = (item as QuoteRequest | null | undefined)?.id;
    return { error, id: typeof id === 'string' ? id : undefined };
  }

  /** Items that need a solve wait one after another, so a batch takes one place in the queue of solves. */
  batchGetQuotes({ requests }: BatchGetQuotesRequest, context: CallContext): Promise<BatchGetQuotesResponse> {
    return this.gate.hold(async () => {
      const deadline = Math.min(context.deadline(), Date.now() + this.timeoutSeconds * 1000);
      const results: QuoteResult[] = [];
      const size = { levels: 0 };
      const bounded: CallContext = {
        owner: context.owner,
        address: () => context.address(),
        deadline: () => deadline,
        signal: () => context.signal(),
      };
      for (;;) {
        const waiting = this.quoteSlice(requests, results, size, bounded);
        if (waiting !== undefined) addResult(results, size, await waiting);
        if (results.length === requests.length) return { results };
        await yieldToEventLoop();
        context.signal().throwIfAborted();
        if (Date.now() >= deadline)
          throw deadlineExceeded(`the deadline passed after ${results.length} of ${requests.length} items`);
      }
    });
  }

  priceOption(request: PriceOptionRequest, context: CallContext): OptionPrice | Promise<OptionPrice> {
    return this.solves.build(planPriceMessage(request, this.presets), context);
  }

  listPresets(): ListPresetsResponse {
    return { presets: this.presets.list() };
  }

  /** Adds results until the slice's time is up, or returns the promise of an item that has to wait. */
  private quoteSlice(
    items: unknown[],
    results: QuoteResult[],
    size: BatchSize,
    context: CallContext,
  ): Promise<QuoteResult> | undefined {
    const end = performance.now() + BATCH_SLICE_MS;
    while (results.length < items.length) {
      const result = this.quoteItem(items[results.length], context);
      if (result instanceof Promise) return result;
      addResult(results, size, result);
      if (results.length % ITEMS_BETWEEN_CLOCK_READS === 0 && performance.now() > end) break;
    }
    return undefined;
  }

  private count(quote: Quote): Quote {
    (this.tallies.get(quote.variant)?.get(quote.method) ?? this.newTally(quote)).count++;
    return quote;
  }

  private newTally({ variant, method }: Quote): Tally {
    const short = (name: string): string => name.slice(name.indexOf('_') + 1).toLowerCase();
    const tally = this.metrics.tally(this.metrics.quotes, { variant: short(variant), method: short(method) });
    this.tallies.set(variant, (this.tallies.get(variant) ?? new Map()).set(method, tally));
    return tally;
  }
}

interface BatchSize {
  levels: number;
}

function levelsIn(leg: LegQuote | undefined): number {
  return leg === undefined ? 0 : leg.bidLevels.length + leg.askLevels.length;
}

function addResult(results: QuoteResult[], size: BatchSize, result: QuoteResult): void {
  results.push(result);
  size.levels += levelsIn(result.quote?.stock) + levelsIn(result.quote?.option);
  if (size.levels > MAX_BATCH_LEVELS) {
    const description = `ask for more than ${MAX_BATCH_LEVELS} ladder levels in all; lower venue.levels or split the batch`;
    throw fieldError([{ field: 'requests', description }], 'BATCH_TOO_LARGE');
  }
}
