import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { BatchGetQuotesResponse, LegQuote, QuoteResult } from '../contract/generated/volquote/v1/quote.js';
import { fieldError } from '../errors.js';
import { type CallContext, deadlineExceeded } from './call-context.js';
import { MAX_BATCH_LEVELS } from './limits.js';

/** A batch lets other calls in after this long. */
const SLICE_MS = 4;
const PART_ITEMS = 64;

type ItemQuoter = (item: unknown, context: CallContext) => QuoteResult | Promise<QuoteResult>;

/** Quotes items in order. Those that need a solve wait one after another, so a batch takes one place in that queue. */
export async function quoteBatch(
  items: readonly unknown[],
  quoteItem: ItemQuoter,
  context: CallContext,
  emit: (part: BatchGetQuotesResponse) => void,
): Promise<void> {
  let levels = 0;
  let done = 0;
  let sliceEnd = performance.now() + SLICE_MS;
  do {
    const results: QuoteResult[] = [];
    while (done < items.length && results.length < PART_ITEMS) {
      const answer = quoteItem(items[done++], context);
      const result = answer instanceof Promise ? await answer : answer;
      levels += levelsIn(result.quote?.stock) + levelsIn(result.quote?.option);
      results.push(result);
      // The wait may have ended with the client gone or the deadline passed.
      if (answer instanceof Promise) {
        sliceEnd = 0;
        break;
      }
    }
    if (levels > MAX_BATCH_LEVELS) {
      const description = `ask for more than ${MAX_BATCH_LEVELS} ladder levels in all; lower venue.levels or split the batch`;
      throw fieldError([{ field: 'requests', description }], 'BATCH_TOO_LARGE');
    }
    emit({ results });
    if (done < items.length && performance.now() > sliceEnd) {
      await yieldToEventLoop();
      context.signal().throwIfAborted();
      // A wait's timer can fire just before the clock reaches the deadline.
      if (Date.now() >= context.deadline() || results.at(-1)?.error?.status === 'DEADLINE_EXCEEDED')
        throw deadlineExceeded(`the deadline passed after ${done} of ${items.length} items`);
      sliceEnd = performance.now() + SLICE_MS;
    }
  } while (done < items.length);
}

function levelsIn(leg: LegQuote | undefined): number {
  return leg === undefined ? 0 : leg.bidLevels.length + leg.askLevels.length;
}
