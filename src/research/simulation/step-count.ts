import type { Strategy } from '../../models/benchmarks.js';
import { type Model, type OrderFlow, unitModel } from '../../models/core/model.js';
import { currentImpact } from '../../models/core/state.js';
import { expectedIntegratedVariance, meanVariance } from '../../models/core/variance.js';
import { venueRules } from '../../quoting/venue/venue-rules.js';
import type { ExperimentSpec } from './spec.js';

/** The paper's count, which is kept wherever it is enough. */
export const USUAL_STEPS = 200;
/** The least count leaves a bias of about 1.3%. A chosen one is this many times it, and the usual one at least this. */
const MARGIN = 2;
const USUAL_MARGIN = 1.6;
/** Steps in the time that a position takes to unwind, which is how long before the horizon the quotes relax. */
const STEPS_PER_UNWIND = 3;
/** The most that the variance or the impact should move in a step: its drift, and its standard deviation. */
const MAX_DRIFT = 0.03;
const MAX_DEVIATION = 0.2;
/** See `gridPace`. */
const MAX_EXCESS_VARIANCE = 0.05;
const STEPS_PER_CROSSING = 10;
/** Quotes that are renewed this many times for each order that reaches the mid are as good as continuous. */
const STEPS_PER_ARRIVAL = 2;
const STEPS_WITH_FEW_ARRIVALS = 1000;
/** The paper's scheme understates the variance of fills by λ dt, which is about 2% at this A dt. */
const FINE_PAPER_ARRIVALS = 0.05;

/** All that the length of a step depends on. */
export type Dynamics = Pick<ExperimentSpec, 'model' | 'state' | 'venue' | 'scheme'>;

export interface StepNeed {
  /** With fewer steps than this the results are visibly biased. */
  readonly least: number;
  /** What a longer step would miss, as a clause. */
  readonly cause: string;
  /** The count for a request that gives none. */
  readonly chosen: number;
}

/** Steps for each unit of time, and what calls for them. */
type Pace = readonly [rate: number, cause: string];

/** The rate at which the exact policy's limit, terminal cost and drift reshape its quotes near the horizon. */
function boundaryRate(model: Model, { arrivalRate, arrivalDecay: k, inventoryLimit }: OrderFlow): number {
  const fillRate = arrivalRate / Math.E;
  const width = inventoryLimit + 1;
  const fee = k * Math.abs(model.clearingFee);
  return Math.max(
    (0.75 * Math.PI ** 2 * fillRate) / width ** 2,
    (2 * fillRate * Math.sinh(fee)) / width,
    Math.sqrt((2 * fillRate * k * Math.abs(model.priceDrift)) / width),
    model.absoluteClearing ? 2 * fillRate * (Math.cosh(fee) - 1) : 0,
  );
}

function horizonPace({ model, state }: Dynamics, strategies: readonly Strategy[]): Pace {
  const cause = 'that is too long to follow the quotes near the horizon, which shape the final position';
  if (strategies.every((strategy) => strategy === 'symmetric' || strategy === 'inactive')) return [0, cause];
  const legs = [...(model.variant === 'option_hedged' ? [] : [model]), ...(model.option ? [model.option] : [])];
  const variance = meanVariance(model, state.variance, model.horizon - state.time);
  const eta = currentImpact(model.impact, variance, state.impact);
  // R and G of the asymptotic method. A hedged option bears only its vega, and C_ν is at most √(τ / (8πν)).
  const life = (model.option?.maturity ?? 0) - state.time;
  const risk = model.variant === 'option_hedged' ? (model.volOfVariance ** 2 * life) / (8 * Math.PI) : variance;
  const R = model.riskAversion * (risk / 2 + (model.arrivalRate / Math.E) * eta * eta);
  const G = legs.reduce((sum, leg) => sum + (4 * leg.arrivalRate * leg.arrivalDecay) / Math.E, 0);
  const boundaries = strategies.includes('exact') ? legs.map((leg) => boundaryRate(model, leg)) : [];
  return [STEPS_PER_UNWIND * Math.max(Math.sqrt(R * G), ...boundaries), cause];
}

function variancePace({ model, state }: Dynamics): Pace {
  const { meanReversion: theta, longRunVariance: alpha, volOfVariance: xi } = model;
  const tau = model.horizon - state.time;
  const level = expectedIntegratedVariance(model, state.variance, tau) / tau;
  const cause = 'the variance moves too far within a step for the quotes to follow it';
  if (!(level > 0)) return [0, cause];
  // Mean reversion bounds both moves, however long the step. A gap that closes early weighs little in the whole.
  const noise = xi * xi > 2 * theta * level * (MAX_DEVIATION / 2) ** 2 ? (xi * xi) / level / MAX_DEVIATION ** 2 : 0;
  const gap = Math.abs(state.variance - alpha) / level;
  return [Math.max(noise, (gap * Math.min(theta, 1 / tau)) / MAX_DRIFT), cause];
}

function impactPace({ model: { impact } }: Dynamics): Pace {
  const rate =
    impact.kind === 'stochastic'
      ? Math.max(Math.abs(impact.drift) / MAX_DRIFT, ((2 * impact.volatility) / MAX_DEVIATION) ** 2)
      : 0;
  return [rate, 'the impact moves too far within a step for the quotes to follow it'];
}

/**
 * Rounding to the grid favours one side until the mid moves on. Held for a whole step, that adds λ dt (k · tick)² / 6
 * to the variance of the fills, which is a bias unless the mid really stays within its tick for so long.
 */
function gridPace({ model, state, venue }: Dynamics): Pace {
  const cause = 'the mid crosses ticks within a step, where its rounded quotes stand still';
  const grid = venue && model.variant !== 'option_hedged' ? venueRules(venue.stock).grid : undefined;
  if (grid === undefined) return [0, cause];
  const below = grid.floor(state.midPrice);
  const tick = grid.next(below) - below;
  const excess = ((model.arrivalRate / Math.E) * (model.arrivalDecay * tick) ** 2) / 6;
  const crossings =
    Math.max(state.variance, meanVariance(model, state.variance, model.horizon - state.time)) / tick ** 2;
  return [Math.min(excess / MAX_EXCESS_VARIANCE, STEPS_PER_CROSSING * crossings), cause];
}

/** The next number of two significant figures. */
function roundUp(count: number): number {
  const unit = 10 ** Math.max(0, Math.floor(Math.log10(count)) - 1);
  return Math.ceil(count / unit) * unit;
}

/** How many equal steps an experiment needs. A step holds the market and the clock still while its fills arrive. */
export function stepNeed(experiment: Dynamics, strategies: readonly Strategy[]): StepNeed {
  const dynamics = { ...experiment, model: unitModel(experiment.model) };
  const { model, state, scheme } = dynamics;
  const tau = model.horizon - state.time;
  const arrivals =
    tau * Math.max(model.variant === 'option_hedged' ? 0 : model.arrivalRate, model.option?.arrivalRate ?? 0);
  const most = Math.max(STEPS_WITH_FEW_ARRIVALS, STEPS_PER_ARRIVAL * arrivals);
  const paces = [horizonPace(dynamics, strategies), variancePace(dynamics), impactPace(dynamics), gridPace(dynamics)];
  const needs = paces.map(([rate, cause]) => ({ count: Math.min(most, rate * tau), cause }));
  if (scheme === 'paper') {
    const varianceMoves = model.volOfVariance > 0 || state.variance !== model.longRunVariance;
    needs.push(
      { count: arrivals, cause: 'the paper scheme allows only one fill a side in a step' },
      { count: varianceMoves ? model.meanReversion * tau : 0, cause: 'the variance overshoots its mean' },
    );
  }
  const { count, cause } = needs.reduce((best, need) => (need.count > best.count ? need : best), {
    count: 1,
    cause: '',
  });
  const fine = Math.max(MARGIN * count, scheme === 'paper' ? arrivals / FINE_PAPER_ARRIVALS : 0);
  const usualIsEnough = count * (scheme === 'paper' ? 1 : USUAL_MARGIN) <= USUAL_STEPS;
  return { least: Math.ceil(count), cause, chosen: usualIsEnough ? USUAL_STEPS : roundUp(fine) };
}
