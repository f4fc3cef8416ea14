import type { Instrument } from '../../contract/generated/volquote/v1/portfolio.js';
import type { Underlying } from '../../models/portfolio/portfolio.js';
import type { QuoteWarning } from '../../quoting/accuracy.js';

/** A figure this many times from its underlying's is more likely a slip than a market. */
const FAR = 3;

/**
 * For an instrument that seems to be in another unit than its underlying, or to belong to another. It holds for a
 * position that is not quoted too, since every quote leans on its risk. `volatility` is an option's, given or implied.
 */
export function unitWarning(
  { option, midPrice }: Instrument,
  volatility: number | undefined,
  underlying: Underlying,
): QuoteWarning | undefined {
  const spot = underlying.midPrice;
  if (option === undefined) {
    if (!isFar(midPrice, spot)) return undefined;
    return warning(
      `the midPrice of ${midPrice} is far from the underlying's ${spot}, but with no option it counts as one unit of that underlying; give its option, or an underlying of its own`,
    );
  }
  const { forward, interestRate = 0, yearsToExpiry = 0 } = option;
  if (forward !== undefined && isFar(forward, spot * Math.exp(interestRate * yearsToExpiry))) {
    return warning(`option.forward of ${forward} is far from the underlying's midPrice of ${spot}; check its unit`);
  }
  // Only the low side: a far strike close to expiry can have many times its underlying's volatility.
  if (volatility === undefined || FAR * volatility >= underlying.volatility) return undefined;
  const remedy =
    option.impliedVolatility === undefined
      ? "check that midPrice is in the strike's currency, and not in coin"
      : 'check that it is a yearly fraction, such as 0.6 for 60%';
  return warning(
    `the implied volatility of ${Number(volatility.toPrecision(3))} is far under the underlying's ${underlying.volatility}; ${remedy}`,
  );
}

function isFar(price: number | undefined, expected: number): boolean {
  return price !== undefined && (price > FAR * expected || FAR * price < expected);
}

function warning(message: string): QuoteWarning {
  return { reason: 'far_from_underlying', message };
}
