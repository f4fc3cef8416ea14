import type { Moments } from './moments.js';

const MIN_GAPS = 100;
/** Files are seldom timed more finely than this, and no venue is nearer. */
const SHORTEST_LATENCY = 0.001;

/** The ways in which these data would flatter any replay at this latency, in sentences. */
export function dataWarnings(moments: Moments, latency: number): string[] {
  const warnings: string[] = [];
  const step = bookStep(moments);
  if (step > 1.01 * Math.max(latency, SHORTEST_LATENCY)) {
    warnings.push(
      `The book is sampled about every ${Number(step.toPrecision(1))} s, more coarsely than the latency of ${latency} s. ` +
        'The replay cannot see the moves in between, so it misses fills that would lose money. Use a finer feed.',
    );
  }
  if (moments.data.looksLikeUsStock && !moments.data.marksOffExchange) {
    warnings.push(
      'This looks like a US stock, but its trade file does not tell off-exchange prints apart. If it holds any, they ' +
        'fill quotes that they never met, which flatters the result. Use a file with an exchange column.',
    );
  }
  return warnings;
}

/**
 * The step at which the book is sampled or timed; 0 if it shows none. A slow market has few short gaps too, but only a
 * sampled one has a floor that its gaps crowd against, or a step that they are all multiples of.
 */
function bookStep({ data: { quotes } }: Moments): number {
  const { time } = quotes;
  const stride = Math.ceil(time.length / 5000);
  const found: number[] = [];
  for (let book = 1; book < time.length; book += stride) {
    if (time[book] > time[book - 1]) found.push(time[book] - time[book - 1]);
  }
  if (found.length < MIN_GAPS) return 0;
  const gaps = Float64Array.from(found).sort();
  const [shortest, short, usual] = [0, 0.02, 0.3].map((share) => gaps[Math.floor(share * gaps.length)]);
  if (short > usual / 2) return short;
  return gaps.every((gap) => Math.abs(gap / shortest - Math.round(gap / shortest)) < 0.05) ? shortest : 0;
}
