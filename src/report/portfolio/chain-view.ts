// A portfolio's answer as people read it. The command, the report and the playground share it, so it runs in a browser.
import type { QuotePortfolioRequest } from '../../contract/generated/volquote/v1/portfolio.js';
import type { InstrumentResult, QuotePortfolioResponse } from '../../contract/generated/volquote/v1/quote.js';
import { showNumber } from '../numbers.js';

export interface TextTable {
  readonly columns: string[];
  readonly rows: string[][];
}

/** The options of one underlying and expiry, by rising strike. Volatilities are in percent. */
export interface Smile {
  readonly title: string;
  readonly points: { strike: number; mid: number; bid: number | undefined; ask: number | undefined }[];
}

/** Places in the palette. */
export const SMILE_COLORS = { bid: 0, ask: 1, mid: 5 } as const;

const MAX_DECIMALS = 20;

function nameOf({ id }: InstrumentResult, index: number): string {
  return id ?? `instruments[${index}]`;
}

/** A price that is on a tick shows whole. Any other shows its distance from the mid to about four digits. */
function showPrices({ quote }: InstrumentResult): string[] {
  const scale = Math.abs(quote?.spread || (quote?.bid ?? quote?.ask)?.distance || (quote?.mid ?? 0) / 100) || 1;
  const decimals = Math.min(MAX_DECIMALS, Math.max(0, 3 - Math.floor(Math.log10(scale))));
  return [quote?.bid?.price, quote?.mid, quote?.ask?.price].map((price) => {
    if (price === undefined) return '–';
    return Number(price.toPrecision(11)) === price && Math.abs(price) > 1e-6 ? String(price) : price.toFixed(decimals);
  });
}

function showVolatility(volatility: number | undefined): string {
  return volatility === undefined ? '–' : `${(100 * volatility).toFixed(2)}%`;
}

export function chainView({ instruments }: QuotePortfolioRequest, { results }: QuotePortfolioResponse): TextTable {
  const hasOptions = instruments.some(({ option }) => option !== undefined);
  const optionCells = (result: InstrumentResult): string[] => [
    ...[result.bidImpliedVolatility, result.impliedVolatility, result.askImpliedVolatility].map(showVolatility),
    result.delta?.toFixed(3) ?? '–',
    showNumber(result.vega, 4),
  ];
  const optionColumns = ['Bid vol', 'Mid vol', 'Ask vol', 'Delta', 'Vega'];
  return {
    columns: ['Instrument', 'Position', 'Bid', 'Mid', 'Ask', ...(hasOptions ? optionColumns : [])],
    rows: results.map((result, index) => [
      nameOf(result, index),
      String(instruments[index].inventory ?? 0),
      ...showPrices(result),
      ...(hasOptions ? optionCells(result) : []),
    ]),
  };
}

export function riskView({ risk }: QuotePortfolioResponse): TextTable {
  return {
    columns: ['Underlying', 'Delta', 'Vega', 'Assumed hedge', 'Least-variance hedge'],
    rows: (risk?.underlyings ?? []).map(({ id, delta, vega, assumedHedge, minimumVarianceHedge }) => [
      id,
      ...[delta, vega, assumedHedge, minimumVarianceHedge].map((value) => showNumber(value, 4)),
    ]),
  };
}

export function riskSentence({ risk }: QuotePortfolioResponse): string {
  const [now, hedged] = [risk?.riskPerRootDay, risk?.hedgedRiskPerRootDay].map((value) => showNumber(value, 4));
  return `The book's risk is ${now} per √day, and ${hedged} after the least-variance hedge.`;
}

/** One instrument's error, warnings and withheld sides. */
export function notesOn({ error, warnings, quote }: InstrumentResult): string[] {
  return [
    ...(error === undefined ? [] : [`not quoted: ${error.message}`]),
    ...warnings.map(({ message }) => `warning: ${message}`),
    ...(quote?.withheld ?? []).map(
      ({ side, level, message }) => `no ${side}${level > 1 ? ` ${level}` : ''}: ${message}`,
    ),
  ];
}

export function chainNotes({ results }: QuotePortfolioResponse): string[] {
  return results.flatMap((result, index) => notesOn(result).map((note) => `${nameOf(result, index)}: ${note}`));
}

/** Where a strike has a call and a put, the smile takes the one with less delta, whose volatility is the sharper. */
export function smilesOf({ instruments }: QuotePortfolioRequest, { results }: QuotePortfolioResponse): Smile[] {
  const groups = new Map<string, { underlying: string; years: number; strikes: Map<number, InstrumentResult> }>();
  for (const [index, { underlying = '', option }] of instruments.entries()) {
    const result = results[index];
    if (option === undefined || result.quote === undefined) continue;
    const { strike = 0, yearsToExpiry: years = 0 } = option;
    const key = `${years} ${underlying}`;
    const group = groups.get(key) ?? { underlying, years, strikes: new Map<number, InstrumentResult>() };
    groups.set(key, group);
    const rival = group.strikes.get(strike)?.delta ?? Infinity;
    if (Math.abs(result.delta ?? 0) < Math.abs(rival)) group.strikes.set(strike, result);
  }
  const percent = (volatility: number | undefined): number | undefined => volatility && 100 * volatility;
  return [...groups.values()]
    .sort((a, b) => a.underlying.localeCompare(b.underlying) || a.years - b.years)
    .map(({ underlying, years, strikes }) => ({
      title: `${underlying}, ${showNumber(365 * years, 3)} days`,
      points: [...strikes]
        .sort(([a], [b]) => a - b)
        .map(([strike, result]) => ({
          strike,
          mid: percent(result.impliedVolatility) ?? 0,
          bid: percent(result.bidImpliedVolatility),
          ask: percent(result.askImpliedVolatility),
        })),
    }));
}
