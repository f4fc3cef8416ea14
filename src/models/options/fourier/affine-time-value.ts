import { fieldError } from '../../../errors.js';
import type { VarianceProcess } from '../../core/model.js';
import { inflowWeight, tailWeight, varianceWeight } from '../affine-variance.js';
import type { Greeks } from '../pricer.js';
import { frozenTimeValue, normalTimeValue } from '../time-value.js';
import { invertByContour } from './contour-inversion.js';
import { invertBySeries } from './series-inversion.js';
import { Transform } from './transform.js';

/** The most e-foldings that a negative premium may grow the variance by. More would overflow the transform. */
const MAX_GROWTH = 100;
/** The most times that the variance may revert within the life, for the same reason. */
const MAX_REVERSIONS = 1e30;
/** The move is normal to full precision when its tails' scale is this small beside its deviation. */
const NORMAL_LIMIT = 1e-15;
/** In units of the move's scale, a law and a moneyness narrower than this cannot be told from the payoff's kink. */
const KINK_LIMIT = 1e-30;

const transform = new Transform();

/** How often this thread has evaluated the transform: a measure of pricing time that is the same on every machine. */
export function transformEvaluations(): number {
  return transform.evaluations;
}

/** The time value of a call or put when the variance drifts at θ(α − ν) − premium·ν. */
export function affineTimeValue(
  process: VarianceProcess,
  premium: number,
  moneyness: number,
  variance: number,
  life: number,
  out: Greeks,
): void {
  const kappa = process.meanReversion + premium;
  const inflow = process.meanReversion * process.longRunVariance;
  if (-kappa * life > MAX_GROWTH) throw explosivePremium(premium, -kappa * life);
  const weight = varianceWeight(kappa, life);
  const deviation = Math.sqrt(variance * weight + inflow * inflowWeight(kappa, life));
  const tailScale = process.volOfVariance * tailWeight(kappa, life);
  const scale = Math.max(deviation, tailScale);
  if (!(life > 0) || scale === 0) {
    frozenTimeValue(moneyness, out);
    return;
  }
  if (tailScale <= NORMAL_LIMIT * deviation) {
    normalTimeValue(moneyness, deviation, weight, variance * Math.exp(-kappa * life) + inflow * weight, out);
    return;
  }
  if (kappa * life > MAX_REVERSIONS) throw instantReversion(kappa * life);

  // The inversions work in units of `scale` and `life`, below the strike. Reflecting the price turns ρ into −ρ.
  const side = moneyness > 0 ? -1 : 1;
  const x = (side * moneyness) / scale;
  transform.variance = (variance * life) / scale / scale;
  transform.inflow = (inflow * life * life) / scale / scale;
  transform.kappa = kappa * life;
  transform.xi = (process.volOfVariance * life) / scale;
  transform.rho = side * process.correlation;
  if (x === -Infinity || (deviation / scale) ** 2 - x < KINK_LIMIT) {
    frozenTimeValue(moneyness, out);
    return;
  }
  if (deviation < tailScale || !invertBySeries(transform, x, out)) invertByContour(transform, x, out);
  out.price *= scale;
  out.delta *= side;
  out.gamma /= scale;
  out.varianceVega *= life / scale;
  out.theta *= scale / life;
  // With no variance now or to come, only vega is left.
  if (deviation === 0) out.price = out.delta = out.gamma = 0;
}

function explosivePremium(premium: number, growth: number): Error {
  const description = `makes the variance grow by a factor of e^${growth.toPrecision(4)} before maturity, past the limit of e^${MAX_GROWTH}, got ${premium}`;
  return fieldError([{ field: 'model.option.variancePremium', description }], 'VARIANCE_EXPLODES', 'OUT_OF_RANGE');
}

function instantReversion(reversions: number): Error {
  const description = `plus model.option.variancePremium, times the option's life, must be at most ${MAX_REVERSIONS}, got ${reversions}`;
  return fieldError([{ field: 'model.meanReversion', description }], 'REVERSION_TOO_FAST', 'OUT_OF_RANGE');
}
