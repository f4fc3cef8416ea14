import type { OptionTerms } from '../../contract/generated/volquote/v1/portfolio.js';
import { BlackOption } from '../../models/portfolio/black.js';
import { type Greeks, optionGreeks, type Underlying } from '../../models/portfolio/portfolio.js';
import type { PricedOption } from '../../quoting/instrument-quote.js';

/** What keeps one option from being quoted, while the others are. The field is within its instrument. */
export interface OptionFault {
  readonly reason: 'OPTION_EXPIRED' | 'MID_OUTSIDE_BOUNDS';
  readonly field: string;
  readonly description: string;
}

/** An option has a value, a fault, or both when a volatility is given beside an impossible mid. */
export interface OptionValue {
  readonly value: (PricedOption & { readonly mid: number; readonly greeks: Greeks }) | undefined;
  readonly fault: OptionFault | undefined;
}

/** Takes checked terms that have an implied volatility or come with a mid. */
export function valueOption(terms: OptionTerms, midPrice: number | undefined, underlying: Underlying): OptionValue {
  const { strike = NaN, yearsToExpiry: years = NaN, interestRate = 0, impliedVolatility: given } = terms;
  if (years <= 0) {
    const description = `must be greater than 0, got ${years}: the option has expired`;
    return { value: undefined, fault: { reason: 'OPTION_EXPIRED', field: 'option.yearsToExpiry', description } };
  }
  const isCall = terms.type === 'OPTION_TYPE_CALL';
  const forward = terms.forward ?? underlying.midPrice * Math.exp(interestRate * years);
  const black = new BlackOption({ isCall, strike, forward, years, interestRate });
  const volatility = given ?? black.impliedVolatility(midPrice ?? NaN, underlying.volatility);
  if (volatility === undefined) return { value: undefined, fault: outsideBounds(black, isCall, midPrice ?? NaN) };
  const delta = (black.forwardDelta(volatility) * forward) / underlying.midPrice;
  const greeks = optionGreeks(underlying, years, volatility, delta, black.vega(volatility));
  const mid = given === undefined && midPrice !== undefined ? midPrice : black.price(volatility);
  const isOutside = midPrice !== undefined && (midPrice < black.lowerBound || midPrice > black.upperBound);
  return {
    value: { black, volatility, mid, greeks },
    fault: isOutside ? outsideBounds(black, isCall, midPrice) : undefined,
  };
}

function outsideBounds({ lowerBound, upperBound }: BlackOption, isCall: boolean, mid: number): OptionFault {
  const bound =
    mid <= lowerBound
      ? `above the no-arbitrage lower bound of ${Number(lowerBound.toPrecision(14))}, the discounted intrinsic value`
      : `below the no-arbitrage upper bound of ${Number(upperBound.toPrecision(14))}, the discounted ${isCall ? 'forward' : 'strike'}`;
  return { reason: 'MID_OUTSIDE_BOUNDS', field: 'midPrice', description: `must be ${bound}, got ${mid}` };
}
