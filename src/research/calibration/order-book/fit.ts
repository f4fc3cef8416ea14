import type { BookScales, BookTerm, OrderBookFit } from '../../../models/core/order-book.js';
import { BEHIND, FEATURES, INSIDE, TOUCH, ZONES } from '../../../models/order-book/features.js';
import { TickGrid } from '../../../quoting/venue/tick-grid.js';
import { FOLDS, foldsWithout } from './blocks.js';
import { type Design, predict } from './design.js';
import { markOutFitter } from './mark-out-fit.js';
import type { ProbeFill } from './probes.js';
import { fitRate } from './rate-fit.js';
import { rounded } from './scales.js';

/** A zone is quoted only if probes filled there at so many different times, and a level only if at so many. */
const MIN_ZONE_FILLS = 50;
const MIN_LEVEL_FILLS = 20;
/** A new order's margin, in standard errors of a fitted mark-out, and at least in typical spreads. */
const MARGIN_IN_ERRORS = 0.5;
const MIN_MARGIN = 0.02;
/** A message's cost, in typical spreads per mean time between trades. */
const MESSAGE_COST = 0.0025;
/** The share of what the front of the queue earns that waiting in it is worth. */
const QUEUE_VALUE = 0.2;

/** Weights by feature. A zone that is not quoted has no rate. */
export interface Weights {
  readonly markOut: Float64Array;
  readonly rates: readonly (Float64Array | undefined)[];
}

export interface Fitted {
  readonly weights: Weights;
  readonly fit: OrderBookFit;
}

export interface Fits {
  readonly whole: Fitted;
  /** By fold, the fit to all the others. */
  readonly heldOut: readonly Fitted[];
}

/** At how many different times some of these fills came. Probes at several levels fill on the same trade. */
export function fillTimes(fills: readonly ProbeFill[]): number {
  return new Set(fills.map((fill) => fill.filledAt)).size;
}

/** The levels, of those probed, at which enough is known to quote. */
export function quotableLevels({ fills }: Design, probed: readonly number[]): number[] {
  const known = ZONES.map(
    (_, zone) => fillTimes(fills.samples.filter((_, row) => fills.zones[row] === zone)) >= MIN_ZONE_FILLS,
  );
  return probed.filter(
    (level) =>
      known[zoneOfLevel(level)] && fillTimes(fills.samples.filter((fill) => fill.level === level)) >= MIN_LEVEL_FILLS,
  );
}

/** Fits all the data, and the data without each fold. `levels` are in ticks. */
export function fitBook(design: Design, scales: BookScales, levels: readonly number[], markOutHorizon: number): Fits {
  const fitMarkOut = markOutFitter(design.fills);
  const weightsOf = (left: number | undefined, start?: Weights): Weights => ({
    markOut: fitMarkOut(foldsWithout(left)),
    rates: ZONES.map((_, zone) =>
      levels.some((level) => zoneOfLevel(level) === zone)
        ? fitRate(design, zone, foldsWithout(left), start?.rates[zone])
        : undefined,
    ),
  });
  const whole = weightsOf(undefined);
  const heldOut = foldsWithout(undefined).map((fold) => weightsOf(fold, whole));
  const grid = new TickGrid(scales.tickSize);
  const { typicalSpread, timeScale } = scales;
  const settings = {
    ...scales,
    markOutHorizon,
    levels: levels.map((level) => grid.price(level)),
    margin: rounded(Math.max(MIN_MARGIN * typicalSpread, MARGIN_IN_ERRORS * markOutError(design, heldOut)), 2),
    messageCost: rounded((MESSAGE_COST * typicalSpread) / timeScale, 2),
    queueValue: QUEUE_VALUE,
  };
  const fitted = (weights: Weights): Fitted => ({ weights, fit: { ...settings, terms: termsOf(design, weights) } });
  return { whole: fitted(whole), heldOut: heldOut.map(fitted) };
}

/** The fit with every fill rate multiplied by a factor. */
export function withRatesScaled(fit: OrderBookFit, factor: number): OrderBookFit {
  const [others, constant] = [fit.terms.slice(0, -1), fit.terms[fit.terms.length - 1]];
  const scaled = (zone: (typeof ZONES)[number]): number =>
    constant[zone] === 0 ? 0 : rounded(constant[zone] + Math.log(factor), 4);
  return {
    ...fit,
    terms: [...others, { ...constant, inside: scaled('inside'), touch: scaled('touch'), behind: scaled('behind') }],
  };
}

function zoneOfLevel(level: number): number {
  return level < 0 ? INSIDE : level === 0 ? TOUCH : BEHIND;
}

/** The standard error of a fitted mark-out, by the jackknife over folds, as a root mean square over the fills. */
function markOutError({ fills }: Design, heldOut: readonly Weights[]): number {
  let squares = 0;
  for (let row = 0; row < fills.samples.length; row++) {
    const values = heldOut.map(({ markOut }) => predict(fills, row, markOut));
    const mean = values.reduce((sum, value) => sum + value, 0) / FOLDS;
    for (const value of values) squares += (value - mean) ** 2;
  }
  return Math.sqrt((squares * (FOLDS - 1)) / FOLDS / fills.samples.length);
}

/** The constant, which a fit must have, comes last: a preset that is cut short is then refused. */
function termsOf({ ranges }: Design, { markOut, rates }: Weights): BookTerm[] {
  const [constant, ...others] = FEATURES.map((feature, i): BookTerm => {
    const [inside, touch, behind] = rates.map((rate) => rounded(rate?.[i] ?? 0, i === 0 ? 4 : 3));
    return { feature, ...ranges[i], markOut: rounded(markOut[i]), inside, touch, behind };
  });
  return [...others.filter((term) => term.markOut !== 0 || ZONES.some((zone) => term[zone] !== 0)), constant];
}
