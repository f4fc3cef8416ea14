import type { SimulationResult, StrategyResult } from '../../contract/generated/volquote/v1/simulation_result.js';
import type { Table } from '../table.js';
import { strategyName } from './experiment-summary.js';
import { curveRows, distributionColumns, type Row, tableOf, venueColumns } from './result-columns.js';

export const SIMULATION_TABLES = ['summary', 'tails', 'histogram', 'inventory', 'paths'] as const;

const PATH_COLUMNS = ['strategy', 'path', 'time', 'mid', 'bid', 'ask', 'spread', 'variance', 'inventory', 'revenue'];
const OPTION_PATH_COLUMNS = ['optionMid', 'optionBid', 'optionAsk', 'optionSpread', 'optionInventory'];

function summaryRow(result: StrategyResult): Row {
  const { profit, profitBeforeImpact, revenue, objective, finalInventory, inventoryValue, bidFills, askFills } = result;
  const { option, differenceFromFirst } = result;
  return {
    strategy: strategyName(result),
    averageSpread: result.averageSpread,
    ...distributionColumns({ profit, profitBeforeImpact, revenue, objective, finalInventory, inventoryValue }),
    ...distributionColumns({
      bidFills,
      askFills,
      'differenceFromFirst.profit': differenceFromFirst?.profit,
      'differenceFromFirst.objective': differenceFromFirst?.objective,
    }),
    cappedFraction: result.cappedFraction,
    outOfRangeFraction: result.outOfRangeFraction,
    ...(option && {
      nonPositiveFillFraction: result.nonPositiveFillFraction,
      'option.averageSpread': option.averageSpread,
      ...distributionColumns({
        'option.finalInventory': option.finalInventory,
        'option.bidFills': option.bidFills,
        'option.askFills': option.askFills,
        'option.positionGain': option.positionGain,
        'option.hedgeGain': option.hedgeGain,
      }),
    }),
    ...venueColumns(result),
  };
}

function tailRows(result: StrategyResult): Row[] {
  const strategy = strategyName(result);
  return (['profitQuantiles', 'expectedShortfall'] as const).flatMap((statistic) =>
    result[statistic].map(({ probability, value }) => ({ strategy, statistic, probability, value })),
  );
}

/** The first and last rows hold the paths outside the bins, so the counts add up to all paths. */
function histogramRows(result: StrategyResult): Row[] {
  if (result.profitHistogram === undefined) return [];
  const { start, binWidth, counts, below, above } = result.profitHistogram;
  const edge = (index: number): number | undefined =>
    index < 0 || index > counts.length ? undefined : start + index * binWidth;
  const strategy = strategyName(result);
  return [below, ...counts, above].map((paths, index) => ({ strategy, from: edge(index - 1), to: edge(index), paths }));
}

function pathRows(result: StrategyResult): Row[] {
  const strategy = strategyName(result);
  return result.samplePaths.flatMap(({ points }, index) =>
    points.map((point) => ({ strategy, path: index + 1, ...point })),
  );
}

export function simulationTables({
  strategies,
}: Pick<SimulationResult, 'strategies'>): Record<(typeof SIMULATION_TABLES)[number], Table> {
  const hasOption = strategies.some(({ option }) => option !== undefined);
  const inventory = strategies.flatMap((result) =>
    curveRows({ strategy: strategyName(result) }, result.inventoryCurve, result.option?.inventoryCurve),
  );
  return {
    summary: tableOf(strategies.map(summaryRow)),
    tails: tableOf(strategies.flatMap(tailRows)),
    histogram: tableOf(strategies.flatMap(histogramRows)),
    inventory: tableOf(inventory),
    paths: tableOf(strategies.flatMap(pathRows), [...PATH_COLUMNS, ...(hasOption ? OPTION_PATH_COLUMNS : [])]),
  };
}
