import type { Venue } from '../contract/generated/volquote/v1/model.js';
import type { Model } from '../models/core/model.js';
import { venueFor } from '../quoting/order-book-quote.js';
import type { QuoteSetup } from '../quoting/quoter.js';
import { type VenueRules, venueRules } from '../quoting/venue/venue-rules.js';
import { type Faults, REQUIRED } from './faults.js';
import { overlayRules } from './overrides.js';

/** Fields that change no single order. */
const NOT_RULES = new Set(['levels', 'levelStep', 'requoteThreshold', 'maxBookAge', 'option']);
/** Fields that do something even at 0. */
const BOUNDS = new Set(['minDistance', 'minPrice', 'maxPrice']);

/** The rules of a venue, which the request holds at `path`. They are sound only if no fault was added. */
export function resolveVenue(venue: Venue, path: string, faults: Faults): VenueRules {
  const rules = venueRules(venue);
  const { grid, minPrice, maxPrice, minDistance, maxDistance } = rules;
  if (venue.tickTable !== undefined) checkTickTable(venue, path, faults);
  if (rules.postOnly && grid === undefined) faults.add(`${path}.tickSize`, `${REQUIRED} by venue.postOnly`);
  if (minPrice > maxPrice) {
    faults.add(`${path}.minPrice`, `must be at most ${path}.maxPrice (${maxPrice}), got ${minPrice}`);
  }
  if (minDistance > maxDistance) {
    faults.add(`${path}.minDistance`, `must be at most ${path}.maxDistance (${maxDistance}), got ${minDistance}`);
  }
  if (venue.significantFigures !== undefined && faults.violations === undefined) checkFigures(venue, path, faults);
  return rules;
}

/** The rules of each leg of a model. The option leg takes those of the stock that it does not replace. */
export function resolveVenues(
  venue: Venue,
  model: Model,
  faults: Faults,
): Pick<QuoteSetup, 'stockVenue' | 'optionVenue'> {
  const stockVenue =
    model.variant === 'option_hedged' ? venueRules(venue) : resolveVenue(venueFor(model, venue), 'venue', faults);
  const optionVenue =
    model.option === undefined ? stockVenue : resolveVenue(overlayRules(venue, venue.option), 'venue.option', faults);
  return { stockVenue, optionVenue };
}

/** Whether a venue has a fee or a rule that could change or withhold an order. */
export function hasVenueRules(venue: Venue | undefined): boolean {
  if (venue === undefined) return false;
  const acts = ([name, value]: [string, unknown]): boolean =>
    !NOT_RULES.has(name) && (Array.isArray(value) ? value.length > 0 : !!value || (value === 0 && BOUNDS.has(name)));
  return Object.entries(venue).some(acts) || hasVenueRules(venue.option);
}

function checkTickTable({ tickTable = [], tickSize }: Venue, path: string, faults: Faults): void {
  if (tickTable.length > 0 && tickSize !== undefined) {
    faults.add(`${path}.tickTable`, `cannot be given with ${path}.tickSize`);
  }
  tickTable.forEach(({ from = NaN }, row) => {
    const before = tickTable[row - 1]?.from ?? NaN;
    if (from <= before) {
      faults.add(`${path}.tickTable[${row}].from`, `must be above the row before it (${before}), got ${from}`);
    }
  });
}

/** A tick such as 0.11 has no multiple with one figure, which would leave no price to round to. */
function checkFigures({ tickTable = [], tickSize, significantFigures = 0 }: Venue, path: string, faults: Faults): void {
  for (const tick of [tickSize, ...tickTable.map((band) => band.tickSize)]) {
    if (!tick) continue;
    // Factors of 2 and 5 can be made up into tens.
    let digits = Number(tick.toExponential().replace(/\.|e.*/g, ''));
    while (digits % 2 === 0) digits /= 2;
    while (digits % 5 === 0) digits /= 5;
    if (digits >= 10 ** significantFigures) {
      faults.add(`${path}.significantFigures`, `of ${significantFigures} is too few for a tick size of ${tick}`);
      return;
    }
  }
}
