/**
 * Asks for the table's rows for these changes in inventory. Returns for how many more quotes every lane is sure to find
 * its row, given that it moves by at most one order between quotes.
 */
export declare function loadRows(lowest: f64, highest: f64): i32;

/** Called now and then during a step with very many fills. */
export declare function keepAlive(): void;
