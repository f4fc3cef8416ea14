import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { Html, html } from '../html.js';
import { layOutAxis } from './chart-axis.js';
import { drawable, extentOf, marksOf } from './chart-marks.js';
import type { Chart, Series } from './chart-spec.js';
import { paletteColor, strategyColor } from './palette.js';

const DEFAULT_WIDTH = 540;
const DEFAULT_HEIGHT = 340;
const FONT_SIZE = 12;
/** There is no layout engine here, so text is measured by a generous width for each character. */
const CHARACTER_WIDTH = 7.2;
const ROW_HEIGHT = 18;
const TITLE_HEIGHT = 26;
const SWATCH_WIDTH = 24;
const MARGIN_BOTTOM = 44;
const INSET = 6;

interface ColoredSeries {
  readonly series: Series;
  readonly color: string;
}

function colored(chart: Chart): ColoredSeries[] {
  const labels = [...new Set(chart.series.flatMap(({ label }) => label ?? []))];
  return chart.series.map((series) => {
    const place =
      strategyColor(series.label) ?? series.color ?? (series.label === undefined ? 0 : labels.indexOf(series.label));
    return { series: drawable(series, chart), color: paletteColor(place) };
  });
}

function swatch({ series, color }: ColoredSeries): Html {
  if (series.kind === 'dots' && series.pointing !== undefined) {
    return html`<path d="${series.pointing === 'up' ? 'M4 0h10l-5 -9z' : 'M4 -9h10l-5 9z'}"/>`;
  }
  if (series.kind === 'dots') return html`<circle cx="9" cy="-4" r="3.5" fill="${color}"/>`;
  if (series.kind === 'band' || series.kind === 'histogram') {
    return html`<rect y="-9" width="18" height="10" fill="${color}" fill-opacity="0.3"/>`;
  }
  const dashes = series.kind === 'rule' || series.dashed ? '5 2' : 'none';
  return html`<path d="M0 -4h18" stroke="${color}" stroke-width="2.5" stroke-dasharray="${dashes}"/>`;
}

/** Plot's own legends are HTML, so this one is drawn in rows under the title. */
function legendOf(all: readonly ColoredSeries[], width: number): { markup: Html[]; bottom: number } {
  const markup: Html[] = [];
  let [x, y] = [width, TITLE_HEIGHT - 6];
  for (const label of new Set(all.flatMap(({ series }) => series.label ?? []))) {
    const room = SWATCH_WIDTH + label.length * CHARACTER_WIDTH;
    if (x + room > width) [x, y] = [0, y + ROW_HEIGHT];
    const swatches = all.filter(({ series }) => series.label === label).map(swatch);
    markup.push(html`<g transform="translate(${x},${y})">${swatches}<text x="${SWATCH_WIDTH}">${label}</text></g>`);
    x += Math.ceil(room) + 10;
  }
  return { markup, bottom: y };
}

/** Each dot's text goes below and to the right, or else where it is clear of the frame, the dots and other texts. */
function dotTexts(all: readonly ColoredSeries[], plot: Plot.Plot): Html[] {
  const [start, end] = plot.scale('x')?.range ?? [];
  const [floor, top] = plot.scale('y')?.range ?? [];
  const dots = all
    .flatMap(({ series }) => (series.kind === 'dots' && series.points.some(({ text }) => text) ? series.points : []))
    .map(({ x, y, text }) => ({ x: plot.scale('x')?.apply(x), y: plot.scale('y')?.apply(y), text }));
  const taken = dots.map(({ x, y }) => ({ left: x - 3, right: x + 3, middle: y }));
  return dots.flatMap(({ x, y, text }) => {
    if (text === undefined) return [];
    const length = text.length * CHARACTER_WIDTH;
    const box = [x + 8, x - 8 - length]
      .flatMap((left) => [y + 13, y - 13].map((middle) => ({ left, right: left + length, middle })))
      .filter(({ left, right, middle }) => left > start && right < end && middle < floor && middle > top)
      .find(({ left, right, middle }) =>
        taken.every((other) => other.left > right || other.right < left || Math.abs(other.middle - middle) >= 12),
      );
    if (box === undefined) return [];
    taken.push(box);
    const [at, anchor] = box.left > x ? [box.left, 'start'] : [box.right, 'end'];
    return html`<text x="${at}" y="${box.middle + 4}" text-anchor="${anchor}">${text}</text>`;
  });
}

/** A chart as inline SVG, with its title, legend and axis labels. Its text takes the colour of the page's. */
export function chartSvg(chart: Chart): Html {
  const { title, width = DEFAULT_WIDTH, height = DEFAULT_HEIGHT } = chart;
  const all = colored(chart);
  const legend = legendOf(all, width);
  const marginTop = legend.bottom + ROW_HEIGHT;
  const floor = height - MARGIN_BOTTOM;
  const valuesOn = (along: 'x' | 'y'): number[] => all.flatMap(({ series }) => extentOf(series, along));
  const zero = chart.y.zero || all.some(({ series }) => series.kind === 'histogram');
  const y = layOutAxis({ ...chart.y, zero }, valuesOn('y'), floor - marginTop, () => 28);
  const marginLeft = Math.ceil(34 + y.longestLabel * CHARACTER_WIDTH);
  const x = layOutAxis(chart.x, valuesOn('x'), width - marginLeft, (characters) => 24 + characters * CHARACTER_WIDTH);
  const marginRight = Math.ceil(4 + (x.longestLabel * CHARACTER_WIDTH) / 2);
  const [lowest] = y.scale.domain as number[];
  const plot = Plot.plot({
    document: parseHTML('<!doctype html><html></html>').document,
    ...{ width, height, marginTop, marginRight, marginLeft, marginBottom: MARGIN_BOTTOM },
    x: { ...x.scale, inset: INSET },
    y: { ...y.scale, inset: INSET },
    marks: [Plot.frame({ strokeOpacity: 0.3 }), ...all.map(({ series, color }) => marksOf(series, color, lowest))],
  });
  const drawing = [...plot.children].filter(({ localName }) => localName !== 'style');
  return html`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" aria-label="${title}" fill="currentColor" font-family="system-ui, sans-serif" font-size="${FONT_SIZE}">
<text y="15" font-size="14" font-weight="600">${title}</text>${legend.markup}
<g text-anchor="middle">${drawing.map(({ outerHTML }) => new Html(outerHTML))}
<text x="${(marginLeft + width - marginRight) / 2}" y="${height - 6}">${x.label}</text>
<text transform="translate(13,${(marginTop + floor) / 2}) rotate(-90)">${y.label}</text></g>
${dotTexts(all, plot)}</svg>`;
}

/** An SVG file of charts side by side, on a white card so that it reads on any background. */
export function svgFile(charts: readonly Chart[]): string {
  const padding = 16;
  let width = padding;
  const panels = charts.map((chart) => {
    const left = width;
    width += (chart.width ?? DEFAULT_WIDTH) + padding;
    return html`<g transform="translate(${left},${padding})">${chartSvg(chart)}</g>\n`;
  });
  const height = Math.max(...charts.map((chart) => chart.height ?? DEFAULT_HEIGHT)) + 2 * padding;
  return html`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" color="#1c2430">
<title>${charts.map(({ title }) => title).join('; ')}</title>
<rect width="${width}" height="${height}" rx="8" fill="#fff"/>
${panels}</svg>
`.markup;
}
