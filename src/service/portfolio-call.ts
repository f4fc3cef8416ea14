import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { QuotePortfolioRequest } from '../contract/generated/volquote/v1/portfolio.js';
import type { QuotePortfolioResponse } from '../contract/generated/volquote/v1/quote.js';
import { quotePortfolioInParts } from '../requests/portfolio/quote-portfolio.js';
import { type CallContext, deadlineExceeded } from '../runtime/call-context.js';

/** The portfolios under way share this much of each turn of the event loop, so other calls wait no longer for many. */
const SLICE_MS = 2;
let underWay = 0;

/** Quotes a portfolio a slice at a time, until it is done, its client has gone or its deadline has passed. */
export async function quotePortfolioInSlices(
  request: QuotePortfolioRequest,
  context: CallContext,
  emit: (part: QuotePortfolioResponse) => void,
): Promise<void> {
  const steps = quotePortfolioInParts(request, emit);
  underWay++;
  try {
    let sliceEnd = performance.now() + SLICE_MS / underWay;
    while (!steps.next().done) {
      if (performance.now() < sliceEnd) continue;
      await yieldToEventLoop();
      context.signal().throwIfAborted();
      if (Date.now() >= context.deadline())
        throw deadlineExceeded('the deadline passed before the portfolio was quoted');
      sliceEnd = performance.now() + SLICE_MS / underWay;
    }
  } finally {
    underWay--;
  }
}
