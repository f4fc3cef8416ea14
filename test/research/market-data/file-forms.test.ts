import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { readMarketData } from '../../../src/research/market-data/index.js';
import { books, type Content, causes, prints, read, refusal, times, zip } from './files.js';

const TRADES = 'time,price,size,side\n34200.5,1234.57,1500,buy\n34201.5,1234.5,2,sell\n';
const QUOTES = 'time,bid,ask,bid_size,ask_size\n34200.25,1234.55,1234.57,3,4\n34201.25,1234.5,1234.56,5,6\n';

const european = (text: string) => text.replaceAll(',', ';').replaceAll('.', ',');
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

const FORMS: Record<string, (text: string) => Content> = {
  'a clean file': (text) => text,
  'no final line break': (text) => text.trimEnd(),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'CR alone': (text) => text.replaceAll('\n', '\r'),
  'CR CR LF': (text) => text.replaceAll('\n', '\r\r\n'),
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => utf16(`\ufeff${text}`),
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 without a mark': utf16,
  'a title in a code page': (text) => Buffer.from(`Börse München\n${text}`, 'latin1'),
  tabs: (text) => text.replaceAll(',', '\t'),
  pipes: (text) => text.replaceAll(',', '|'),
  'semicolons and decimal commas': european,
  'tabs and decimal commas': (text) => european(text).replaceAll(';', '\t'),
  'thousands with points': (text) => european(text).replace(/;1(234|500)/g, ';1.$1'),
  'thousands with commas': (text) => text.replace(/,1(234[.\d]*|500)/g, ',"1,$1"'),
  'currency signs': (text) => text.replaceAll(',1234', ',€1234'),
  exponents: (text) => text.replaceAll('1234.', '1.234').replace(/(,1\.234\d+)/g, '$1e3'),
  'a title': (text) => `Export of trades, and quotes\n\n${text}`,
  'a title with numbers, as wide as the data': (text) => `Export,2024-01-31,10:00,,\nExport,2024-01-31,10:00,\n${text}`,
  'blank rows and comments': (text) => `\n${text.replaceAll('\n', '\n\n,,,\n# note\n')}`,
  'a header that is a comment': (text) => `# ${text}`,
  'quoted cells': (text) => text.replace(/[^,\n]+/g, '"$&"'),
  'padded cells': (text) => text.replaceAll(',', ' , '),
  'upper case': (text) => text.toUpperCase(),
  'trailing delimiters': (text) => text.replace(/(?<=\d|buy|sell)\n/g, ',\n'),
  'a column of free text': (text) => text.replaceAll('\n', ',"a, ""b""\nc"\n'),
  gzip: (text) => gzipSync(text),
  'gzip in two members': (text) => Buffer.concat([gzipSync(text.slice(0, 40)), gzipSync(text.slice(40))]),
  zip: (text) => zip({ 'data.csv': text, '__MACOSX/._data.csv': 'x', 'ReadMe.txt': 'x' }),
  'one zip for both': () => zip({ 'trades.csv': TRADES, 'quotes.csv': QUOTES }),
  'all at once': (text) => gzipSync(utf16(`\ufeffTitel\r\n\r\n${european(text).replaceAll('\n', '\r\n')}`)),
};

describe('the form of a file', () => {
  it.each(Object.entries(FORMS))('makes no difference: %s', async (_, form) => {
    const data = await read(form(TRADES), form(QUOTES));
    expect(prints(data)).toEqual([
      [1234.57, 1500, 1, 1234.55, 1234.57],
      [1234.5, 2, -1, 1234.5, 1234.56],
    ]);
    expect(books(data)[1]).toEqual([1234.5, 1234.56, 5, 6]);
    expect([...data.trades.time, ...data.quotes.time]).toEqual([34200.5, 34201.5, 34200.25, 34201.25]);
    expect([...data.tradeFile.leftOut, ...data.quoteFile.leftOut]).toEqual([]);
  });

  it.each(['CRLF', 'CR alone', 'UTF-16', 'a column of free text', 'gzip', 'zip'])(
    'makes none across the pieces of a long file: %s',
    async (name) => {
      const rows = times(40_000, (i) => `${34200.5 + i / 4},1234.57,${i + 1},buy\n`);
      const quotes = ['time,bid,ask', ...times(11, (i) => `${34200.25 + i * 1000},1234.55,1234.57`)];
      const data = await read(FORMS[name](`time,price,size,side\n${rows.join('')}oops,1,1,buy\n`), quotes, {
        allowImplausible: true,
      });
      expect(data.trades.size.every((size, i) => size === i + 1)).toBe(true);
      const firstLine = name === 'a column of free text' ? 80_003 : 40_002;
      expect(data.tradeFile).toMatchObject({
        rowsUsed: 40_000,
        leftOut: [{ cause: 'unreadable', rows: 1, firstLine }],
      });
    },
  );

  it('takes a declared encoding', async () => {
    const trades = Buffer.concat([
      Buffer.from('time,price,size,symbol\n34200.5,1234.57,1,'),
      Buffer.from([0x83, 0x7c]),
    ]);
    expect((await read(trades, QUOTES, { encoding: 'shift_jis' })).symbol).toBe('ポ');
  });
});

describe('numbers', () => {
  it('are read as JavaScript reads them', async () => {
    const decimal = fc.stringMatching(/^[1-9]\d{0,17}\.\d{0,24}$|^0\.0{0,12}[1-9]\d{0,12}$/);
    const sizes = fc.sample(decimal, { seed: 1, numRuns: 3000 });
    const data = await read(['time,price,size', ...sizes.map((size) => `34200.5,1234.57,${size}`)], QUOTES, {
      timeUnit: 's',
    });
    expect([...data.trades.size]).toEqual(sizes.map(Number));
  });

  it('need a decimal mark when either would do', async () => {
    const files = ['time;price;size\n09:30:01;1,235;7', 'time;bid;ask\n09:30:00;1,234;1,236'] as const;
    expect(await refusal(...files)).toMatch(
      /AMBIGUOUS_DATA trades.csv line 2: "1,235".*decimalMark \(--decimal-mark\)/,
    );
    expect(prints(await read(...files, { decimalMark: ',' }))).toEqual([[1.235, 7, 0, 1.234, 1.236]]);
    expect(prints(await read(...files, { decimalMark: '.' }))).toEqual([[1235, 7, 0, 1234, 1236]]);
  });

  it('are not shifted by decimal commas between commas', async () => {
    expect(await refusal('time,price,size\n09:30:01,1234,57,7', QUOTES)).toMatch(/line 2: it has 4 cells where 3/);
  });
});

describe('damaged rows', () => {
  it('are counted, with their first line', async () => {
    const data = await read(`${TRADES}time,price,size,side\n34201.6,abc,1,buy\n34201.7,12`, QUOTES);
    expect(causes(data.tradeFile)).toEqual({ repeated_header: 1, unreadable: 2 });
    expect(data.tradeFile.notes).toContain('Line 5 is unreadable: "abc" in column 2 is not a number.');
  });

  it('stop the reading when there are many', async () => {
    const message = await refusal(TRADES + '34201.6,1234.5,1,up\n'.repeat(3), QUOTES);
    expect(message).toMatch(/MALFORMED_DATA trades.csv line 4: "up" in column 4 is not a side.*3 of 5 rows/);
  });
});

describe('files that cannot be read', () => {
  const damagedZip = zip({ 'a.csv': TRADES });
  damagedZip[damagedZip.indexOf('PK\x01\x02') + 16] ^= 1;

  it.each<[string, Content, RegExp]>([
    ['empty', '', /NO_USABLE_ROWS trades.csv: is empty/],
    ['only a header', 'time,price,size\n', /NO_USABLE_ROWS.*holds no rows/],
    ['the quotes', QUOTES, /MISSING_COLUMN trades.csv line 1: no column for price, size.*--trade-columns/],
    ['no header', '34200.5,1234.57,1\n', /MISSING_COLUMN.*is not a header.*time,price,size/],
    ['two price columns', 'time,price,Price,size\n1.5,1,1,1', /AMBIGUOUS_DATA.*columns 2 and 3.*price=2/],
    ['cut gzip', gzipSync(TRADES).subarray(0, 40), /UNREADABLE_FILE.*unexpected end/],
    ['cut zip', zip({ 'a.csv': TRADES }).subarray(0, 60), /UNREADABLE_FILE/],
    ['damaged zip', damagedZip, /UNREADABLE_FILE.*checksum/],
    ['several files in a zip', zip({ 'a.csv': TRADES, 'b.csv': TRADES }), /AMBIGUOUS_DATA.*"a.csv", "b.csv"/],
    ['a workbook', zip({ '[Content_Types].xml': '<Types/>' }), /Excel format/],
    ['cut Zstandard', Buffer.from('28b52ffd0000', 'hex'), /UNREADABLE_FILE.*unexpected end/],
    ['xz', Buffer.from('fd377a585a00', 'hex'), /xz format/],
    ['JSON', '{"price": 1, "size": 2}', /JSON format/],
    ['binary', Buffer.alloc(100), /is not text/],
    ['an endless line', TRADES + 'x'.repeat(400_000), /line 4: is longer than/],
  ])('get a message: %s', async (_, content, message) => {
    expect(await refusal(content, QUOTES)).toMatch(message);
  });

  it.each(['a clean file', 'gzip', 'zip'])('include those that unpack past the cap: %s', async (name) => {
    const large = FORMS[name](TRADES + '\n'.repeat(2_000_000));
    expect(await refusal(large, QUOTES, { maxUnpackedBytes: 1e6 })).toMatch(/DATA_TOO_LARGE.*1000000 bytes/);
  });

  it('fail only with expected errors, whatever byte is changed', async () => {
    const change = fc.tuple(fc.nat(TRADES.length - 1), fc.constantFrom(...'",;\n\r\0-.:e9 #x'));
    for (const changes of fc.sample(fc.array(change, { maxLength: 4 }), { seed: 2, numRuns: 100 })) {
      const [trades, quotes] = [[...TRADES], [...QUOTES]];
      for (const [i, [at, character]] of changes.entries()) (i % 2 ? trades : quotes)[at] = character;
      const outcome = await read(trades.join(''), quotes.join('')).catch((error) => error);
      expect(outcome instanceof Error ? outcome.name : 'read').toMatch(/^(read|VolquoteError)$/);
    }
  });
});

describe('files on disk', () => {
  async function write(name: string, content: Content) {
    const folder = await mkdtemp(join(tmpdir(), 'volquote-'));
    onTestFinished(() => rm(folder, { recursive: true }));
    await writeFile(join(folder, name), content);
    return { name, path: join(folder, name) };
  }

  it('are read with rising progress', async () => {
    const fractions: number[] = [];
    const files = [await write('t.gz', gzipSync(TRADES)), await write('q.zip', zip({ 'q.csv': QUOTES }))] as const;
    const data = await readMarketData(...files, {}, (fraction) => fractions.push(fraction));
    expect(prints(data)).toEqual(prints(await read(TRADES, QUOTES)));
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBe(1);
  });

  it('stop being read when the progress callback throws', async () => {
    const stop = new Error('stop');
    const files = [await write('t.gz', gzipSync(TRADES + '\n'.repeat(3e6))), await write('q.csv', QUOTES)] as const;
    const reading = readMarketData(...files, {}, () => {
      throw stop;
    });
    await expect(reading).rejects.toBe(stop);
  });

  it('are named when they are missing', async () => {
    const quotes = await write('q.csv', QUOTES);
    const reading = readMarketData({ name: 'gone.csv', path: `${quotes.path}.gone` }, quotes);
    await expect(reading).rejects.toThrow(/gone.csv: cannot be read: ENOENT/);
  });
});
