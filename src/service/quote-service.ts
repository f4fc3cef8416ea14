import { messageNamed } from '../contract/descriptors.js';
import { errorDetailOf } from '../contract/error-detail.js';
import type { QuotePortfolioRequest } from '../contract/generated/volquote/v1/portfolio.js';
import type {
  BatchGetQuotesRequest,
  BatchGetQuotesResponse,
  ListPresetsResponse,
  OptionPrice,
  PriceOptionRequest,
  Quote,
  QuotePortfolioResponse,
  QuoteRequest,
  QuoteResult,
} from '../contract/generated/volquote/v1/quote.js';
import { type Validator, validatorOf } from '../contract/validator.js';
import type { Presets } from '../requests/presets/presets.js';
import { planPriceMessage, planQuoteMessage } from '../requests/quote-plans.js';
import { resolveQuote } from '../requests/resolve-quote.js';
import type { CallContext } from '../runtime/call-context.js';
import type { LoadGate } from '../runtime/load-gate.js';
import type { Logger } from '../runtime/telemetry/logger.js';
import type { Metrics, Tally } from '../runtime/telemetry/metrics.js';
import type { SolveService } from '../runtime/threads/solve-service.js';
import { PartedResponse } from './parted-response.js';
import { quotePortfolioInSlices } from './portfolio-call.js';
import { quoteBatch } from './quote-batch.js';
import { answerWithoutWaiting } from './stand-in.js';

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
    const quote = request.allowAsymptotic
      ? answerWithoutWaiting(
          this.solves,
          request,
          (asked) => planQuoteMessage(asked, this.presets),
          (answer) => answer,
          context,
        )
      : this.solves.build(planQuoteMessage(request, this.presets), context);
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

  batchGetQuotes({ requests }: BatchGetQuotesRequest, context: CallContext): PartedResponse<BatchGetQuotesResponse> {
    const bounded = this.withTimeout(context);
    return new PartedResponse((emit) =>
      this.gate.hold(() => quoteBatch(requests, this.quoteItem.bind(this), bounded, emit)),
    );
  }

  quotePortfolio(request: QuotePortfolioRequest, context: CallContext): PartedResponse<QuotePortfolioResponse> {
    const bounded = this.withTimeout(context);
    return new PartedResponse((emit) =>
      this.gate.hold(() => quotePortfolioInSlices(request, bounded, (part) => emit(this.countPortfolio(part)))),
    );
  }

  priceOption(request: PriceOptionRequest, context: CallContext): OptionPrice | Promise<OptionPrice> {
    const price = this.solves.build(planPriceMessage(request, this.presets), context);
    return price instanceof Promise ? price.then((solved) => this.countPrice(solved)) : this.countPrice(price);
  }

  listPresets(): ListPresetsResponse {
    return { presets: this.presets.list() };
  }

  /** Counts a served quote in the metrics. */
  count(quote: Quote): Quote {
    (this.tallies.get(quote.variant)?.get(quote.method) ?? this.newTally(quote)).count++;
    this.metrics.warnings.add(quote.warnings);
    this.metrics.withheld.add(quote.stock?.withheld);
    this.metrics.withheld.add(quote.option?.withheld);
    return quote;
  }

  private countPrice(price: OptionPrice): OptionPrice {
    this.metrics.warnings.add(price.warnings);
    return price;
  }

  private countPortfolio(part: QuotePortfolioResponse): QuotePortfolioResponse {
    let quoted = 0;
    for (const { quote, error, warnings } of part.results) {
      this.metrics.warnings.add(warnings);
      this.metrics.withheld.add(quote?.withheld);
      if (quote !== undefined) quoted++;
      if (error !== undefined) this.metrics.itemErrors.inc({ status: error.status });
    }
    this.metrics.quotes.inc({ variant: 'portfolio', method: 'asymptotic' }, quoted);
    return part;
  }

  private withTimeout(context: CallContext): CallContext {
    const deadline = Math.min(context.deadline(), Date.now() + this.timeoutSeconds * 1000);
    return {
      owner: context.owner,
      address: () => context.address(),
      deadline: () => deadline,
      signal: () => context.signal(),
    };
  }

  private newTally({ variant, method }: Quote): Tally {
    const short = (name: string): string => name.slice(name.indexOf('_') + 1).toLowerCase();
    const tally = this.metrics.tally(this.metrics.quotes, { variant: short(variant), method: short(method) });
    this.tallies.set(variant, (this.tallies.get(variant) ?? new Map()).set(method, tally));
    return tally;
  }
}
