const MOST_ASK_OVER_BID = 100;

/**
 * Whether one side is a placeholder for no orders, such as a bid of 0.01 or an ask of 199,999.99 in a stock near 100.
 * The mid of such a book is nowhere near the market.
 */
export function isStubBook(bid: number, ask: number): boolean {
  return bid > 0 && ask > MOST_ASK_OVER_BID * bid;
}
