import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { BatchGetQuotesResponse, LegQuote, QuoteResult } from '../contract/generated/volquote/v1/quote.js';
import { countItems, itemReader } from '../contract/item-list.js';
import { fieldError } from '../errors.js';
import { type CallContext, deadlineExceeded } from '../runtime/call-context.js';
import { MAX_BATCH_FAULTS, MAX_BATCH_LEVELS } from '../runtime/limits.js';

/** A batch lets other calls in after this long. */
const SLICE_MS = 4;
const PART_ITEMS = 64;

type ItemQuoter = (item: unknown, context: CallContext) => QuoteResult | Promise<QuoteResult>;

/**
 * Quotes items in order; an entry is an item or `UnreadItems`. Those that need a solve wait one after another, so a batch
 * takes one place in that queue.
 */
export async function quoteBatch(
  entries: readonly unknown[],
  quoteItem: ItemQuoter,
  context: CallContext,
  emit: (part: BatchGetQuotesResponse) => void,
): Promise<void> {
  const total = countItems(entries);
  const nextItem = itemReader(entries);
  let levels = 0;
  let faults = 0;
  let done = 0;
  let sliceEnd = performance.now() + SLICE_MS;
  do {
    const results: QuoteResult[] = [];
    while (done < total && results.length < PART_ITEMS) {
      const answer = quoteItem(nextItem(), context);
      done++;
      const result = answer instanceof Promise ? await answer : answer;
      levels += levelsIn(result.quote?.stock) + levelsIn(result.quote?.option);
      results.push(result);
      faults += result.error?.fieldViolations.length ?? 0;
      if (faults > MAX_BATCH_FAULTS) {
        const description = `have more than ${MAX_BATCH_FAULTS} faults in all; in requests[${done - 1}], ${result.error?.message}`;
        throw fieldError([{ field: 'requests', description }], 'BATCH_TOO_LARGE');
      }
      // The wait may have ended with the client gone or the deadline passed.
      if (answer instanceof Promise) {
        sliceEnd = 0;
        break;
      }
      // A bad item can take a thousand times as long as a quote.
      if (result.error !== undefined && performance.now() > sliceEnd) break;
    }
    if (levels > MAX_BATCH_LEVELS) {
      const description = `ask for more than ${MAX_BATCH_LEVELS} ladder levels in all; lower venue.levels or split the batch`;
      throw fieldError([{ field: 'requests', description }], 'BATCH_TOO_LARGE');
    }
    emit({ results });
    if (done < total && performance.now() > sliceEnd) {
      await yieldToEventLoop();
      context.signal().throwIfAborted();
      // A wait's timer can fire just before the clock reaches the deadline.
      if (Date.now() >= context.deadline() || results.at(-1)?.error?.status === 'DEADLINE_EXCEEDED')
        throw deadlineExceeded(`the deadline passed after ${done} of ${total} items`);
      sliceEnd = performance.now() + SLICE_MS;
    }
  } while (done < total);
}

function levelsIn(leg: LegQuote | undefined): number {
  return leg === undefined ? 0 : leg.bidLevels.length + leg.askLevels.length;
}
