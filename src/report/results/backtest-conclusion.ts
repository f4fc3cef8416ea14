import type { BacktestOutcome, BacktestResult, Edge } from '../../contract/generated/volquote/v1/backtest.js';
import { inProse, showEstimate } from '../numbers.js';
import { strategyName } from './experiment-summary.js';

/** What became of the first strategy that quotes, and whether chance could explain it. */
export function backtestConclusion({ strategies, days = [] }: BacktestResult): string {
  const outcome = strategies.find(({ strategy }) => strategy !== 'STRATEGY_INACTIVE') ?? strategies[0];
  const { profit, profitStandardError, fills, volume, edges } = outcome;
  const name = `The ${strategyName(outcome)} strategy`;
  const quoted = days.filter((day) => day.skipped === undefined).length;
  const over = quoted > 1 ? ` over ${quoted} days` : '';
  if (fills === 0 && profit === 0) return `${name} made no trade${over}, so it neither gained nor lost.`;
  const money = inProse(showEstimate(Math.abs(profit), profitStandardError));
  const result = `${name} ${profit < 0 ? 'lost' : 'made'} ${money}${over}`;
  // Results from before the strict replay have no edges.
  const edge = edges?.[0];
  if (fills === 0) return `${result} on its starting position, and made no trade.`;
  if (edge === undefined) return `${result}, in an earlier and more flattering replay: run it again.`;
  const [scale, unit] = isInCents(outcome) ? [100, 'cents a unit'] : [1, 'a unit'];
  const worth = inProse(showEstimate((scale * edge.total) / volume, (scale * edge.standardError) / volume));
  return `${result}; a fill was worth ${worth} ${unit} after ${edge.horizon} s, fees included. ${verdictOn(edge)}`;
}

function verdictOn({ total, standardError }: Edge): string {
  if (Math.abs(total) <= 2 * standardError) return 'That is too near zero to tell whether the fills earn or lose.';
  return total < 0
    ? 'The fills lose by more than chance would explain.'
    : 'The fills earn by more than chance would explain, in a replay where nobody answers these quotes.';
}

/** Whether the market's prices step by a hundredth. */
function isInCents({ stretch }: BacktestOutcome): boolean {
  const prices = [...(stretch?.bestBids ?? []), ...(stretch?.bestAsks ?? [])].map(({ price }) => price);
  const onGrid = (step: number): boolean =>
    prices.every((price) => Math.abs(price / step - Math.round(price / step)) < 1e-6);
  return onGrid(0.01) && !onGrid(0.1);
}
