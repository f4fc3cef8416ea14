import { messageNamed } from '../contract/descriptors.js';
import type { FollowMarketRequest, FollowMarketResponse, Quote } from '../contract/generated/volquote/v1/quote.js';
import { type Validator, validatorOf } from '../contract/validator.js';
import type { Plan } from '../models/core/plan.js';
import { planFollowMessage } from '../requests/follow-plan.js';
import type { Presets } from '../requests/presets/presets.js';
import { resolveFollow } from '../requests/resolve-follow.js';
import type { CallContext } from '../runtime/call-context.js';
import type { SolveService } from '../runtime/threads/solve-service.js';
import type { QuoteService } from './quote-service.js';
import { answerWithoutWaiting } from './stand-in.js';

type Answer = FollowMarketResponse | Promise<FollowMarketResponse>;

/** The handlers of FollowMarket and StreamMarket. They return a promise only when they have to wait for a solve. */
export class MarketService {
  private readonly validate: Validator<FollowMarketRequest>;
  /** Each open stream's last memory, by its context. */
  private readonly memories = new WeakMap<CallContext, Uint8Array>();

  constructor(
    private readonly presets: Presets,
    private readonly solves: SolveService,
    private readonly quotes: QuoteService,
  ) {
    this.validate = validatorOf(messageNamed('FollowMarketRequest'), (request) => resolveFollow(request, presets));
  }

  followMarket(input: unknown, context: CallContext, carried?: Uint8Array): Answer {
    const request = this.validate(input);
    const planOf = (asked: FollowMarketRequest): Plan<FollowMarketResponse> =>
      planFollowMessage(asked, this.presets, carried);
    const answer = request.allowAsymptotic
      ? answerWithoutWaiting(this.solves, request, planOf, ({ quote }) => quote as Quote, context)
      : this.solves.build(planOf(request), context);
    return answer instanceof Promise ? answer.then((solved) => this.count(solved)) : this.count(answer);
  }

  /** One message of a stream. It never fails: an error is its answer, and leaves the stream's memory as it was. */
  streamItem(item: unknown, context: CallContext): Answer {
    try {
      const answer = this.followMarket(item, context, this.memories.get(context));
      if (!(answer instanceof Promise)) return this.carry(answer, context);
      return answer.then(
        (solved) => this.carry(solved, context),
        (error: unknown) => this.quotes.failedItem(item, error),
      );
    } catch (error) {
      return this.quotes.failedItem(item, error);
    }
  }

  private carry(answer: FollowMarketResponse, context: CallContext): FollowMarketResponse {
    this.memories.set(context, answer.memory as Uint8Array);
    return answer;
  }

  private count(answer: FollowMarketResponse): FollowMarketResponse {
    this.quotes.count(answer.quote as Quote);
    return answer;
  }
}
