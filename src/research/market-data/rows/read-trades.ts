import { CellCache } from '../cells/cell-cache.js';
import type { RowScanner } from '../cells/row-scanner.js';
import { dataError, optionName, shown, UnreadableRow } from '../data-error.js';
import type { FileReader, RowHandler } from './file-reader.js';
import { CROSS_TRADE, HIDDEN_EXECUTION, type MessageLog, VISIBLE_EXECUTION } from './lobster.js';
import { RowStore } from './row-store.js';

export type TradeRows = RowStore<{
  time: Float64Array;
  price: Float64Array;
  size: Float64Array;
  side: Int8Array;
  line: Uint32Array;
}>;

/**
 * TAQ sale conditions of prints that did not meet the book at their time: auctions and official prices (O, Q, M, 5,
 * 6, 9), late reports (L, U, Z), prices set elsewhere (B, G, H, P, V, W, 4, 7) and special settlement (C, N, R).
 */
const SPECIAL_CONDITION = /[OQM569LUZBGHPVW47CNR]/;

// In Databento's B and A, the bid side is the buyer.
const BUYER = /^(b|buy|buyer|bid|bought|\+?1([.,]0+)?)$/i;
const SELLER = /^(s|a|sell|seller|ask|offer|sold|[-−]1([.,]0+)?)$/i;
const NO_SIDE = /^(|n|u|none|unknown|na|n\/a|nan|null|-|0([.,]0+)?)$/i;

/** More negative sizes than this are no stray rows: leaving them out would drop one side of the market. */
const FEW_NEGATIVE_SIZES = 10;
const MAX_SHARE_NEGATIVE = 0.05;

interface NegativeSizes {
  rows: number;
  firstLine: number;
}

export async function readTrades(
  file: FileReader,
  messages: MessageLog | undefined,
  onProgress: (fraction: number) => void,
): Promise<TradeRows> {
  const rows: TradeRows = new RowStore(
    (size) => ({
      time: new Float64Array(size),
      price: new Float64Array(size),
      size: new Float64Array(size),
      side: new Int8Array(size),
      line: new Uint32Array(size),
    }),
    file.layout.table.position,
  );
  const negative: NegativeSizes = { rows: 0, firstLine: 0 };
  await file.readRows(tradeHandler(file, messages, rows, negative), onProgress);
  if (negative.rows > Math.max(FEW_NEGATIVE_SIZES, MAX_SHARE_NEGATIVE * rows.length)) {
    const problem =
      `this size and ${negative.rows - 1} more are negative, as if the sign gave the side; ` +
      `remove the signs, or put size=none in ${optionName('tradeColumns')}`;
    throw dataError('AMBIGUOUS_DATA', `${file.ledger.name} line ${negative.firstLine}`, problem);
  }
  if (file.layout.columns.size === undefined) file.ledger.note('There are no sizes, so every trade has size 1.');
  return rows;
}

function tradeHandler(
  file: FileReader,
  messages: MessageLog | undefined,
  rows: TradeRows,
  negative: NegativeSizes,
): RowHandler {
  const { price: priceColumn = 0, size: sizeColumn, action, saleCondition, eventType } = file.layout.columns;
  const isTrade = new CellCache((text) => /^(t|trade)$/i.test(text));
  const isSpecial = new CellCache((text) => text !== 'NA' && SPECIAL_CONDITION.test(text));

  const readSide = sideReader(file);
  return (row) => {
    const time = file.time(row);
    if (action !== undefined && !isTrade.ofCell(row, action)) return 'not_a_trade';
    const price = file.price(row, priceColumn);
    const type = eventType === undefined ? VISIBLE_EXECUTION : file.numbers.read(row, eventType);
    messages?.record(time, type, price);
    if (type === CROSS_TRADE) return 'special_condition';
    if (type !== VISIBLE_EXECUTION && type !== HIDDEN_EXECUTION) return 'not_a_trade';
    if (saleCondition !== undefined && isSpecial.ofCell(row, saleCondition)) return 'special_condition';
    const size = sizeColumn === undefined ? 1 : file.numbers.read(row, sizeColumn);
    // Since 2014 Nasdaq reports every hidden order as a buy, so that direction says nothing.
    const side = type === HIDDEN_EXECUTION ? 0 : readSide(row);
    if (!(price > 0 && price < Number.POSITIVE_INFINITY)) return 'invalid_price';
    if (size < 0 && negative.rows++ === 0) negative.firstLine = row.line;
    if (!(size > 0)) return 'invalid_size';
    const index = rows.add();
    const { columns } = rows;
    columns.time[index] = time;
    columns.price[index] = price;
    columns.size[index] = size;
    columns.side[index] = side;
    columns.line[index] = row.line;
    return undefined;
  };
}

/** Reads the aggressor from whichever column tells it. */
function sideReader(file: FileReader): (row: RowScanner) => number {
  const { side, makerSide, buyerIsMaker } = file.layout.columns;
  const column = buyerIsMaker ?? side ?? makerSide;
  if (column === undefined) return () => 0;
  const sign = column === side ? 1 : -1;
  const sides = new CellCache((text) => {
    const value = buyerIsMaker === undefined ? sideOf(text) : buyerMakerSide(text);
    if (value !== undefined) return value * sign;
    const fix = `put side=none in ${optionName('tradeColumns')} to do without it`;
    throw new UnreadableRow(`${shown(text)} in column ${column + 1} is not a side (${fix})`);
  });
  return (row) => sides.ofCell(row, column);
}

function sideOf(text: string): number | undefined {
  if (BUYER.test(text)) return 1;
  if (SELLER.test(text)) return -1;
  return NO_SIDE.test(text) ? 0 : undefined;
}

/** The maker's side, from a column that says whether the buyer made the market. */
function buyerMakerSide(text: string): number | undefined {
  if (/^(true|t|yes|y|1)$/i.test(text)) return 1;
  if (/^(false|f|no|n|0)$/i.test(text)) return -1;
  return NO_SIDE.test(text) ? 0 : undefined;
}
