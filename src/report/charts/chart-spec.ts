export interface Axis {
  /** The quantity and its unit. */
  readonly label: string;
  /** Points at or below zero are left out of a logarithmic axis. */
  readonly log?: boolean;
  /** Make the axis reach zero. */
  readonly zero?: boolean;
  /** The quantity is a count, so ticks are whole numbers. */
  readonly whole?: boolean;
  /** The values are 0, 1, 2 and so on, and these are their names. */
  readonly places?: readonly string[];
  readonly format?: (tick: number) => string;
}

/** A point with no `y` is a gap in its line. */
export interface Point {
  readonly x: number;
  readonly y: number | undefined;
}

export interface Dot extends Point {
  /** Half the length of each error bar. */
  readonly xError?: number;
  readonly yError?: number;
  /** Written beside the dot, where there is room. */
  readonly text?: string;
}

export interface BandPoint {
  readonly x: number;
  readonly low: number;
  readonly high: number;
}

export interface Bin {
  readonly from: number;
  readonly to: number;
  readonly height: number;
}

type Shape =
  | { readonly kind: 'line'; readonly points: readonly Point[]; readonly step?: boolean; readonly dashed?: boolean }
  | { readonly kind: 'band'; readonly points: readonly BandPoint[]; readonly opacity?: number }
  /** Dots that are `pointing` are triangles in the colour of the text. */
  | { readonly kind: 'dots'; readonly points: readonly Dot[]; readonly pointing?: 'up' | 'down' }
  | { readonly kind: 'histogram'; readonly bins: readonly Bin[] }
  /** A dashed line across the chart, at this x or this y. */
  | { readonly kind: 'rule'; readonly x?: number; readonly y?: number };

/** Series with one label share a colour and a legend entry. One with no label has no entry. */
export type Series = Shape & {
  readonly label?: string;
  /** A place in the palette, unless the label names a strategy. Default: the label's place in the legend, or the first. */
  readonly color?: number;
};

export interface Chart {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
  /** In pixels. The default suits two charts abreast. */
  readonly width?: number;
  readonly height?: number;
}

/** Pairs two columns into points. */
export function pointsOf(xs: readonly number[], ys: readonly (number | undefined)[]): Point[] {
  return xs.map((x, index) => ({ x, y: ys[index] }));
}
