import * as Plot from '@observablehq/plot';
import type { Chart, Dot, Series } from './chart-spec.js';

/** The series without what its axes cannot show. A line keeps a gap there. */
export function drawable(series: Series, { x, y }: Chart): Series {
  const onX = (value: number): boolean => Number.isFinite(value) && (!x.log || value > 0);
  const onY = (value: number | undefined): boolean => Number.isFinite(value) && (!y.log || (value ?? 0) > 0);
  switch (series.kind) {
    case 'line': {
      const points = series.points.filter((point) => onX(point.x));
      return { ...series, points: points.map((point) => (onY(point.y) ? point : { x: point.x, y: undefined })) };
    }
    case 'dots': {
      const points = series.points.filter((dot) => onX(dot.x) && onY(dot.y));
      const withBars = points.map((dot) => ({
        ...dot,
        xError: onX(dot.x - (dot.xError ?? 0)) ? dot.xError : undefined,
        yError: onY((dot.y ?? 0) - (dot.yError ?? 0)) ? dot.yError : undefined,
      }));
      return { ...series, points: withBars };
    }
    case 'band':
      return { ...series, points: series.points.filter((point) => onX(point.x) && onY(point.low) && onY(point.high)) };
    case 'histogram':
      return { ...series, bins: series.bins.filter((bin) => onX(bin.from) && onY(bin.height)) };
    case 'rule':
      return series;
  }
}

function barEnds(dot: Dot, along: 'x' | 'y'): number[] {
  const error = dot[`${along}Error`] ?? 0;
  return [(dot[along] ?? 0) - error, (dot[along] ?? 0) + error];
}

/** The values that an axis has to reach. */
export function extentOf(series: Series, along: 'x' | 'y'): number[] {
  switch (series.kind) {
    case 'line':
      return series.points.flatMap((point) => point[along] ?? []);
    case 'dots':
      return series.points.flatMap((dot) => barEnds(dot, along));
    case 'band':
      return series.points.flatMap(({ x, low, high }) => (along === 'x' ? x : [low, high]));
    case 'histogram':
      return series.bins.flatMap(({ from, to, height }) => (along === 'x' ? [from, to] : height));
    case 'rule':
      return [series[along] ?? []].flat();
  }
}

/** `floor` is the lowest value of the y axis, which bars stand on. */
export function marksOf(series: Series, color: string, floor: number): Plot.Markish[] {
  const stroke = { stroke: color, strokeWidth: 1.6 };
  const dashed = { ...stroke, strokeDasharray: '5 4' };
  switch (series.kind) {
    case 'line': {
      const curve = series.step ? 'step-after' : 'linear';
      return [Plot.line(series.points, { x: 'x', y: 'y', curve, ...(series.dashed ? dashed : stroke) })];
    }
    case 'band':
      return [
        Plot.areaY(series.points, { x: 'x', y1: 'low', y2: 'high', fill: color, fillOpacity: series.opacity ?? 0.14 }),
      ];
    case 'dots': {
      if (series.pointing !== undefined) {
        const rotate = series.pointing === 'up' ? 0 : 180;
        return [Plot.dot(series.points, { x: 'x', y: 'y', symbol: 'triangle', rotate, fill: 'currentColor', r: 3.5 })];
      }
      const end = (along: 'x' | 'y', side: number) => (dot: Dot) => barEnds(dot, along)[side];
      return [
        Plot.ruleX(series.points, { x: 'x', y1: end('y', 0), y2: end('y', 1), stroke: color }),
        Plot.ruleY(series.points, { y: 'y', x1: end('x', 0), x2: end('x', 1), stroke: color }),
        Plot.dot(series.points, { x: 'x', y: 'y', fill: color, r: 3 }),
      ];
    }
    case 'histogram': {
      const outline = series.bins.flatMap(({ from, to, height }) => [
        [from, height],
        [to, height],
      ]);
      return [
        Plot.areaY(outline, { x: '0', y1: floor, y2: '1', fill: color, fillOpacity: 0.16 }),
        Plot.line(outline, stroke),
      ];
    }
    case 'rule':
      return [series.x === undefined ? Plot.ruleY([series.y], dashed) : Plot.ruleX([series.x], dashed)];
  }
}
