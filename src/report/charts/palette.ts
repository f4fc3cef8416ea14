import type { Strategy } from '../../models/benchmarks.js';

/** Mid tones, which read on light and dark pages. */
const PALETTE = ['#3b76d9', '#e07b1a', '#1a9e77', '#d6455d', '#9467d0', '#8a8f98', '#2ab0c9', '#a6761d'];

export const PALETTE_SIZE = PALETTE.length;
/** The grey of whatever belongs to the market, and to no strategy. */
export const MARKET_COLOR = 5;

const STRATEGY_COLORS: Record<Strategy, number> = {
  closed_form: 0,
  asymptotic: 1,
  exact: 2,
  symmetric: 4,
  avellaneda_stoikov: 3,
  inactive: 7,
};

/** A strategy has one place in the palette, in every chart of every report. Any other name has none. */
export function strategyColor(name: string | undefined): number | undefined {
  return name !== undefined && Object.hasOwn(STRATEGY_COLORS, name) ? STRATEGY_COLORS[name as Strategy] : undefined;
}

export function paletteColor(place: number): string {
  return PALETTE[place % PALETTE_SIZE];
}
