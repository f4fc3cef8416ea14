import { type Axis, sinhAxis } from '../../../numerics/sinh-axis.js';
import { growthIntegral } from '../../core/variance.js';
import { type ExactOptionProblem, type Leg, latticeOf } from './problem.js';

export interface Grid {
  /** s − K */
  readonly moneyness: Axis;
  /** ν */
  readonly variance: Axis;
  /** √τ, in which the solution is smooth up to the horizon. */
  readonly rootTime: Axis;
}

/** Steps in each axis's even coordinate, at resolution 1. */
const MONEYNESS_STEP = 0.26;
const VARIANCE_STEP = 0.32;
const ROOT_TIME_STEP = 0.105;
/** A feature that moves k × distance by less than this needs no nodes of its own. */
const FAINT = 0.15;
/** Open risk is linear in ν and bounded in the mid, so up to these sizes it is smooth along each on even cells. */
const FAINT_IN_MONEYNESS = 0.6;
const FAINT_IN_VARIANCE = 0.9;
/** Hedged risk that moves k × distance by less than this shapes no axis. */
const NEGLIGIBLE = 1e-3;
/** The variance axis reaches this many standard deviations of √ν above the table's range. */
const VARIANCE_REACH = 3;
/** The moneyness axis reaches this many standard deviations of the mid, at the highest variance. */
const MONEYNESS_REACH = 4.5;

/** (1 − e^(−rate · time)) / rate */
function decayedTime(rate: number, time: number): number {
  return growthIntegral(-rate, time);
}

/** The top of the variance axis: a level that paths from the table's range seldom pass. */
export function topVariance({ pricing, maxVariance, horizon }: ExactOptionProblem): number {
  const deviation = (pricing.volOfVariance / 2) * Math.sqrt(decayedTime(pricing.meanReversion, horizon));
  return Math.max(1.5 * maxVariance, (Math.sqrt(maxVariance) + VARIANCE_REACH * deviation) ** 2);
}

/** The slowest rate at which a leg's inventory is forgotten: the spectral gap of a free walk between its limits. */
export function mixingRate({ arrivalRate, limit }: Leg): number {
  return (arrivalRate / Math.E) * (Math.PI / (2 * limit + 1)) ** 2;
}

/** The finest features worth resolving. */
interface Scales {
  readonly moneyness: number;
  readonly variance: number;
  readonly time: number;
}

const NO_FEATURES: Scales = { moneyness: Infinity, variance: Infinity, time: Infinity };

/** Unit risk over an integrated variance w moves k × distance by about `steepness` · w at the limits. */
function openScales({ stock, option, riskAversion, horizon, pricing, maxVariance }: ExactOptionProblem): Scales {
  const steepness = Math.max(stock.arrivalDecay, option.arrivalDecay) * riskAversion * (stock.limit + option.limit);
  const holding = Math.min(horizon, 1 / Math.min(mixingRate(stock), mixingRate(option)));
  return {
    moneyness: Math.sqrt((FAINT_IN_MONEYNESS / steepness) * (1 + (pricing.option.maturity - horizon) / holding)),
    variance: FAINT_IN_VARIANCE / steepness / decayedTime(pricing.meanReversion, holding),
    time: FAINT / steepness / maxVariance,
  };
}

/** ξ²νC_ν² is at most about ξ² life / 8π, and fades only below ν ≈ (ξ² + θα) · life, where it is of the order of ν. */
function hedgedScales({ option, riskAversion, horizon, pricing }: ExactOptionProblem): Scales {
  const { volOfVariance: xi, meanReversion: theta, longRunVariance: alpha } = pricing;
  const steepness = option.arrivalDecay * riskAversion * option.limit;
  const perLife = (steepness * xi ** 2) / (8 * Math.PI);
  if (perLife * horizon * pricing.option.maturity < NEGLIGIBLE) return NO_FEATURES;
  const lifeAtHorizon = pricing.option.maturity - horizon;
  const time = Math.min(Math.sqrt(FAINT / perLife), FAINT / (perLife * lifeAtHorizon), horizon);
  const life = lifeAtHorizon + time;
  const memory = decayedTime(theta, life);
  const faintVariance = FAINT / (steepness * Math.min(horizon, 1 / mixingRate(option)));
  const variance = Math.min((xi ** 2 * memory) / 16, 4 * faintVariance) + (theta * alpha * memory) / 8;
  // From a variance far below ξ² · life, the mid moves only about ν/ξ before the variance dies out.
  const moneyness = Math.min(Math.sqrt(variance * life), (4 * variance * Math.sqrt(life / memory)) / xi);
  return { moneyness, variance, time };
}

/** A bound on |s − K| past which the option is as good as stock or worthless, under either measure. */
function moneynessReach(problem: ExactOptionProblem): number {
  const { meanReversion, longRunVariance, volOfVariance: xi, option } = problem.pricing;
  const life = option.maturity;
  // A negative premium slows the reversion of variance, or reverses it.
  const reversion = meanReversion + Math.min(option.variancePremium, 0);
  const memory = decayedTime(reversion, life);
  const pushed = (xi * Math.min(option.volatilityRiskPrice, 0) * memory) ** 2 / 4;
  const integrated = (topVariance(problem) + meanReversion * longRunVariance * life) * memory + pushed * life;
  // The second term covers the exponential tails that a moving variance gives the mid.
  return MONEYNESS_REACH * (Math.sqrt(integrated) + xi * memory);
}

/** The grid whose steps are those of the standard one divided by `resolution`. */
export function chooseGrid(problem: ExactOptionProblem, resolution: number): Grid {
  const { stock, option, horizon, pricing, maxVariance } = problem;
  const scales = problem.variant === 'option_hedged' ? hedgedScales(problem) : openScales(problem);
  const reach = moneynessReach(problem);
  const width = Math.min(scales.moneyness, Math.sqrt(maxVariance * pricing.option.maturity) / 4);
  const stockRate = stock.arrivalRate * Math.exp(stock.arrivalDecay * Math.abs(stock.clearingFee));
  const firstFill = 1 / Math.max(stockRate, option.arrivalRate);
  const time = Math.min(scales.time, firstFill, 1 / pricing.meanReversion, horizon / 8);
  return {
    moneyness: sinhAxis(-reach, reach, width, MONEYNESS_STEP / resolution),
    variance: sinhAxis(
      0,
      topVariance(problem),
      Math.min(scales.variance, maxVariance / 24),
      VARIANCE_STEP / resolution,
    ),
    rootTime: sinhAxis(0, Math.sqrt(horizon), Math.sqrt(time), ROOT_TIME_STEP / resolution),
  };
}

/** The number of values in a table on this grid, with `overhead` more at each node. */
export function cellCount(problem: ExactOptionProblem, grid: Grid, overhead: number): number {
  return (latticeOf(problem).size + overhead) * grid.moneyness.count * grid.variance.count * grid.rootTime.count;
}
