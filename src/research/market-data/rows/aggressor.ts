import { CellCache } from '../cells/cell-cache.js';
import type { RowScanner } from '../cells/row-scanner.js';
import { optionName, shown, UnreadableRow } from '../data-error.js';
import { TICK_FLAGS } from '../layouts/events.js';
import type { FileReader } from './file-reader.js';

// In Databento's B and A, the bid side is the buyer.
const BUYER = /^(b|buy|buyer|bid|bought|买盘?|\+?1([.,]0+)?)$/i;
const SELLER = /^(s|a|sell|seller|ask|offer|sold|卖盘?|[-−]1([.,]0+)?)$/i;
const NO_SIDE = /^(|n|u|none|unknown|na|n\/a|nan|null|-|中性盘?|0([.,]0+)?)$/i;

/** Reads the aggressor from whichever column tells it. */
export function sideReader({ layout, numbers }: FileReader): (row: RowScanner) => number {
  const { side, makerSide, buyerIsMaker, tickFlags } = layout.columns;
  const column = buyerIsMaker ?? side ?? makerSide;
  if (column === undefined) {
    if (tickFlags === undefined) return () => 0;
    return (row) => {
      const flags = numbers.read(row, tickFlags);
      return Math.sign(flags & TICK_FLAGS.buy) - Math.sign(flags & TICK_FLAGS.sell);
    };
  }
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
