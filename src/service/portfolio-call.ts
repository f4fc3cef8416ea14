import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { QuotePortfolioRequest } from '../contract/generated/volquote/v1/portfolio.js';
import type { QuotePortfolioResponse } from '../contract/generated/volquote/v1/quote.js';
import { quotePortfolioInParts } from '../requests/portfolio/quote-portfolio.js';
import { type CallContext, deadlineExceeded } from '../runtime/call-context.js';

/** A portfolio lets other calls in after this long. */
const SLICE_MS = 2;

/** Quotes a portfolio a slice at a time, until it is done, its client has gone or its deadline has passed. */
export async function quotePortfolioInSlices(
  request: QuotePortfolioRequest,
  context: CallContext,
  emit: (part: QuotePortfolioResponse) => void,
): Promise<void> {
  const steps = quotePortfolioInParts(request, emit);
  let sliceEnd = performance.now() + SLICE_MS;
  while (!steps.next().done) {
    if (performance.now() < sliceEnd) continue;
    await yieldToEventLoop();
    context.signal().throwIfAborted();
    if (Date.now() >= context.deadline()) throw deadlineExceeded('the deadline passed before the portfolio was quoted');
    sliceEnd = performance.now() + SLICE_MS;
  }
}
