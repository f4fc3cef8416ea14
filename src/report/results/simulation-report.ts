import type { SimulationRequest } from '../../contract/generated/volquote/v1/simulation.js';
import type {
  SamplePoint,
  SimulationResult,
  StrategyResult,
} from '../../contract/generated/volquote/v1/simulation_result.js';
import { chartSvg } from '../charts/chart.js';
import type { Chart } from '../charts/chart-spec.js';
import type { Html } from '../html.js';
import { facts, figure, figureGrid, notes, pageHtml, paragraph, section } from '../page.js';
import { tableHtml } from '../table.js';
import { inventoryChart, type Labelled, pathChart, pathLine, profitChart, quotesChart } from './experiment-charts.js';
import { simulationConclusion } from './experiment-conclusion.js';
import { describeRun, outcomeTable, simulationNotes, strategyName, tailTable } from './experiment-summary.js';

const OUTCOME_CAPTION =
  'Means over all paths, ± one standard error. Every strategy meets the same markets, so the differences are taken path by path. The objective is revenue less the clearing fee and the risk penalty.';
const BAND_CAPTION = 'The band is one standard deviation over paths on each side of the mean.';

function labelled<Value>(
  strategies: readonly StrategyResult[],
  read: (result: StrategyResult) => Value | undefined,
): Labelled<Value>[] {
  return strategies.map((result) => ({ label: strategyName(result), value: read(result) }));
}

function distributionFigures({ strategies }: SimulationResult, stockName: string): Html {
  const outcomes = labelled(strategies, (result) => result);
  const stock = labelled(strategies, ({ inventoryCurve }) => inventoryCurve);
  const option = labelled(strategies, (result) => result.option?.inventoryCurve);
  return figureGrid(
    figure(chartSvg(profitChart('Distribution of profit', outcomes))),
    figure(chartSvg(inventoryChart(`${stockName} over time`, 'units', stock, true)), BAND_CAPTION),
    strategies[0].option &&
      figure(chartSvg(inventoryChart('Option inventory over time', 'options', option, true)), BAND_CAPTION),
  );
}

/** The first sample path. A chart with nothing to show, such as the spread of a leg that is not quoted, is left out. */
function pathCharts({ strategies }: SimulationResult, stockName: string): Chart[] {
  const paths = strategies.map((result) => ({ name: strategyName(result), points: result.samplePaths[0].points }));
  const has = (points: readonly SamplePoint[], ...fields: (keyof SamplePoint)[]): boolean =>
    points.some((point) => fields.some((field) => point[field] !== undefined));
  const compared = (title: string, label: string, field: keyof SamplePoint): Chart[] => {
    const lines = paths.flatMap(({ name, points }) => (has(points, field) ? [pathLine(points, field, name)] : []));
    return lines.length === 0 ? [] : [pathChart(title, label, lines)];
  };
  const quotes = paths.flatMap(({ name, points }) => [
    ...(has(points, 'bid', 'ask') ? [quotesChart(`Stock quotes: ${name}`, points, 'stock', name)] : []),
    ...(has(points, 'optionBid', 'optionAsk') ? [quotesChart(`Option quotes: ${name}`, points, 'option', name)] : []),
  ]);
  const [{ points }] = paths;
  return [
    ...quotes,
    ...(paths.some((path) => has(path.points, 'bid', 'ask'))
      ? []
      : [pathChart('Stock mid', 'Price', [pathLine(points, 'mid')])]),
    pathChart('Variance of the mid', 'Variance (price² per time unit)', [pathLine(points, 'variance')]),
    ...compared(stockName, 'Position (units)', 'inventory'),
    ...compared('Option inventory', 'Position (options)', 'optionInventory'),
    ...compared('Revenue so far', 'Revenue (money)', 'revenue'),
    ...compared('Stock spread', 'Spread (price)', 'spread'),
    ...compared('Option spread', 'Spread (price)', 'optionSpread'),
  ];
}

export function simulationReport(result: SimulationResult, spec: SimulationRequest): string {
  const stockName = spec.variant === 'VARIANT_OPTION_HEDGED' ? 'Hedge' : 'Inventory';
  const hasPath = result.strategies.every(({ samplePaths }) => samplePaths.length > 0);
  return pageHtml({
    title: 'Simulation',
    subtitle: describeRun(spec),
    conclusion: simulationConclusion(result),
    body: [
      notes(simulationNotes(result)),
      section(
        'Outcome',
        tableHtml(outcomeTable(result, spec), OUTCOME_CAPTION),
        distributionFigures(result, stockName),
      ),
      section(
        'Tails of profit',
        tableHtml(tailTable(result), 'The mean of the worst paths is the expected shortfall.'),
      ),
      hasPath &&
        section(
          'One path',
          paragraph(
            `The first path of the run, with ${spec.venue ? 'the quotes after the venue rules' : 'the model quotes: no venue rule applies'}. A gap in a line is a side that was not quoted.`,
          ),
          figureGrid(pathCharts(result, stockName).map((chart) => figure(chartSvg(chart)))),
        ),
      section('Request', facts(spec)),
    ],
  });
}
