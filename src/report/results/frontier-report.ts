import type { FrontierRequest } from '../../contract/generated/volquote/v1/simulation.js';
import type { FrontierResult } from '../../contract/generated/volquote/v1/simulation_result.js';
import { chartSvg } from '../charts/chart.js';
import { PALETTE_SIZE } from '../charts/palette.js';
import type { Html } from '../html.js';
import { facts, figure, figureGrid, notes, pageHtml, section } from '../page.js';
import { tableHtml } from '../table.js';
import { ERROR_BAR_WIDTH, frontierChart, inventoryChart } from './experiment-charts.js';
import { frontierConclusion } from './experiment-conclusion.js';
import { describeRun, frontierNotes, frontierTable, riskAversionName } from './experiment-summary.js';

/** More curves than colours cannot be told apart. */
const CURVES_PER_CHART = PALETTE_SIZE;
const TABLE_CAPTION =
  'Means over all paths, ± one standard error. The inventory variance is that of what the position gained as prices moved. Each objective has its own risk aversion, so objectives do not compare across rows.';
const FLAT_CAPTION =
  'The run starts with no position to unwind, so without a drift or a clearing fee these means show only sampling noise.';

function tradingCurves(
  { points }: FrontierResult,
  field: 'inventoryCurve' | 'optionInventoryCurve',
  title: string,
  unit: string,
  caption: string | undefined,
): Html[] {
  const curves = points.flatMap((point) =>
    point[field] ? [{ label: riskAversionName(point), value: point[field] }] : [],
  );
  const figures: Html[] = [];
  for (let first = 0; first < curves.length; first += CURVES_PER_CHART) {
    figures.push(
      figure(chartSvg(inventoryChart(title, unit, curves.slice(first, first + CURVES_PER_CHART), false)), caption),
    );
  }
  return figures;
}

export function frontierReport(result: FrontierResult, spec: FrontierRequest): string {
  const stockTitle = spec.variant === 'VARIANT_OPTION_HEDGED' ? 'Hedge over time' : 'Trading curves';
  const { inventory, optionInventory } = spec.state ?? {};
  const caption =
    !optionInventory && (inventory ?? 0) === (spec.model?.targetInventory ?? 0) ? FLAT_CAPTION : undefined;
  const figures = figureGrid(
    figure(
      chartSvg(frontierChart('Revenue against risk', result.points)),
      `Bars are ${ERROR_BAR_WIDTH} standard errors on each side.`,
    ),
    tradingCurves(result, 'inventoryCurve', stockTitle, 'units', caption),
    tradingCurves(result, 'optionInventoryCurve', 'Option trading curves', 'options', caption),
  );
  return pageHtml({
    title: 'Efficient frontier',
    subtitle: describeRun(spec),
    conclusion: frontierConclusion(result),
    body: [
      notes(frontierNotes(result)),
      section('Outcome', figures, tableHtml(frontierTable(result), TABLE_CAPTION)),
      section('Request', facts(spec)),
    ],
  });
}
