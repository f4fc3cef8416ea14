import type {
  CalibrationResult,
  IntensityFit,
  ParameterEstimates,
  VarianceFit,
} from '../../contract/generated/volquote/v1/calibration.js';
import { chartSvg } from '../charts/chart.js';
import type { Series } from '../charts/chart-spec.js';
import { MARKET_COLOR } from '../charts/palette.js';
import type { Html } from '../html.js';
import { inProse, showEstimate, showNumber } from '../numbers.js';
import { figure, figureGrid, notes, pageHtml, paragraph, section } from '../page.js';
import { tableHtml } from '../table.js';
import { dataSection, describeData, roundedFacts, tradingTimeAxis } from './data-section.js';
import { orderBookSections } from './order-book-section.js';

const VARIANCE_UNIT = 'price² / s';
const PARAMETERS: readonly (readonly [keyof ParameterEstimates, symbol: string, unit: string])[] = [
  ['arrivalRate', 'A', '1 / s'],
  ['arrivalDecay', 'k', '1 / price'],
  ['longRunVariance', 'α', VARIANCE_UNIT],
  ['variance', 'ν', VARIANCE_UNIT],
  ['meanReversion', 'θ', '1 / s'],
  ['volOfVariance', 'ξ', 'price / s'],
  ['correlation', 'ρ', ''],
  ['impact', 'η', 'price'],
];

/** An order-book fit takes the place of these. */
const FLOW_PARAMETERS: readonly string[] = ['arrivalRate', 'arrivalDecay', 'impact'];

const withRSquared = (value: number | undefined): string =>
  value === undefined ? '' : ` R² is ${showNumber(value, 3)}.`;

function estimatesSection({ diagnostics, orderBookCheck }: CalibrationResult): Html {
  const shown = PARAMETERS.filter(([name]) => orderBookCheck === undefined || !FLOW_PARAMETERS.includes(name));
  const estimates = shown.map(([name]) => diagnostics?.estimates?.[name]);
  const rows = shown.map(([name, symbol, unit], index) => {
    const { value, standardError, identified } = estimates[index] ?? {};
    return [`${name} (${symbol})`, showEstimate(value, standardError), unit, identified];
  });
  const reasons = new Set(estimates.flatMap((estimate) => estimate?.note || []));
  return section(
    'Estimates',
    tableHtml({ columns: ['Parameter', 'Value ± standard error', 'Unit', 'Identified'], rows }),
    [...reasons].map(paragraph),
  );
}

function intensityFigure({ curve, method, ordersFitted, rSquared }: IntensityFit, orders: number): Html {
  const chart = chartSvg({
    title: 'Orders by distance',
    x: { label: 'Distance from the mid (price)', zero: true },
    y: { label: 'Orders that reach it (1 / s, each side)', log: true },
    series: [
      { kind: 'dots', label: 'Observed', points: curve.map((point) => ({ x: point.distance, y: point.observedRate })) },
      { kind: 'line', label: 'A exp(−kδ)', points: curve.map((point) => ({ x: point.distance, y: point.fittedRate })) },
    ],
  });
  return figure(chart, `Fitted to ${ordersFitted} of ${orders} orders (${method}).${withRSquared(rSquared)}`);
}

function varianceFigures(fit: VarianceFit, { model, data }: CalibrationResult): Html[] {
  const { signature, autocovariance } = fit;
  const time = tradingTimeAxis(data);
  const y = { label: `Variance (${VARIANCE_UNIT})`, zero: true };
  const alpha: Series = { kind: 'rule', label: 'α', y: model?.longRunVariance, color: MARKET_COLOR };
  const path = chartSvg({
    title: 'Variance over time',
    x: time.axis,
    y,
    series: [
      { kind: 'line', label: 'ν', points: fit.path.map((point) => ({ x: time.place(point.time), y: point.variance })) },
      alpha,
    ],
  });
  const byInterval = chartSvg({
    title: 'Variance by sampling interval',
    x: { label: 'Interval (s)', log: true },
    y,
    series: [
      { kind: 'dots', label: 'Noise removed', points: signature.map((at) => ({ x: at.interval, y: at.corrected })) },
      { kind: 'line', label: 'Plain', points: signature.map((at) => ({ x: at.interval, y: at.plain })) },
      alpha,
    ],
  });
  const figures = [
    figure(path, `Tracked from earlier moves, with a half-life of ${showNumber(fit.halfLife, 3)} s.`),
    figure(
      byInterval,
      `α is measured at ${showNumber(fit.interval, 3)} s. Long intervals have few moves, and scatter.`,
    ),
  ];
  if (autocovariance.length === 0) return figures;
  const reversion = chartSvg({
    title: 'Mean reversion of the variance',
    x: { label: 'Lag (s)', zero: true },
    y: { label: 'Autocovariance (price⁴ / s²)', zero: true },
    series: [
      { kind: 'dots', label: 'Observed', points: autocovariance.map(({ lag, observed }) => ({ x: lag, y: observed })) },
      { kind: 'line', label: 'Fitted', points: autocovariance.map(({ lag, fitted }) => ({ x: lag, y: fitted })) },
    ],
  });
  return [...figures, figure(reversion, `Its decay gives θ, and its level ξ.${withRSquared(fit.rSquared)}`)];
}

function conclusionOf({ model, diagnostics }: CalibrationResult): string {
  const shown = (value: number): string => inProse(showNumber(value, 2));
  const { arrivalRate = 0, arrivalDecay = 1, longRunVariance = 0 } = model ?? {};
  const count = diagnostics?.warnings.length ?? 0;
  const caution = count === 0 ? 'Only' : `Read the ${count === 1 ? 'warning' : `${count} warnings`} below; only`;
  return (
    `The mid moves about ${shown(Math.sqrt(60 * longRunVariance))} in a minute, and a quote ${shown(1 / arrivalDecay)} ` +
    `from it is reached about ${shown((3600 * arrivalRate) / Math.E)} times an hour. ` +
    `${caution} a backtest on later days can say whether quoting there pays.`
  );
}

export function calibrationReport(result: CalibrationResult): string {
  const { variant, method, model, state, venue, tracking, diagnostics, data, orderBookCheck: check } = result;
  const { intensityFit, varianceFit, orders = 0, typicalPosition, unwindTime } = diagnostics ?? {};
  return pageHtml({
    title: 'Calibration',
    subtitle: describeData(data),
    conclusion: check?.summary ?? conclusionOf(result),
    body: [
      notes(diagnostics?.warnings ?? []),
      check && model?.orderBook && orderBookSections(check, model.orderBook),
      estimatesSection(result),
      section(
        'Fits',
        figureGrid(
          check === undefined && intensityFit && intensityFigure(intensityFit, orders),
          varianceFit && varianceFigures(varianceFit, result),
        ),
      ),
      section(
        'Preset and last state',
        paragraph(
          `The model expects a typical position of ${showNumber(typicalPosition)}, which falls to 1/e of itself in ` +
            `${showNumber(unwindTime, 3)} s.`,
        ),
        roundedFacts({
          variant,
          method,
          model: { ...model, orderBook: { ...model?.orderBook, terms: undefined } },
          venue,
          tracking,
          state,
        }),
      ),
      dataSection(data),
    ],
  });
}
