/** What a row is, in a file that mixes events. `best_bid` and `best_ask` are marked as the best of all exchanges. */
export type EventKind = 'trade' | 'quote' | 'bid' | 'ask' | 'best_bid' | 'best_ask' | 'other';

const EVENT_WORDS: readonly (readonly [EventKind, RegExp])[] = [
  [
    'trade',
    /^(t|trades?(nb|tick)?|aggtrade|trd|(all)?last(price|trade|sale)?|print|deal|exec(ution)?|match|transaction|成交)$/,
  ],
  ['quote', /^(q|quotes?(tick)?|n?bbo|book(ticker)?)$/],
  ['bid', /^(b|(quote)?bid(price|quote)?)$/],
  ['ask', /^([ao]|(quote)?(ask|offer)(price|quote)?)$/],
  ['best_bid', /^(bestbid|bidbest|(quote)?bidnb)$/],
  ['best_ask', /^(best(ask|offer)|askbest|(quote)?(ask|offer)nb)$/],
];

export function eventKindOf(text: string): EventKind {
  const word = text.toLowerCase().replace(/[\s_.-]/g, '');
  return EVENT_WORDS.find(([, words]) => words.test(word))?.[0] ?? 'other';
}

/** Whether a word, beside rows called trades, names a kind of trade that meets the book as they do. */
export function isBookTrade(text: string): boolean {
  return /^(liquidation|sweep|iso|odd.?lot|regular|partial.?fill|fill)$/i.test(text);
}

export function isOneSide(kind: EventKind): boolean {
  return kind.endsWith('bid') || kind.endsWith('ask');
}

/** The bits of MetaTrader's flags, which say what is new in a tick. */
export const TICK_FLAGS = { book: 2 | 4, trade: 8 | 16, buy: 32, sell: 64 } as const;
