import type { Instrument, QuotePortfolioRequest } from '../../contract/generated/volquote/v1/portfolio.js';

const SPOT = 60_000;
const STRIKES = [48_000, 52_000, 56_000, 60_000, 64_000, 68_000, 72_000];
const DAYS = [30, 90];

/** An out-of-the-money option on a made-up smile, with a usual quote one volatility point from its mid. */
function exampleOption(days: number, strike: number): Instrument {
  const years = days / 365;
  const moneyness = Math.log(strike / SPOT) / Math.sqrt(years);
  const volatility = 0.6 - 0.03 * moneyness + 0.07 * moneyness ** 2;
  const roughVega = 0.4 * SPOT * Math.sqrt(years) * Math.exp(-0.5 * (moneyness / volatility) ** 2);
  const isCall = strike >= SPOT;
  return {
    id: `${days}d-${strike}-${isCall ? 'C' : 'P'}`,
    underlying: 'BTC',
    inventory: 0,
    arrivalRate: 0.002,
    arrivalDecay: Number((100 / roughVega).toPrecision(2)),
    option: {
      type: isCall ? 'OPTION_TYPE_CALL' : 'OPTION_TYPE_PUT',
      strike,
      yearsToExpiry: Number(years.toFixed(4)),
      impliedVolatility: Number(volatility.toFixed(4)),
    },
  };
}

export function exampleChain(): QuotePortfolioRequest {
  const variance = { meanReversion: 4, volOfVariance: 2, correlation: -0.3 };
  return {
    riskAversion: 0.01,
    venue: { tickSize: 1 },
    underlyings: [{ id: 'BTC', midPrice: SPOT, volatility: 0.6, ...variance, deltaHedged: true }],
    correlations: [],
    instruments: DAYS.flatMap((days) => STRIKES.map((strike) => exampleOption(days, strike))),
  };
}
