import type * as PlotLibrary from '@observablehq/plot';
import type { Quote } from '../contract/generated/volquote/v1/quote.js';
import { layOutAxis } from '../report/charts/chart-axis.js';
import { paletteColor } from '../report/charts/palette.js';
import { element } from './dom.js';
import type { Leg } from './setup-panel.js';

/** Its bundle is loaded by the page, as a global. */
declare const Plot: typeof PlotLibrary;

export const METHODS = ['closed_form', 'asymptotic', 'exact'] as const;
export type Method = (typeof METHODS)[number];

/** In orders: the chart shows this much on each side, or as far as the position. */
const USUAL_REACH = 10;
const MAX_POINTS_A_SIDE = 25;
/** The other methods' quotes often lie on the asymptotic ones, so those are drawn wider, underneath. */
const LINE_WIDTHS: Record<Method, number> = { closed_form: 2, asymptotic: 5, exact: 2 };
const HEIGHT = 340;
const CHARACTER_WIDTH = 7.2;

/** One method's quotes at each position of a sweep. */
export interface Curve {
  readonly method: Method;
  readonly quotes: readonly (Quote | undefined)[];
}

/** The positions at which a leg is charted: whole orders from its target, within its limit. */
export function sweepOf({ position, target = 0, orderSize, maxOrders }: Leg): number[] {
  const reach = Math.min(maxOrders, Math.max(USUAL_REACH, Math.ceil(Math.abs(position - target) / orderSize)));
  const side = Math.min(reach, MAX_POINTS_A_SIDE);
  return Array.from({ length: 2 * side + 1 }, (_, index) =>
    Number((target + Math.round(((index - side) * reach) / side) * orderSize).toPrecision(12)),
  );
}

export function swatch(method: Method): HTMLElement {
  const line = element('span', { className: 'swatch' });
  line.style.color = paletteColor(METHODS.indexOf(method));
  return element('span', {}, line, method);
}

export function legend(): HTMLElement[] {
  return [...METHODS.map(swatch), element('span', { className: 'hint' }, 'Asks are solid, bids dashed, the mid grey.')];
}

/** Bid and ask prices against the position. A side that is not quoted leaves a gap. */
export function quoteChart(leg: Leg, curves: readonly Curve[], width: number): Element {
  const positions = sweepOf(leg);
  const widestFirst = [...curves].sort((a, b) => LINE_WIDTHS[b.method] - LINE_WIDTHS[a.method]);
  const lines = widestFirst.flatMap(({ method, quotes }) =>
    (['ask', 'bid'] as const).map((side) => ({
      method,
      side,
      prices: quotes.map((quote) => quote?.[leg.name]?.[side]?.price),
    })),
  );
  const mids = curves.flatMap(({ quotes }) => quotes.flatMap((quote) => quote?.[leg.name]?.mid ?? [])).slice(0, 1);
  const prices = [...mids, ...lines.flatMap((line) => line.prices.flatMap((price) => price ?? []))];
  const name = leg.name === 'stock' ? 'Stock' : 'Option';
  const y = layOutAxis({ label: `${name} price` }, prices, HEIGHT, () => 40);
  const marginLeft = 36 + y.longestLabel * CHARACTER_WIDTH;
  const x = layOutAxis(
    { label: `${name} inventory` },
    positions,
    width - marginLeft,
    (characters) => 24 + characters * CHARACTER_WIDTH,
  );
  const labelled = { labelAnchor: 'center', labelArrow: 'none' } as const;
  const isInView = leg.position >= Math.min(...positions) && leg.position <= Math.max(...positions);
  return Plot.plot({
    ...{ width, height: HEIGHT, marginLeft, marginTop: 12, marginBottom: 42, marginRight: 16 },
    ariaLabel: `${name} quotes against inventory`,
    style: { fontSize: '12px' },
    x: { ...x.scale, ...labelled, label: `${name} inventory` },
    y: { ...y.scale, ...labelled, label: `${name} price`, inset: 8 },
    marks: [
      Plot.ruleX(isInView ? [leg.position] : [], { strokeOpacity: 0.12, strokeWidth: 8 }),
      Plot.ruleY(mids, { strokeOpacity: 0.45 }),
      lines.map(({ method, side, prices }) =>
        Plot.line(positions, {
          x: positions,
          y: prices,
          stroke: paletteColor(METHODS.indexOf(method)),
          strokeWidth: LINE_WIDTHS[method],
          strokeDasharray: side === 'bid' ? '6 5' : undefined,
          ariaDescription: `${method} ${side}`,
        }),
      ),
    ],
  });
}
