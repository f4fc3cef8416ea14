import { type Axis, refineAxis } from './grid/axis.js';
import { type Factor, impactFactor, varianceFactor } from './grid/factors.js';
import type { Pass } from './pass.js';
import type { ExactStockProblem } from './problem.js';
import { cellRatios, type Resolution, type Span, smoothingRatio } from './resolution.js';
import { interpolationErrors } from './roughness.js';
import { layersWithin, type Surface } from './surface.js';

/** No pass will agree with one whose interpolation errs by this many tolerances, so its grid is adapted first. */
const TOO_ROUGH = 4;
const MAX_ADAPTATION = 4;
/** Spans are cut from the end, each this many times earlier than the last, and then joined where that costs little. */
const SPAN_RATIO = 2;
const MAX_SPANS = 24;
/** A change of grid costs time and a little accuracy, so it must save this share of the work on either side. */
const LEAST_SAVING = 0.1;

/** The error of interpolation in each cell over a span of time, and the number of layers in it. */
interface Roughness extends Span {
  readonly inVariance: readonly number[];
  readonly inImpact: readonly number[];
  readonly layers: number;
}

/**
 * Narrows only the cells in which the inventories up to `reach` are rough, and lowers the floor on steps if it held
 * back a pass that is meant to resolve them all. Gives nothing if the pass is smooth enough there to be checked.
 */
export function adapt(problem: ExactStockProblem, pass: Pass, reach: number): Resolution | undefined {
  const { resolution, parts, forcedShare } = pass;
  const whole = parts.map(({ surface }, i) => roughnessOf(resolution.spans[i], surface, reach));
  const worst = Math.max(0, ...whole.flatMap(({ inVariance, inImpact }) => [...inVariance, ...inImpact]));
  if (!(worst > TOO_ROUGH * problem.tolerance)) return undefined;
  const divisible = parts.length === 1 && problem.maxImpact === 0 && problem.duration < Infinity;
  const spans = divisible ? divide(problem, resolution.spans[0], parts[0].surface, reach) : whole;
  const narrowed = (factor: Factor | undefined, axis: Axis, roughness: readonly number[]): Axis => {
    const ratios = cellRatios(axis, MAX_ADAPTATION, (cell) => narrowing(problem, roughness[cell]));
    return refineAxis(factor, axis, ratios, resolution.deviations);
  };
  const { stepping } = resolution;
  const shorter = forcedShare > 0 && reach === problem.limit ? MAX_ADAPTATION : 1;
  return {
    ...resolution,
    spans: spans.map(({ until, varianceAxis, impactAxis, inVariance, inImpact }) => ({
      until,
      varianceAxis: narrowed(
        varianceFactor(problem),
        varianceAxis,
        spans.length > 1 ? widened(inVariance) : inVariance,
      ),
      impactAxis: narrowed(impactFactor(problem), impactAxis, inImpact),
    })),
    stepping: { ...stepping, leastShare: stepping.leastShare / shorter },
  };
}

/** A front has a sharp edge, which at the end of a span may stop just inside a cell that looks smooth. */
function widened(roughness: readonly number[]): number[] {
  return roughness.map((_, cell) => Math.max(...roughness.slice(Math.max(cell - 1, 0), cell + 2)));
}

function narrowing(problem: ExactStockProblem, roughness: number | undefined): number {
  return Math.min(Math.max(smoothingRatio(problem, roughness), 1), MAX_ADAPTATION);
}

function roughnessOf(span: Span, surface: Surface, reach: number): Roughness {
  return {
    ...span,
    inVariance: interpolationErrors(surface, 'varianceAxis', reach),
    inImpact: interpolationErrors(surface, 'impactAxis', reach),
    layers: surface.slopes.times.length,
  };
}

/** A front passes each variance at another time, so at any one time only a few cells need to be narrow. */
function divide(problem: ExactStockProblem, span: Span, surface: Surface, reach: number): Roughness[] {
  const { times } = surface.slopes;
  const cost = ({ inVariance, layers }: Roughness): number =>
    layers * inVariance.reduce((cells, roughness) => cells + narrowing(problem, roughness), 0);
  const ends = [span.until];
  for (let end = times[times.length - 1] / SPAN_RATIO; end > times[2] && ends.length < MAX_SPANS; end /= SPAN_RATIO) {
    ends.unshift(end);
  }
  const spans: Roughness[] = [];
  ends.forEach((until, index) => {
    const slopes = layersWithin(surface.slopes, ends[index - 1] ?? 0, until);
    const later = roughnessOf({ ...span, until }, { ...surface, slopes }, reach);
    const earlier = spans.at(-1);
    const joined = earlier && {
      ...later,
      inVariance: later.inVariance.map((roughness, cell) => Math.max(roughness, earlier.inVariance[cell])),
      layers: earlier.layers + later.layers,
    };
    if (joined && cost(earlier) + cost(later) > (1 - LEAST_SAVING) * cost(joined)) spans[spans.length - 1] = joined;
    else spans.push(later);
  });
  return spans;
}
