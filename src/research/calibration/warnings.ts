import { BLOCKS, blockAt } from '../../numerics/block-jackknife.js';
import { quantileOf, sortedSample } from '../../numerics/sample-statistics.js';
import type { Trades } from '../market-data/market-data.js';
import type { Orders } from '../replay/orders.js';
import type { Intensity } from './intensity.js';

/** What the checks read. */
export interface Findings {
  readonly trades: Trades;
  readonly orders: Orders;
  readonly seconds: number;
  readonly intensity: Intensity;
  readonly typicalHalfSpread: number;
}

const SHORT_SAMPLE_SECONDS = 1800;
/** A stretch is idle when it has less than this share of the mean number of orders. */
const IDLE_ACTIVITY = 0.1;
const MAX_IDLE_SHARE = 0.2;
/** Buyers less sellers, as a share of both. */
const MAX_IMBALANCE = 0.2;
const MAX_DEVIATION = 0.1;
const MAX_SHARE_REWOUND = 0.02;
/** Of orders: those on the wrong side of the mid, and those on the same side of it as the one before. */
const MAX_SHARE_WRONG_SIDE = 0.1;
const MAX_SHARE_SAME_SIDE = 0.9;
const MAX_CHANCE_OF_SHARED_TIME = 0.1;

const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** What a user should know before trusting a calibration, in sentences. */
export function calibrationWarnings(findings: Findings): string[] {
  return [
    unrelatedBooks,
    shortSample,
    idleStretches,
    coarseTimes,
    sharedTimes,
    leadingQuotes,
    lopsidedFlow,
    poorFit,
    quotesInsideTouch,
  ].flatMap((check) => check(findings) ?? []);
}

/** Against the books of another time, prints lie wherever the price has since gone, and stay there for long. */
function unrelatedBooks({ orders: { count, side, distance }, typicalHalfSpread }: Findings): string | undefined {
  let wrongSide = 0;
  let sameSide = 0;
  for (let order = 0; order < count; order++) {
    if (distance[order] < -typicalHalfSpread / 2) wrongSide++;
    if (order > 0 && side[order] * distance[order] * side[order - 1] * distance[order - 1] > 0) sameSide++;
  }
  if (wrongSide <= MAX_SHARE_WRONG_SIDE * count && sameSide <= MAX_SHARE_SAME_SIDE * count) return undefined;
  const found =
    sameSide > MAX_SHARE_SAME_SIDE * count
      ? `${percent(sameSide / count)} of orders are on the same side of the mid as the one before`
      : `${percent(wrongSide / count)} of orders buy below the mid or sell above it`;
  return (
    `The trades do not seem to belong with these quotes: ${found}. ` +
    'Check that both files are of one instrument, clock and time zone, or A and k mean nothing.'
  );
}

function shortSample({ seconds }: Findings): string | undefined {
  if (seconds >= SHORT_SAMPLE_SECONDS) return undefined;
  return `The data cover only ${seconds.toPrecision(4)} s. The standard errors say nothing of how other times differ.`;
}

function idleStretches({ orders, seconds }: Findings): string | undefined {
  const counts = new Float64Array(BLOCKS);
  for (let order = 0; order < orders.count; order++) counts[blockAt(orders.time[order] / seconds)]++;
  const idle = counts.filter((count) => count < (IDLE_ACTIVITY * orders.count) / BLOCKS).length / BLOCKS;
  if (idle <= MAX_IDLE_SHARE) return undefined;
  return (
    `Hardly anything trades for ${percent(idle)} of the time, and every estimate averages over that too. ` +
    'Set the trading hours to those in which you will quote.'
  );
}

function coarseTimes({ trades: { time }, orders, seconds }: Findings): string | undefined {
  const gaps = sortedSample(time.length - 1, (i) => time[i + 1] - time[i] || Number.NaN);
  const resolution = quantileOf(gaps, 0);
  if (!((resolution * orders.count) / (2 * seconds) > MAX_CHANCE_OF_SHARED_TIME)) return undefined;
  return (
    `Trade times are only as fine as ${Number(resolution.toPrecision(2))} s, so separate orders that share a time ` +
    'may count as one, which makes A and k too low.'
  );
}

function sharedTimes({ orders }: Findings): string | undefined {
  if (!orders.quotesFirst) return undefined;
  return (
    'Trades fit the quote that shares their time far better than the one before it, so they were measured from it. ' +
    'A backtest still takes the trade to come first.'
  );
}

function leadingQuotes({ orders }: Findings): string | undefined {
  if (orders.rewound <= MAX_SHARE_REWOUND * orders.count) return undefined;
  return (
    `The quotes run ahead of the trades: ${percent(orders.rewound / orders.count)} of orders came after the book had ` +
    'moved past their price, and were measured from the last book that still offered it.'
  );
}

function lopsidedFlow({ orders, typicalHalfSpread }: Findings): string | undefined {
  let deep = 0;
  let net = 0;
  for (let order = 0; order < orders.count; order++) {
    if (orders.distance[order] <= typicalHalfSpread * (1 + 1e-6)) continue;
    deep++;
    net += orders.side[order];
  }
  // The second bound is four standard errors of a fair coin.
  if (Math.abs(net) <= Math.max(MAX_IMBALANCE * deep, 4 * Math.sqrt(deep))) return undefined;
  return (
    `${percent((1 + Math.abs(net) / deep) / 2)} of the orders that pass the usual touch are ` +
    `${net > 0 ? 'buyers' : 'sellers'}. The model takes both sides to be alike, so expect the position to lean.`
  );
}

function poorFit({ intensity: { fit } }: Findings): string | undefined {
  if (fit.maxDeviation === undefined || fit.maxDeviation <= MAX_DEVIATION) return undefined;
  return (
    'The rate of orders does not fall exponentially with distance: the fitted share that reaches a distance is out ' +
    `by up to ${Math.round(100 * fit.maxDeviation)} points. Expect fills to differ from the model's.`
  );
}

function quotesInsideTouch({ intensity, typicalHalfSpread }: Findings): string | undefined {
  if (intensity.arrivalDecay.value * typicalHalfSpread <= 2) return undefined;
  return 'The model will quote well inside the usual spread, where no order was seen: its fill rate there is a guess.';
}
