import { millsRatio, normalPdf } from '../../numerics/normal.js';
import type { Greeks } from './pricer.js';

// A call and a put differ by s − K alone, so both are their intrinsic value plus one time value. The pricers compute the
// time value and its sensitivities, which keeps a small price accurate beside a large moneyness. At the strike, the
// slope of the time value is the one from below.

export function clearGreeks(out: Greeks): void {
  out.price = 0;
  out.delta = 0;
  out.gamma = 0;
  out.varianceVega = 0;
  out.theta = 0;
}

/** The time value when the price cannot move. At the strike, delta is the mean of its two one-sided values. */
export function frozenTimeValue(moneyness: number, out: Greeks): void {
  clearGreeks(out);
  if (moneyness === 0) out.delta = 0.5;
}

/**
 * Bachelier's time value, for a normal move with standard deviation `deviation`. `perVariance` and `perLife` are the
 * derivatives of that move's variance.
 */
export function normalTimeValue(
  moneyness: number,
  deviation: number,
  perVariance: number,
  perLife: number,
  out: Greeks,
): void {
  const distance = Math.abs(moneyness) / deviation;
  const density = normalPdf(distance);
  if (density === 0) {
    clearGreeks(out);
    return;
  }
  const tail = density * millsRatio(distance);
  out.price = deviation * (density - distance * tail);
  out.delta = moneyness > 0 ? -tail : tail;
  out.gamma = density / deviation;
  out.varianceVega = 0.5 * out.gamma * perVariance;
  out.theta = -0.5 * out.gamma * perLife;
}

/** The option's Greeks from its time value. Numerical noise is not let across a no-arbitrage bound. */
export function addIntrinsic(isCall: boolean, moneyness: number, timeValue: Greeks, out: Greeks): void {
  const callDelta = moneyness > 0 ? 1 : 0;
  const delta = timeValue.delta + (isCall ? callDelta : callDelta - 1);
  out.price = Math.max(timeValue.price, 0) + Math.max(isCall ? moneyness : -moneyness, 0);
  out.delta = isCall ? Math.min(Math.max(delta, 0), 1) : Math.min(Math.max(delta, -1), 0);
  out.gamma = Math.max(timeValue.gamma, 0);
  out.varianceVega = Math.max(timeValue.varianceVega, 0);
  out.theta = Math.min(timeValue.theta, 0) + 0;
}
