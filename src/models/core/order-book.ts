/** After this many seconds with no valid book the market has been shut, and the next book opens a session. */
export const SESSION_BREAK = 1800;

/** The sizes and times in which one market's features are measured. */
export interface BookScales {
  /** The mean seconds between trades. The features' four memories are multiples of it. */
  readonly timeScale: number;
  /** The seconds that an order or a cancellation takes to reach the venue. */
  readonly latency: number;
  readonly tickSize: number;
  readonly typicalSpread: number;
  /** The usual size shown at the best price. */
  readonly typicalDepth: number;
  /** The size of the orders that were fitted. */
  readonly orderSize: number;
}

/** One feature's weights, and the range over which they were fitted. */
export interface BookTerm {
  readonly feature: string;
  readonly min: number;
  readonly max: number;
  /** On the mark-out, in price. */
  readonly markOut: number;
  /** On the logarithm of the fill rate, for an order inside the spread, at the touch and behind it. */
  readonly inside: number;
  readonly touch: number;
  readonly behind: number;
}

/** What a fill is worth and how often one comes, by an order's level and the state of the book. */
export interface OrderBookFit extends BookScales {
  /** The seconds after a fill at which it was valued. */
  readonly markOutHorizon: number;
  /** How far behind its own side's best price an order may be placed, in price; negative is inside the spread. */
  readonly levels: readonly number[];
  /** What a new order must expect to earn on each unit, in price. */
  readonly margin: number;
  /** What a message must be worth, in price per unit and second. */
  readonly messageCost: number;
  /** The share of what the front of the queue earns that waiting in it is worth. */
  readonly queueValue: number;
  readonly terms: readonly BookTerm[];
}

/** What has been tracked of a book. Each list has one entry for each memory, shortest first. NaN is unknown. */
export interface OrderBookState {
  readonly bidSize: number;
  readonly askSize: number;
  /** The square roots of the sizes bought less those sold, per second. */
  readonly flow: readonly number[];
  /** The mid less its average. */
  readonly trend: readonly number[];
  /** Trades per second. */
  readonly tradeRate: readonly number[];
  /** How far the mid travels per second. */
  readonly moveRate: readonly number[];
  readonly averageSpread: number;
  readonly restingBid: number;
  readonly restingAsk: number;
  /** The size ahead of each resting order; Infinity until its level has been seen. */
  readonly aheadOfBid: number;
  readonly aheadOfAsk: number;
}
