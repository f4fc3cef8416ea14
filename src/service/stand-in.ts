import type { Method } from '../contract/generated/volquote/v1/model.js';
import type { Quote } from '../contract/generated/volquote/v1/quote.js';
import { mapPlan, type Plan } from '../models/core/plan.js';
import type { CallContext } from '../runtime/call-context.js';
import type { SolveService } from '../runtime/threads/solve-service.js';

const NOT_READY = {
  reason: 'exact_not_ready',
  message: 'this is the asymptotic quote, since the exact table for this model and variance is not solved yet',
};

/** Answers a request that has set `allowAsymptotic`: exactly if its table is ready, and otherwise with a warning. */
export function answerWithoutWaiting<Request extends { method?: Method }, Answer>(
  solves: SolveService,
  request: Request,
  planOf: (request: Request) => Plan<Answer>,
  quoteOf: (answer: Answer) => Quote,
  context: CallContext,
): Answer | Promise<Answer> {
  const standIn = (): Plan<Answer> =>
    mapPlan(planOf({ ...request, method: 'METHOD_ASYMPTOTIC' }), (answer) => {
      quoteOf(answer).warnings.push({ ...NOT_READY });
      return answer;
    });
  return solves.buildOrStandIn(planOf(request), standIn, context);
}
