import { explainedShare, quantileOf, sortedSample } from '../../numerics/sample-statistics.js';
import type { Quotes } from '../market-data/market-data.js';
import type { Orders } from '../replay/orders.js';
import { halfSpreadOf, type TradingClock } from '../replay/trading-clock.js';
import { type DepthFit, type DepthSample, excessDepth, type FirstLevel, fitDepths } from './depth-fit.js';
import { type Estimate, identified, unidentified } from './estimate.js';
import { type SpreadBin, spreadProfile } from './spread-profile.js';
import { detectPrintGrid, isMultiple } from './tick-size.js';

/** Which orders a fit counts. */
export type IntensityMethod = 'from_touch' | 'beyond_touch' | 'beyond_typical_touch' | 'mean_distance';

export interface IntensityPoint {
  readonly distance: number;
  /** How many orders reached this far. */
  readonly orders: number;
  /** Orders a second on each side, allowing for the time that the touch hid them. */
  readonly observedRate: number;
  readonly fittedRate: number;
}

export interface IntensityFit {
  readonly method: IntensityMethod;
  readonly ordersFitted: number;
  /** Of the logarithms of the curve's rates, each weighted by its orders. */
  readonly rSquared: number | undefined;
  /** The largest gap between the observed and fitted shares of orders that reach a distance. */
  readonly maxDeviation: number | undefined;
  readonly curve: IntensityPoint[];
}

export interface Intensity {
  readonly arrivalRate: Estimate;
  readonly arrivalDecay: Estimate;
  readonly fit: IntensityFit;
}

/** k rests on the orders that go past their first level. */
const MIN_DEEPER_ORDERS = 10;
/** A may be at most e to this power times the rate at which the fitted orders come. */
const MAX_EXTRAPOLATION = 5;
/** Past this share of orders inside the touch, the touch plainly does not hide them. */
const MAX_SHARE_INSIDE = 0.1;
/** The touch is left out when its count is this many standard errors from what deeper levels imply. */
const TOUCH_TEST = 2;
/** The touch caps A only on firmer evidence. */
const SHORTFALL_TEST = 3;
const CENSORED_QUANTILE = 0.99;
const CURVE_POINTS = 24;
const MIN_ORDERS_AT_POINT = 5;

/** A and k: how often an order reaches at least δ from the mid that stood just before it. */
export function estimateIntensity(
  orders: Orders,
  quotes: Quotes,
  clock: TradingClock,
  typicalHalfSpread: number,
  tickSize: number | undefined,
): Intensity {
  const pastTouch = sortedSample(orders.count, (i) => orders.distance[i] - halfSpreadOf(quotes, orders.book[i]));
  const printGrid = detectPrintGrid(orders, quotes, 2 * typicalHalfSpread);
  const touchOffGrid = printGrid !== undefined && isTouchOffGrid(orders, quotes, printGrid);
  const step = touchOffGrid ? printGrid : levelStep(pastTouch, tickSize);
  const tolerance = step > 0 && !touchOffGrid ? step / 100 : typicalHalfSpread * 1e-6;
  const distances = sortedSample(orders.count, (i) => Math.abs(orders.distance[i]));
  const far = Math.max(quantileOf(distances, CENSORED_QUANTILE), typicalHalfSpread);
  const sample: DepthSample = {
    orders,
    quotes,
    seconds: clock.seconds,
    spreads: spreadProfile(quotes, clock, typicalHalfSpread),
    step,
    tolerance,
    censorAt: step > 0 ? (Math.ceil(far / step) + 1) * step : far,
  };

  const rounded = touchOffGrid ? fitOffGridTouch(sample, pastTouch) : undefined;
  if (rounded !== undefined) return describe(sample, 'beyond_touch', rounded);
  const inside = pastTouch.filter((depth) => depth < -tolerance).length;
  const truncated = inside <= MAX_SHARE_INSIDE * pastTouch.length ? fitTruncated(sample) : undefined;
  if (truncated !== undefined && touchHidesOrders(truncated.fit, sample.spreads)) {
    return describe(sample, truncated.method, truncated.fit);
  }
  const pooled = fitDepths(sample, firstLevelPast(typicalHalfSpread, sample));
  if (isSound(pooled)) return describe(sample, 'beyond_typical_touch', pooled);
  const meanDistance = distances.reduce((sum, distance) => sum + Math.min(distance, far), 0) / distances.length;
  return fromMeanDistance(sample, meanDistance > tolerance ? meanDistance : typicalHalfSpread);
}

/** The tick, if orders that go through the touch tend to stop on one; otherwise 0. */
function levelStep(pastTouch: Float64Array, tickSize: number | undefined): number {
  if (tickSize === undefined) return 0;
  const through = pastTouch.filter((depth) => depth > tickSize / 100);
  // Rounding down to levels is sound for any prints, and loses only precision, so a third on the grid is enough.
  return through.filter((depth) => isMultiple(depth, tickSize)).length >= through.length / 3 ? tickSize : 0;
}

/** Whether the books that orders met lie anywhere between the levels of a grid, and seldom on one. */
function isTouchOffGrid({ book, count }: Orders, quotes: Quotes, grid: number): boolean {
  let onGrid = 0;
  for (let order = 0; order < count; order++) if (isMultiple(quotes.bid[book[order]], grid)) onGrid++;
  return onGrid < count / 3;
}

function firstLevelPast(distance: number, { step, tolerance }: DepthSample): FirstLevel {
  if (step === 0) return () => distance;
  return (halfSpread) => halfSpread + step * (Math.floor((distance - halfSpread + tolerance) / step) + 1);
}

function isSound(fit: DepthFit): boolean {
  return (
    fit.deeper >= MIN_DEEPER_ORDERS &&
    fit.uncensored >= MIN_DEEPER_ORDERS &&
    fit.arrivalDecay.value * fit.meanFirstLevel <= MAX_EXTRAPOLATION &&
    Number.isFinite(fit.arrivalDecay.standardError + fit.arrivalRate.standardError)
  );
}

/** The fit that takes each book's touch to hide the orders that stop short of it. */
function fitTruncated(sample: DepthSample): { method: IntensityMethod; fit: DepthFit } | undefined {
  const touch: FirstLevel = (halfSpread) => halfSpread;
  const nextLevel: FirstLevel = (halfSpread) => halfSpread + sample.step;
  const beyond = fitDepths(sample, nextLevel);
  if (sample.step === 0) return isSound(beyond) ? { method: 'beyond_touch', fit: beyond } : undefined;

  const all = fitDepths(sample, touch);
  const surplus = isSound(beyond) ? touchSurplus(all, beyond, sample.step) : 0;
  // The curve must not promise more orders at the touch than ever came.
  if (surplus < -SHORTFALL_TEST)
    return { method: 'beyond_touch', fit: fitDepths(sample, nextLevel, { level: touch, slack: 0 }) };
  if (surplus > TOUCH_TEST) return { method: 'beyond_touch', fit: beyond };
  return isSound(all) ? { method: 'from_touch', fit: all } : undefined;
}

/**
 * Prints lie on a grid and the touch does not, so a print falls up to a tick short of the depth that its order reached,
 * even inside the touch. Levels past the touch still give k, and the count of all orders gives A. That holds unless
 * there are more orders than rounding down explains: it thins those past any distance by (1 − e^(−k · tick))/(k · tick).
 */
function fitOffGridTouch(sample: DepthSample, pastTouch: Float64Array): DepthFit | undefined {
  const { step, tolerance, spreads } = sample;
  if (quantileOf(pastTouch, 1 - CENSORED_QUANTILE) < -step - tolerance) return undefined;
  const nextLevel: FirstLevel = (halfSpread) => halfSpread + step;
  const beyond = fitDepths(sample, nextLevel);
  const fit = fitDepths(sample, nextLevel, { level: (halfSpread) => halfSpread, slack: step });
  if (!isSound(fit) || !touchHidesOrders(fit, spreads)) return undefined;
  const decayPerTick = fit.arrivalDecay.value * step;
  const most = beyond.arrivalRate.value + SHORTFALL_TEST * beyond.arrivalRate.standardError;
  return fit.arrivalRate.value * -Math.expm1(-decayPerTick) <= most * decayPerTick ? fit : undefined;
}

/** By how many standard errors an order is likelier to stop at the touch than at a deeper level that it has reached. */
function touchSurplus(all: DepthFit, beyond: DepthFit, step: number): number {
  const stoppedAtTouch = all.counted - all.deeper;
  const deeperTrials = beyond.totalExcess / step + beyond.uncensored;
  const chance = (stoppedAtTouch + beyond.uncensored) / (all.counted + deeperTrials);
  const difference = stoppedAtTouch / all.counted - beyond.uncensored / deeperTrials;
  return difference / Math.sqrt(chance * (1 - chance) * (1 / all.counted + 1 / deeperTrials));
}

/**
 * If the touch hides orders, fewer print while the spread is wide, by the factor e^(−k · half spread). In many real
 * markets orders pay whatever the spread is. The mean half spread that orders met tells which is nearer the truth.
 */
function touchHidesOrders(fit: DepthFit, spreads: readonly SpreadBin[]): boolean {
  const meanHalfSpread = (k: number): number => {
    let total = 0;
    let weighted = 0;
    for (const { halfSpread, seconds } of spreads) {
      const weight = seconds.reduce((sum, value) => sum + value, 0) * Math.exp(-k * halfSpread);
      total += weight;
      weighted += weight * halfSpread;
    }
    return weighted / total;
  };
  const halfway = (meanHalfSpread(fit.arrivalDecay.value) + meanHalfSpread(0)) / 2;
  return fit.meanHalfSpread <= halfway * (1 + 1e-6);
}

function describe(sample: DepthSample, method: IntensityMethod, fit: DepthFit): Intensity {
  const { step, censorAt } = sample;
  const k = fit.arrivalDecay.value;
  const width = step > 0 ? Math.ceil(censorAt / CURVE_POINTS / step) * step : censorAt / CURVE_POINTS;
  const stopped = new Float64Array(CURVE_POINTS + 1);
  for (let order = 0; order < sample.orders.count; order++) {
    const excess = excessDepth(sample, fit.firstLevel, order);
    if (excess >= 0) stopped[Math.min(CURVE_POINTS, Math.floor((excess + sample.tolerance) / width))]++;
  }

  const curve: IntensityPoint[] = [];
  let maxDeviation = 0;
  for (let point = 0, orders = fit.counted; point <= CURVE_POINTS; orders -= stopped[point++]) {
    const share = orders / fit.counted;
    maxDeviation = Math.max(maxDeviation, Math.abs(share - Math.exp(-k * point * width)));
    if (orders < MIN_ORDERS_AT_POINT) continue;
    const distance = fit.meanFirstLevel + point * width;
    const fittedRate = fit.arrivalRate.value * Math.exp(-k * distance);
    curve.push({ distance, orders, observedRate: share * fit.observedRate, fittedRate });
  }
  const rSquared = explainedShare(
    curve.map(({ distance, orders, observedRate }) => ({
      observed: Math.log(observedRate),
      fitted: Math.log(fit.arrivalRate.value) - k * distance,
      weight: orders,
    })),
  );
  return {
    arrivalRate: identified(fit.arrivalRate),
    arrivalDecay: identified(fit.arrivalDecay),
    fit: { method, ordersFitted: fit.counted, rSquared, maxDeviation, curve },
  };
}

/** The simpler model: quote where orders trade on average, and expect them all there. */
function fromMeanDistance({ orders, seconds }: DepthSample, distance: number): Intensity {
  const rate = orders.count / (2 * seconds);
  const cause = 'Too few orders go through the touch to show how their rate falls with distance';
  return {
    arrivalRate: unidentified(rate * Math.E, `${cause}, so A gives the observed rate at their mean distance.`),
    arrivalDecay: unidentified(1 / distance, `${cause}, so k is 1 over their mean distance.`),
    fit: {
      method: 'mean_distance',
      ordersFitted: orders.count,
      rSquared: undefined,
      maxDeviation: undefined,
      curve: [{ distance, orders: orders.count, observedRate: rate, fittedRate: rate }],
    },
  };
}
