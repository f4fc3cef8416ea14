/**
 * When a trade at a quote's own price fills it: never (`through`), once the size shown ahead of it has traded
 * (`queue`), or at once (`touch`). A trade at a price beyond the quote always does.
 */
export type FillRule = 'through' | 'queue' | 'touch';

/** The side of the market's book that an order joins, and the other. */
export interface BookSide {
  price: number;
  size: number;
  oppositePrice: number;
}

/** Sent changes are dropped from the front of their queue in batches of this many. */
const COMPACT_AFTER = 4096;

/**
 * The dealer's one order on one side, and the changes to it that are on their way to the venue. Prices are signed so
 * that higher is more aggressive: a bid as it is, an ask negated. −Infinity is no order.
 */
export class RestingOrder {
  /** The order that the venue holds. */
  price = -Infinity;
  /** How many orders the venue refused because they would have traded on arrival. */
  rejected = 0;
  readonly book: BookSide = { price: -Infinity, size: 0, oppositePrice: Infinity };

  private remaining = 0;
  /** The size ahead of the order at its price; Infinity while that level is out of sight behind the top of the book. */
  private ahead = 0;
  /** The price last sent, or NaN when the next decision must be sent whatever it is. */
  private sent = -Infinity;
  /** Pairs of arrival time and price, from `head` on. */
  private inFlight: number[] = [];
  private head = 0;
  private readonly size: number;
  private readonly rule: FillRule;
  private readonly tolerance: number;

  /** Prices within `tolerance` of each other are the same level. */
  constructor(size: number, rule: FillRule, tolerance: number) {
    this.size = size;
    this.rule = rule;
    this.tolerance = tolerance;
  }

  /** Asks the venue to move the order. The old one stays live until `arrival`. */
  send(price: number, arrival: number): void {
    if (price === this.sent) return;
    this.sent = price;
    this.inFlight.push(arrival, price);
  }

  get nextArrival(): number {
    return this.head < this.inFlight.length ? this.inFlight[this.head] : Infinity;
  }

  /** The next change reaches the venue, and joins the back of the queue at its price. */
  arrive(): void {
    this.price = this.inFlight[this.head + 1];
    this.head += 2;
    if (this.head >= COMPACT_AFTER && 2 * this.head >= this.inFlight.length) {
      this.inFlight = this.inFlight.slice(this.head);
      this.head = 0;
    }
    this.remaining = this.size;
    this.ahead = Infinity;
    this.moveUpQueue();
    if (this.gapTo(this.book.oppositePrice) >= 0) {
      this.price = -Infinity;
      this.rejected++;
      if (this.nextArrival === Infinity) this.sent = Number.NaN;
    }
  }

  seeBook(price: number, size: number, oppositePrice: number): void {
    this.book.price = price;
    this.book.size = size;
    this.book.oppositePrice = oppositePrice;
    this.moveUpQueue();
  }

  /** How much of a print against this side the order takes. A print with no size is taken to be large. */
  match(price: number, size: number, aimedAtThisSide: boolean): number {
    const gap = this.gapTo(price);
    let available = size > 0 ? size : Infinity;
    if (gap < 0 || (gap === 0 && (this.rule === 'through' || !aimedAtThisSide))) return 0;
    if (gap > 0) {
      this.ahead = 0;
    } else if (this.rule === 'queue') {
      if (this.ahead === Infinity) return 0;
      const queued = Math.min(this.ahead, available);
      this.ahead -= queued;
      available -= queued;
    }
    const filled = Math.min(this.remaining, available);
    if (filled === 0) return 0;
    this.remaining -= filled;
    if (this.remaining <= 1e-12 * this.size) this.price = -Infinity;
    // Changes decided before the fill are void: each would restore the full size without regard to the new position.
    this.forgetChanges();
    return filled;
  }

  /** Cancels at once, as a venue does at the close. */
  cancel(): void {
    this.price = -Infinity;
    this.forgetChanges();
  }

  private forgetChanges(): void {
    this.inFlight.length = 0;
    this.head = 0;
    this.sent = Number.NaN;
  }

  /** The queue ahead can be no longer than all that the book shows at the order's price. */
  private moveUpQueue(): void {
    const gap = this.gapTo(this.book.price);
    if (gap > 0) this.ahead = 0;
    else if (gap === 0 && this.book.size < this.ahead) this.ahead = this.book.size;
  }

  /** How much more aggressive the order is than a price; 0 at the same level. */
  private gapTo(price: number): number {
    const gap = this.price - price;
    return Math.abs(gap) <= Math.max(this.tolerance, 8 * Number.EPSILON * Math.abs(price)) ? 0 : gap;
  }
}
