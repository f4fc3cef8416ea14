import { randomInt } from 'node:crypto';
import { METHODS, SCHEMES, STRATEGIES, VARIANTS } from '../../contract/enums.js';
import type { Model as ModelMessage, Preset } from '../../contract/generated/volquote/v1/model.js';
import type { Warning } from '../../contract/generated/volquote/v1/quote.js';
import type { SimulationRequest } from '../../contract/generated/volquote/v1/simulation.js';
import type { Strategy as StrategyName } from '../../contract/generated/volquote/v1/simulation_result.js';
import { fieldError, VolquoteError } from '../../errors.js';
import type { Faults } from '../../requests/faults.js';
import { overlayModel, overlayRules, overlayVenue } from '../../requests/overrides.js';
import { resolveModel } from '../../requests/resolve-model.js';
import { resolveState } from '../../requests/resolve-state.js';
import { hasVenueRules, resolveVenues } from '../../requests/resolve-venue.js';
import { findUnusableSettings, withoutUnusedSettings } from '../../requests/unusable-settings.js';
import {
  type ExperimentSpec,
  type SimulationTask,
  type Strategy,
  stepNeed,
  USUAL_STEPS,
} from '../../research/simulation/index.js';

const DEFAULT_PATHS = 10_000;
/** The contract's bound on `steps`. */
const MAX_STEPS = 1_000_000;
/** Chosen seeds stay below 2^53, so that a client that reads one as a number loses nothing. */
const SEED_RANGE = 2 ** 48 - 1;

/** The fields that simulations and frontiers share. */
export type ExperimentRequest = Pick<
  SimulationRequest,
  'preset' | 'variant' | 'model' | 'state' | 'venue' | 'venueIgnored' | 'scheme' | 'paths' | 'steps' | 'seed'
>;

/** The shared fields with the preset, a seed and every default but that of `steps` filled in. */
export function completeExperiment(
  request: ExperimentRequest,
  preset: Preset | undefined,
  faults: Faults,
): ExperimentRequest {
  const variant = VARIANTS.short(request.variant ?? preset?.variant) ?? 'stock';
  if (variant === 'order_book')
    faults.add('variant', 'cannot be order_book, since a simulation has no book; backtest it');
  findUnusableSettings(request.model ?? {}, variant, undefined, (field, description) => faults.add(field, description));
  const hasOption = variant === 'stock_and_option' || variant === 'option_hedged';
  if (request.venue?.option !== undefined && !hasOption)
    faults.add('venue.option', `is not used by the variant ${variant}`);
  const rules = overlayVenue(preset?.venue, request.venue);
  const venue = hasOption ? rules : { ...rules, option: undefined };
  return {
    preset: request.preset,
    variant: VARIANTS.full(variant),
    model: withoutUnusedSettings(overlayModel(preset?.model, request.model), variant),
    state: request.state,
    venue: request.venue && venue,
    venueIgnored: (request.venue === undefined && hasVenueRules(venue)) || undefined,
    scheme: request.scheme ?? 'SCHEME_CONTINUOUS',
    paths: request.paths ?? DEFAULT_PATHS,
    steps: request.steps,
    seed: request.seed ?? String(randomInt(SEED_RANGE)),
  };
}

export function defaultStrategy(preset: Preset | undefined): StrategyName {
  return STRATEGIES.full(METHODS.short(preset?.method) ?? 'closed_form');
}

/** The library's spec of a completed request. It is sound only if no fault was added. */
export function experimentSpec(
  request: ExperimentRequest,
  strategies: readonly Strategy[],
  faults: Faults,
): ExperimentSpec {
  let given: ModelMessage = request.model ?? {};
  if (given.openEnded === true && given.horizon === undefined) {
    faults.add('model.horizon', 'is required in place of model.openEnded, since a simulation has to end');
    given = { ...given, openEnded: false, horizon: NaN };
  }
  const variant = VARIANTS.short(request.variant) ?? 'stock';
  const model = resolveModel(
    given,
    variant,
    strategies.includes('exact') ? ['exact'] : [],
    request.state?.impact,
    faults,
  );
  const { midPrice, variance, inventory, optionInventory, time, impact } = resolveState(
    request.state ?? {},
    model,
    faults,
  );
  const { venue } = request;
  if (venue !== undefined) resolveVenues(venue, model, faults);
  return {
    model,
    venue: venue && { stock: venue, option: overlayRules(venue, venue.option) },
    state: { midPrice, variance, inventory, optionInventory, time, impact },
    scheme: SCHEMES.short(request.scheme) ?? 'continuous',
    paths: request.paths ?? DEFAULT_PATHS,
    steps: request.steps ?? USUAL_STEPS,
    seed: BigInt(request.seed ?? 0),
  };
}

/** The steps for a request that gives none. A job at the limit on work gets fewer, and a warning, and is not refused. */
export function defaultSteps(
  spec: ExperimentSpec,
  strategies: readonly Strategy[],
  runs: number,
  limit: number,
): number {
  const affordable = Math.floor(limit / (spec.paths * runs));
  return Math.max(USUAL_STEPS, Math.min(stepNeed(spec, strategies).chosen, MAX_STEPS, affordable));
}

export function experimentWarnings(
  request: ExperimentRequest,
  spec: ExperimentSpec,
  strategies: readonly Strategy[],
): Warning[] {
  const message =
    `The venue rules and fees of the preset ${request.preset} were left out, so the profit may be far too high. ` +
    'To apply them, add "venue": {} to the request, or --venue to the command.';
  return [...(request.venueIgnored ? [{ reason: 'venue_ignored', message }] : []), ...stepWarnings(spec, strategies)];
}

function stepWarnings(spec: ExperimentSpec, strategies: readonly Strategy[]): Warning[] {
  const { least, cause, chosen } = stepNeed(spec, strategies);
  if (spec.steps >= least) return [];
  const count = (steps: number): string => steps.toLocaleString('en');
  const remedy =
    least > MAX_STEPS
      ? `It would take ${count(least)} steps, and the most is ${count(MAX_STEPS)}: simulate a shorter time`
      : `Set steps to at least ${count(least)}, or better ${count(Math.min(chosen, MAX_STEPS))}`;
  const length = Number(((spec.model.horizon - spec.state.time) / spec.steps).toPrecision(3));
  return [
    {
      reason: 'too_few_steps',
      message: `The results are biased: a step lasts ${length} time units, and ${cause}. ${remedy}.`,
    },
  ];
}

export function checkPathSteps({ paths, steps }: ExperimentSpec, runs: number, limit: number, faults: Faults): void {
  const work = paths * steps * runs;
  if (work > limit) faults.add('paths', `× steps × ${runs} runs must be at most ${limit} path-steps, got ${work}`);
}

/** Runs one of the library's checks, which name fields from the experiment down, and names them from the job down. */
export function checkWithin(prefix: string, check: () => void): void {
  try {
    check();
  } catch (error) {
    if (!(error instanceof VolquoteError) || error.fieldViolations.length === 0) throw error;
    const violations = error.fieldViolations.map(({ field, description }) => ({
      field: field.startsWith(prefix) ? field : prefix + field,
      description,
    }));
    throw fieldError(violations, error.reason, error.status);
  }
}

export function pathStepsOf({ pathCount, experiment, settings }: SimulationTask): number {
  return pathCount * experiment.steps * settings.length;
}
