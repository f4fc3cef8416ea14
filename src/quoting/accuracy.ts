import { VolquoteError } from '../errors.js';
import type { Model } from '../models/core/model.js';
import type { Shortfall } from '../models/options/pde/grid-errors.js';

export interface QuoteWarning {
  reason: string;
  message: string;
}

/** A quote whose estimated error is this many times the tolerance is refused. */
const REFUSAL_MULTIPLE = 10;
const EXACT_REMEDY = 'lower model.inventoryLimit or model.riskAversion, or use the asymptotic method';

/** The error in a distance, in price, that the exact method aims to stay within. */
function distanceTolerance({ variant, impact, absoluteClearing, arrivalDecay, option }: Model): number {
  if (option !== undefined) {
    return 5e-3 / Math.min(option.arrivalDecay, variant === 'option_hedged' ? Infinity : arrivalDecay);
  }
  return (
    (impact.kind === 'coordinated' || impact.kind === 'stochastic' || absoluteClearing ? 3e-3 : 1e-3) / arrivalDecay
  );
}

/**
 * A solve can reach its bounds on time and memory before its tolerance. Returns what to warn of when this quote is a
 * little outside it, and throws when it is far outside.
 */
export function checkAccuracy(model: Model, errorEstimate: number): string | undefined {
  const tolerance = distanceTolerance(model);
  if (errorEstimate <= tolerance) return undefined;
  const message = `the exact distances at this state may be off by ${errorEstimate.toPrecision(2)}, against a tolerance of ${tolerance.toPrecision(2)}; ${EXACT_REMEDY}`;
  if (errorEstimate <= REFUSAL_MULTIPLE * tolerance) return message;
  throw new VolquoteError({
    status: 'OUT_OF_RANGE',
    reason: 'ACCURACY_NOT_REACHED',
    message,
  });
}

function percent(share: number): string {
  return `${Number((100 * share).toPrecision(2))}%`;
}

/** One warning that names each of an option's figures that its grid does not resolve, or none. */
export function optionWarnings(shortfalls: readonly Shortfall[]): QuoteWarning[] {
  if (shortfalls.length === 0) return [];
  const errors = shortfalls.map(
    ({ name, error, tolerance }) => `${name} ${percent(error)} (tolerance ${percent(tolerance)})`,
  );
  const message = `at this variance and time, the option's figures may be off by these shares of their largest values over strikes: ${errors.join(', ')}; allow for that much in your spread and your hedge`;
  return [{ reason: 'option_error_above_tolerance', message }];
}
