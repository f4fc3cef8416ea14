import type { FrontierPoint } from '../../contract/generated/volquote/v1/simulation_result.js';
import type { Chart } from '../charts/chart-spec.js';
import {
  ERROR_BAR_WIDTH,
  frontierChart,
  inventoryChart,
  pathChart,
  pathLine,
  profitChart,
  quotesChart,
} from '../results/experiment-charts.js';
import { riskAversionName, runNotes } from '../results/experiment-summary.js';
import { frontierTables } from '../results/frontier-tables.js';
import { curveRows, tableOf } from '../results/result-columns.js';
import { simulationTables } from '../results/simulation-tables.js';
import type { Table } from '../table.js';
import { PAPER_STRATEGIES } from './comparison.js';
import { CASES, FRONTIER_SWEEP, type MarketRuns, type PaperRuns, START_INVENTORY } from './experiments.js';

export interface PaperFigure {
  readonly charts: readonly Chart[];
  readonly caption: string;
  /** The numbers that it draws. */
  readonly data: Table;
}

const SINGLE = { width: 820, height: 400 };
const ONE_PATH = "One random path, so it resembles the paper's only in kind.";

function pathFigures({ strategies: [first] }: MarketRuns, market: string): PaperFigure[] {
  const { points } = first.samplePaths[0];
  const data = simulationTables({ strategies: [first] }).paths;
  return [
    {
      charts: [{ ...quotesChart(`The mid and the optimal quotes, ${market}`, points, 'stock'), ...SINGLE }],
      caption: ONE_PATH,
      data,
    },
    {
      charts: [
        pathChart(`(a) Cumulated revenue, ${market}`, 'Revenue (money)', [pathLine(points, 'revenue')]),
        pathChart(`(b) Spread, ${market}`, 'Ask less bid (price)', [pathLine(points, 'spread')]),
      ],
      caption: 'The path of the figure before.',
      data,
    },
  ];
}

function tradingCurveFigures({ long, short }: MarketRuns, market: string): PaperFigure[] {
  const cases = long.filter(({ riskAversion }) => CASES.includes(riskAversion));
  const starts: [number, FrontierPoint][] = [
    [START_INVENTORY, cases[1]],
    [-START_INVENTORY, short],
  ];
  const curves = cases.map((point, index) => ({
    label: `Case ${index + 1}: ${riskAversionName(point)}`,
    value: point.inventoryCurve,
  }));
  return [
    {
      charts: starts.map(([start, { inventoryCurve }], index) =>
        inventoryChart(
          `(${'ab'[index]}) Trading curve from q₀ = ${start}, ${market}`,
          'shares',
          [{ label: 'mean ± one standard deviation', value: inventoryCurve }],
          true,
        ),
      ),
      caption: 'The mean position ends below zero, since the clearing fee β = 0.03 pays a short position.',
      data: tableOf(starts.flatMap(([start, point]) => curveRows({ start }, point.inventoryCurve, undefined))),
    },
    {
      charts: [{ ...inventoryChart(`Trading curves by risk aversion, ${market}`, 'shares', curves, false), ...SINGLE }],
      caption: [`From q₀ = ${START_INVENTORY}, with β = 0.03.`, ...runNotes(cases, riskAversionName)].join(' '),
      data: frontierTables({ points: cases }).inventory,
    },
  ];
}

function frontierFigure({ long }: MarketRuns): PaperFigure {
  const points = long.filter(({ riskAversion }) => FRONTIER_SWEEP.includes(riskAversion));
  return {
    charts: [{ ...frontierChart('Efficient frontier, without impact', points), ...SINGLE }],
    caption: `From q₀ = ${START_INVENTORY}. Bars are ${ERROR_BAR_WIDTH} standard errors on each side. The paper does not list its values of γ.`,
    data: frontierTables({ points }).summary,
  };
}

function profitFigure({ strategies }: MarketRuns, market: string, caption: string): PaperFigure {
  const outcomes = strategies.map((value, index) => ({ label: `${PAPER_STRATEGIES[index]} strategy`, value }));
  return {
    charts: [{ ...profitChart(`Profit of the two strategies, ${market}`, outcomes), ...SINGLE }],
    caption,
    data: simulationTables({ strategies: [...strategies] }).histogram,
  };
}

/** Figures 1 to 11, in order. */
export function paperFigures({ plain, impact }: PaperRuns): PaperFigure[] {
  return [
    ...pathFigures(plain, 'without impact'),
    ...tradingCurveFigures(plain, 'without impact'),
    frontierFigure(plain),
    profitFigure(plain, 'without impact', 'The paths of Table 1.'),
    ...pathFigures(impact, 'with impact'),
    ...tradingCurveFigures(impact, 'with impact'),
    profitFigure(
      impact,
      'after the cost of impact',
      "The paths of Table 2. This is profit after impact, which lies below the paper's by what impact costs the position.",
    ),
  ];
}
