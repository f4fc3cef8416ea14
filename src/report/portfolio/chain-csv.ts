import type { Instrument, QuotePortfolioRequest } from '../../contract/generated/volquote/v1/portfolio.js';
import type { InstrumentResult, QuotePortfolioResponse } from '../../contract/generated/volquote/v1/quote.js';
import { type Cell, tableCsv } from '../table.js';
import { notesOn } from './chain-view.js';

/** The first level's cells, and on a ladder's further rows those of that level. */
function rowOf(
  { underlying, option, inventory }: Instrument,
  result: InstrumentResult,
  level: number,
): Record<string, Cell> {
  const { quote } = result;
  const isTop = level === 1;
  const bid = isTop ? quote?.bid : quote?.bidLevels[level - 1];
  const ask = isTop ? quote?.ask : quote?.askLevels[level - 1];
  return {
    id: result.id,
    underlying,
    type: option && (option.type === 'OPTION_TYPE_CALL' ? 'call' : 'put'),
    strike: option?.strike,
    yearsToExpiry: option?.yearsToExpiry,
    inventory: inventory ?? 0,
    level,
    bidSize: bid?.size,
    bid: bid?.price,
    mid: quote?.mid,
    ask: ask?.price,
    askSize: ask?.size,
    bidImpliedVolatility: isTop ? result.bidImpliedVolatility : undefined,
    impliedVolatility: result.impliedVolatility,
    askImpliedVolatility: isTop ? result.askImpliedVolatility : undefined,
    delta: result.delta,
    vega: result.vega,
    notes: isTop ? notesOn(result).join('; ') : undefined,
  };
}

/** A row for each instrument, and one more for each further level of its ladder. */
export function chainCsv({ instruments }: QuotePortfolioRequest, { results }: QuotePortfolioResponse): string {
  const rows = results.flatMap((result, index) => {
    const length = Math.max(1, result.quote?.bidLevels.length ?? 0, result.quote?.askLevels.length ?? 0);
    return Array.from({ length }, (_, level) => Object.values(rowOf(instruments[index], result, level + 1)));
  });
  return tableCsv({ columns: Object.keys(rowOf({}, { warnings: [] }, 1)), rows });
}
