import type * as PlotLibrary from '@observablehq/plot';
import { layOutAxis } from '../../report/charts/chart-axis.js';
import { paletteColor } from '../../report/charts/palette.js';
import { SMILE_COLORS, type Smile } from '../../report/portfolio/chain-view.js';
import { element } from '../dom.js';

/** Its bundle is loaded by the page, as a global. */
declare const Plot: typeof PlotLibrary;

const HEIGHT = 280;
const CHARACTER_WIDTH = 7.2;
/** The axis spans the mids and this share of them beyond, so that it holds still while the quotes move. */
const MARGIN = 0.06;
const LINES = ['ask', 'mid', 'bid'] as const;

export function smileLegend(): HTMLElement[] {
  return LINES.map((line) => {
    const swatch = element('span', { className: 'swatch' });
    swatch.style.color = paletteColor(SMILE_COLORS[line]);
    return element('span', {}, swatch, line === 'mid' ? 'the smile' : `our ${line}`);
  });
}

/** Implied volatility against strike. A side that is withheld, or that has no volatility, leaves a gap. */
export function smileChart({ title, points }: Smile, width: number): Element {
  const strikes = points.map(({ strike }) => strike);
  const heights = points.flatMap(({ mid, bid = mid, ask = mid }) => [bid, ask, mid * (1 - MARGIN), mid * (1 + MARGIN)]);
  const label = 'Implied volatility (%)';
  const y = layOutAxis({ label }, heights, HEIGHT, () => 40);
  const marginLeft = 36 + y.longestLabel * CHARACTER_WIDTH;
  const x = layOutAxis({ label: 'Strike' }, strikes, width - marginLeft, (length) => 24 + length * CHARACTER_WIDTH);
  const labelled = { labelAnchor: 'center', labelArrow: 'none', inset: 8 } as const;
  return Plot.plot({
    ...{ width, height: HEIGHT, marginLeft, marginTop: 8, marginBottom: 42, marginRight: 20 },
    ariaLabel: `Smile of ${title}`,
    style: { fontSize: '12px' },
    x: { ...x.scale, ...labelled, label: 'Strike' },
    y: { ...y.scale, ...labelled, label },
    marks: LINES.map((line) => {
      const channels = { x: strikes, y: points.map((point) => point[line]) };
      const color = paletteColor(SMILE_COLORS[line]);
      const strokeDasharray = line === 'mid' ? '5 4' : undefined;
      return [
        Plot.line(strikes, { ...channels, stroke: color, strokeWidth: 2, strokeDasharray, ariaDescription: line }),
        Plot.dot(strikes, { ...channels, fill: color, r: line === 'mid' ? 1.5 : 3 }),
      ];
    }),
  });
}
