import type {
  Correlation,
  QuotePortfolioRequest,
  Underlying as UnderlyingMessage,
} from '../../contract/generated/volquote/v1/portfolio.js';
import { show } from '../../contract/violations.js';
import { type Correlations, firstImpossible } from '../../models/portfolio/correlations.js';
import type { Underlying } from '../../models/portfolio/portfolio.js';
import type { Steps } from '../../models/portfolio/steps.js';
import { type Faults, REQUIRED } from '../faults.js';
import { forEachChecked } from './checked-items.js';

const MAX_VOLATILITY = 10;
const HESTON_FIELDS = ['meanReversion', 'volOfVariance', 'correlation'] as const;
/** A matrix that a program wrote out may be this far from symmetric, or from ones on its diagonal. */
const ROUNDING = 1e-12;

export interface NamedUnderlying extends Underlying {
  readonly id: string;
  readonly index: number;
  /** The fields that an option on it would need, and that have not been reported yet. */
  lacks: readonly string[];
}

export interface Market {
  /** In the order of the request. */
  readonly underlyings: ReadonlyMap<string, NamedUnderlying>;
  readonly correlations: Correlations;
}

/** The underlyings and their correlations. It throws at once on a bad underlying, since all else refers to them. */
export function* resolveMarket(request: QuotePortfolioRequest, faults: Faults): Steps<Market> {
  const underlyings = new Map<string, NamedUnderlying>();
  const list = { field: 'underlyings', message: 'Underlying' };
  yield* forEachChecked<UnderlyingMessage>(request.underlyings, list, faults, (given, index) => {
    const { id = '', midPrice = NaN, volatility = NaN } = given;
    const earlier = underlyings.get(id);
    if (earlier) faults.add(`underlyings[${index}].id`, `${show(id)} is also the id of underlyings[${earlier.index}]`);
    refusePercentage(volatility, () => `underlyings[${index}].volatility`, faults);
    underlyings.set(id, {
      id,
      index,
      midPrice,
      volatility,
      meanReversion: given.meanReversion ?? 0,
      volOfVariance: given.volOfVariance ?? 0,
      correlation: given.correlation ?? 0,
      deltaHedged: given.deltaHedged ?? false,
      lacks: HESTON_FIELDS.filter((field) => given[field] === undefined),
    });
  });
  if (request.underlyings.length === 0) faults.add('underlyings', REQUIRED);
  faults.throwIfAny();
  return { underlyings, correlations: yield* resolveCorrelations(request, underlyings, faults) };
}

export function refusePercentage(volatility: number, field: () => string, faults: Faults): void {
  if (!(volatility > MAX_VOLATILITY)) return;
  const fraction = Number((volatility / 100).toPrecision(12));
  const advice = `it is a yearly fraction, not a percentage, so write ${volatility}% as ${fraction}`;
  faults.add(field(), `must be at most ${MAX_VOLATILITY}, got ${volatility}: ${advice}`);
}

export function unknownUnderlying(id: string): string {
  return `must be the id of one of the underlyings, got ${show(id)}`;
}

function* resolveCorrelations(
  request: QuotePortfolioRequest,
  underlyings: Market['underlyings'],
  faults: Faults,
): Steps<Correlations> {
  const matrix = Array.from(underlyings.values(), ({ index }) => {
    const row = new Float64Array(underlyings.size).fill(NaN);
    row[index] = 1;
    return row;
  });
  const list = { field: 'correlations', message: 'Correlation' };
  yield* forEachChecked<Correlation>(request.correlations, list, faults, (given, index) => {
    const { first = '', second = '', value = NaN } = given;
    const row = underlyings.get(first)?.index;
    const column = underlyings.get(second)?.index;
    if (row === undefined) faults.add(`correlations[${index}].first`, unknownUnderlying(first));
    if (column === undefined) faults.add(`correlations[${index}].second`, unknownUnderlying(second));
    if (row === undefined || column === undefined) return;
    const known = matrix[row][column];
    if (Number.isNaN(known)) matrix[row][column] = matrix[column][row] = value;
    else if (Math.abs(known - value) > ROUNDING) {
      const pair =
        row === column ? `${show(first)} with itself` : `${show(first)} and ${show(second)}, as given before`;
      faults.add(`correlations[${index}].value`, `must be ${known} for ${pair}, got ${value}`);
    }
  });
  for (const row of matrix) for (let i = 0; i < row.length; i++) row[i] ||= 0;
  const impossible = faults.violations === undefined ? yield* firstImpossible(matrix) : undefined;
  if (impossible !== undefined) {
    const id = show([...underlyings.keys()][impossible]);
    const cause = `those of ${id} contradict those among the underlyings before it, so some portfolio would have a negative variance`;
    faults.add('correlations', `cannot all hold: ${cause}. A pair left out counts as 0; shrink the others towards 0`);
  }
  return matrix;
}
