import { messageNamed } from '../../contract/descriptors.js';
import { errorDetailOf } from '../../contract/error-detail.js';
import type { PortfolioRisk, QuotePortfolioRequest } from '../../contract/generated/volquote/v1/portfolio.js';
import type { InstrumentResult, QuotePortfolioResponse } from '../../contract/generated/volquote/v1/quote.js';
import { validatorOf } from '../../contract/validator.js';
import { fieldError, VolquoteError } from '../../errors.js';
import type { Portfolio } from '../../models/portfolio/portfolio.js';
import { type RiskPrices, solveRiccati } from '../../models/portfolio/riccati.js';
import { type BookRisk, bookRisk } from '../../models/portfolio/risk.js';
import { finish, type Steps } from '../../models/portfolio/steps.js';
import { finite } from '../../quoting/finite.js';
import { type InstrumentQuote, quoteInstrument } from '../../quoting/instrument-quote.js';
import { Faults } from '../faults.js';
import type { Entry } from './entry.js';
import { resolveInstruments } from './resolve-instruments.js';
import { type Market, resolveMarket } from './resolve-market.js';

const SECONDS_PER_DAY = 86_400;
const DEFAULT_SECONDS_PER_YEAR = 365 * SECONDS_PER_DAY;
/** A market that closes overnight has fewer trading seconds, but this many days. */
const EXCHANGE_DAYS = 252;
/** A part of the response ends once it has this many results and ladder levels. */
const PART_SIZE = 128;

/** QuotePortfolio with no server: the same checks and answers, on the calling thread. */
export function quotePortfolioNow(input: unknown): QuotePortfolioResponse {
  const request = validatorOf<QuotePortfolioRequest>(messageNamed('QuotePortfolioRequest'))(input);
  const parts: QuotePortfolioResponse[] = [];
  finish(quotePortfolioInParts(request, (part) => parts.push(part)));
  return { results: parts.flatMap(({ results }) => results), risk: parts[parts.length - 1].risk };
}

/** Answers a request whose lists' items are not yet checked. Each part has the next results, and the last the risk. */
export function* quotePortfolioInParts(
  request: QuotePortfolioRequest,
  emit: (part: QuotePortfolioResponse) => void,
): Steps<void> {
  const faults = new Faults();
  const market = yield* resolveMarket(request, faults);
  const entries = yield* resolveInstruments(request, market, faults);
  const { riskAversion = NaN, horizonSeconds = Infinity, secondsPerYear = DEFAULT_SECONDS_PER_YEAR } = request;
  const portfolio: Portfolio = {
    riskAversion,
    horizonSeconds,
    secondsPerYear,
    underlyings: [...market.underlyings.values()],
    correlations: market.correlations,
    instruments: entries,
  };
  const book = bookRisk(portfolio);
  const daysPerYear = request.daysPerYear ?? Math.max(EXCHANGE_DAYS, secondsPerYear / SECONDS_PER_DAY);
  const risk = riskMessage(book, market, daysPerYear);
  const prices = yield* solveRiccati(portfolio, book);
  let index = 0;
  do {
    const results: InstrumentResult[] = [];
    for (let size = 0; size < PART_SIZE && index < entries.length; index++) {
      const entry = entries[index];
      results.push(resultOf(entry, index, prices[entry.underlying], horizonSeconds));
      size += 1 + entry.rules.levels;
    }
    emit({ results, risk: index === entries.length ? risk : undefined });
    yield;
  } while (index < entries.length);
}

function resultOf(entry: Entry, index: number, prices: RiskPrices, horizonSeconds: number): InstrumentResult {
  const { option, greeks, fault } = entry;
  let quoted: InstrumentQuote | undefined;
  let failure: VolquoteError | undefined;
  if (fault !== undefined) {
    const field = `instruments[${index}].${fault.field}`;
    failure = fieldError([{ field, description: fault.description }], fault.reason);
  } else if (entry.arrivalRate > 0) {
    try {
      quoted = quoteInstrument(entry, prices, horizonSeconds);
    } catch (error) {
      if (!(error instanceof VolquoteError)) throw error;
      failure = error;
    }
  }
  const warnings = quoted?.warnings ?? [];
  if (entry.warning !== undefined) warnings.unshift(entry.warning);
  return {
    id: entry.id,
    quote: quoted?.quote,
    error: failure && errorDetailOf(failure),
    impliedVolatility: option?.volatility,
    delta: option && greeks.delta,
    vega: option && greeks.vega,
    bidImpliedVolatility: quoted?.bidImpliedVolatility,
    askImpliedVolatility: quoted?.askImpliedVolatility,
    warnings,
  };
}

function riskMessage(book: BookRisk, { underlyings }: Market, daysPerYear: number): PortfolioRisk {
  return {
    riskPerRootDay: finite(book.deviation / Math.sqrt(daysPerYear), "portfolio's risk"),
    hedgedRiskPerRootDay: book.hedgedDeviation / Math.sqrt(daysPerYear),
    daysPerYear,
    underlyings: Array.from(underlyings.keys(), (id, index) => {
      const { delta, vega, assumedHedge, minimumVarianceHedge } = book.exposures[index];
      return {
        id,
        delta: finite(delta, 'delta'),
        vega: finite(vega, 'vega'),
        assumedHedge: finite(assumedHedge, 'hedge'),
        minimumVarianceHedge: finite(minimumVarianceHedge, 'hedge'),
      };
    }),
  };
}
