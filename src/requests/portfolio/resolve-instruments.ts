import type { Venue } from '../../contract/generated/volquote/v1/model.js';
import type {
  Instrument as InstrumentMessage,
  QuotePortfolioRequest,
} from '../../contract/generated/volquote/v1/portfolio.js';
import { show } from '../../contract/violations.js';
import { type FieldViolation, fieldError } from '../../errors.js';
import type { Steps } from '../../models/portfolio/steps.js';
import type { VenueRules } from '../../quoting/venue/venue-rules.js';
import { MAX_BATCH_LEVELS } from '../../runtime/limits.js';
import { type Faults, REQUIRED } from '../faults.js';
import { overlayVenue } from '../overrides.js';
import { resolveVenue } from '../resolve-venue.js';
import { forEachChecked } from './checked-items.js';
import { Entry } from './entry.js';
import { type Market, type NamedUnderlying, refusePercentage, unknownUnderlying } from './resolve-market.js';
import type { OptionFault } from './value-option.js';

const MAX_NAMED = 20;
const REMEDIES: Record<OptionFault['reason'], string> = {
  OPTION_EXPIRED: 'remove it, and list any position that it settles into',
  MID_OUTSIDE_BOUNDS: 'mend the mid, or give option.impliedVolatility',
};

/** Every instrument, in order. It throws on any fault in `faults`, and on a position whose risk is unknown. */
export function* resolveInstruments(request: QuotePortfolioRequest, market: Market, faults: Faults): Steps<Entry[]> {
  const entries: Entry[] = [];
  const places = new Map<string, number>();
  const rulesOf = venueResolver(request.venue, faults);
  let levels = 0;
  const list = { field: 'instruments', message: 'Instrument' };
  yield* forEachChecked<InstrumentMessage>(request.instruments, list, faults, (given, index) => {
    if (given.id !== undefined) {
      const earlier = places.get(given.id);
      if (earlier === undefined) places.set(given.id, index);
      else faults.add(`instruments[${index}].id`, `${show(given.id)} is also the id of instruments[${earlier}]`);
    }
    const underlying = market.underlyings.get(given.underlying ?? '');
    const rules = rulesOf(given, index);
    checkInstrument(given, index, underlying, rules, faults);
    if (underlying === undefined || faults.violations !== undefined) return;
    entries.push(new Entry(given, underlying, rules));
    if (given.arrivalRate !== undefined) levels += 2 * rules.levels;
  });
  if (levels > MAX_BATCH_LEVELS) {
    faults.add('instruments', `ask for ${levels} ladder levels, over ${MAX_BATCH_LEVELS} in all; lower venue.levels`);
  }
  faults.throwIfAny();
  refuseUnknownRisk(entries);
  return entries;
}

function venueResolver(
  shared: Venue | undefined,
  faults: Faults,
): (given: InstrumentMessage, index: number) => VenueRules {
  const noOptionLeg = "is for a single quote's option leg; give an option's rules in its instrument's venue";
  if (shared?.option !== undefined) faults.add('venue.option', noOptionLeg);
  // The shared rules may be whole only with an instrument's own, so they are checked when one goes without.
  let sharedRules: VenueRules | undefined;
  return ({ venue }, index) => {
    if (venue === undefined) {
      sharedRules ??= resolveVenue(shared ?? {}, 'venue', faults);
      return sharedRules;
    }
    if (venue.option !== undefined) faults.add(`instruments[${index}].venue.option`, noOptionLeg);
    return resolveVenue(overlayVenue(shared, venue), `instruments[${index}].venue`, faults);
  };
}

function checkInstrument(
  given: InstrumentMessage,
  index: number,
  underlying: NamedUnderlying | undefined,
  rules: VenueRules,
  faults: Faults,
): void {
  const at = (field: string): string => `instruments[${index}].${field}`;
  const { option, arrivalRate, arrivalDecay } = given;
  if (underlying === undefined) faults.add(at('underlying'), unknownUnderlying(given.underlying ?? ''));
  if ((arrivalRate === undefined) !== (arrivalDecay === undefined)) {
    const [absent, present] = arrivalRate ? ['arrivalDecay', 'arrivalRate'] : ['arrivalRate', 'arrivalDecay'];
    faults.add(at(absent), `${REQUIRED} with ${present}; leave both out for a position that is held and not quoted`);
  }
  // A far option's book is often empty on one side.
  if (rules.postOnly && arrivalRate !== undefined && given.bestBid === undefined && given.bestAsk === undefined) {
    faults.add(at('bestAsk'), `${REQUIRED} by venue.postOnly, with bestBid; leave out only a side that has no orders`);
  }
  if (option === undefined) return;
  if (option.type === undefined) faults.add(at('option.type'), REQUIRED);
  if (option.impliedVolatility !== undefined) {
    refusePercentage(option.impliedVolatility, () => at('option.impliedVolatility'), faults);
  } else if (given.midPrice === undefined && (option.yearsToExpiry ?? 0) > 0) {
    faults.add(at('option.impliedVolatility'), `${REQUIRED}, or else the instrument's midPrice`);
  }
  if (underlying === undefined || underlying.lacks.length === 0) return;
  for (const field of underlying.lacks) {
    faults.add(`underlyings[${underlying.index}].${field}`, `${REQUIRED} with options on ${show(underlying.id)}`);
  }
  underlying.lacks = [];
}

/** Every quote leans on every position, so none can be right while one position's risk is unknown. */
function refuseUnknownRisk(entries: readonly Entry[]): void {
  const violations: FieldViolation[] = [];
  for (let index = 0; index < entries.length && violations.length < MAX_NAMED; index++) {
    const { id, fault, option, inventory } = entries[index];
    if (fault === undefined || option !== undefined || inventory === 0) continue;
    const position = `the position of ${inventory}${id === undefined ? '' : ` in ${show(id)}`}`;
    violations.push({
      field: `instruments[${index}].${fault.field}`,
      description: `${fault.description}. The risk of ${position} is then unknown, so nothing can be quoted: ${REMEDIES[fault.reason]}`,
    });
  }
  if (violations.length > 0) throw fieldError(violations, 'UNKNOWN_RISK');
}
