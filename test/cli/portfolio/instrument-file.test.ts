import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readInstrumentFile } from '../../../src/cli/portfolio/instrument-file.js';
import { tempFile } from '../../support/files.js';

const read = (content, options = {}, ids = ['XYZ']) => readInstrumentFile(tempFile('chain.csv', content), ids, options);
const option = (type, strike, impliedVolatility) => ({ type, strike, impliedVolatility, yearsToExpiry: 30 / 365 });
const EXPECTED = [
  { id: 'XYZ 95 P', underlying: 'XYZ', inventory: -20, venue: { tickSize: 0.05 }, option: option('put', 95, 0.245) },
  { id: 'XYZ 105 C', underlying: 'XYZ', inventory: 15, venue: { tickSize: 0.05 }, option: option('call', 105, 0.21) },
];
const HEADER = 'id,type,strike,daysToExpiry,impliedVolatility,inventory,tickSize';
const [PUT, CALL] = ['XYZ 95 P,put,95,30,0.245,-20,0.05', 'XYZ 105 C,call,105,30,0.21,15,0.05'];
const PLAIN = [HEADER, PUT, CALL].join('\n');
const REFERENCE = readFileSync(new URL('../../../docs/reference/portfolio.md', import.meta.url), 'utf8');

test.each([
  ['with the names of the API', PLAIN],
  ['as on the reference page', /```csv\n(.*?)```/s.exec(REFERENCE)[1]],
  ['in UTF-16 with tabs', Buffer.from(`\ufeff${PLAIN.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['packed', gzipSync(PLAIN)],
  [
    'with a title, gaps and a repeated header',
    ['Book of 3 March,,', '', HEADER, PUT, ',,-,,,-,', HEADER, CALL].join('\n'),
  ],
  [
    'with percentages in the heading',
    PLAIN.replace('impliedVolatility', 'IV (%)').replace('0.245', '24.5').replace('0.21', '21'),
  ],
  ['with a minus after the number', PLAIN.replace('-20', '20-')],
  ['with currencies', PLAIN.replace('strike', 'Strike (USD)').replace(',95,', ',$95.00,')],
  ['with sides', [`${HEADER},Side`, `${PUT.replace('-20', '20')},Short`, `${CALL},Long`].join('\n')],
])('reads a sheet %s', async (_, content) => {
  expect(await read(content)).toMatchObject({ instruments: EXPECTED, notes: [] });
});

test('says what it passes over, and never takes a total for a position', async () => {
  const rows = [
    `${HEADER},Trader`,
    ',,(USD),(days),,,,',
    `${PUT},x`,
    `# ${PUT}`,
    `${CALL},y`,
    'XYZ Total,,,,,-5,,',
    'Total,,,,,-5,,',
    'Page 1 of 1',
  ];
  const { instruments, lines, notes } = await read(rows.join('\n'));
  expect([instruments, lines]).toEqual([EXPECTED, [3, 5]]);
  expect(notes.map((note) => /"(.*?)"/.exec(note)[1])).toEqual([
    'Trader',
    '(USD)',
    `# XYZ 95 P`,
    'XYZ Total',
    'Total',
    'Page 1 of 1',
  ]);
});

test('takes named columns, values for missing ones, and stocks by their ids', async () => {
  const options = { column: ['inventory=Lots'], fill: ['arrivalRate=0.5', 'postOnly=yes'] };
  const { instruments } = await read('Ticker,Lots,Mid\nA,"1,200",#N/A\nTOTAL,-3,41.5\n', options, ['A', 'TOTAL']);
  const shared = { arrivalRate: 0.5, venue: { postOnly: true } };
  expect(instruments).toEqual([
    { id: 'A', underlying: 'A', inventory: 1200, ...shared },
    { id: 'TOTAL', underlying: 'TOTAL', inventory: -3, midPrice: 41.5, ...shared },
  ]);
});

const expiring = (expiry, options) =>
  read(`type,strike,expiry\ncall,100,${expiry}`, { asOf: '2025-03-03T00:00Z', ...options });

test.each([
  ['2025-03-28T08:00:00Z', {}, 8],
  ['2025-03-28 16:00', { timeZone: 'America/New_York', expiryTime: '09:30' }, 20],
  ['28MAR25', { expiryTime: '08:00' }, 8],
  ['28-Mar-25', { expiryTime: '08:00' }, 8],
  ['3/28/2025 4:00 PM', {}, 16],
  ['28.03.2025 00:00', { expiryTime: '13:00', timeZone: 'Europe/Berlin' }, 12],
  ['45744', { expiryTime: '08:00' }, 8],
  ['28/03/25', { expiryTime: '08:00', dateOrder: 'dmy' }, 8],
])('the expiry %s with %o is at %i:00 UTC on 28 March', async (expiry, options, hour) => {
  const [{ option }] = (await expiring(expiry, options)).instruments;
  expect(option.yearsToExpiry * 365).toBeCloseTo(25 + hour / 24, 10);
});

test('of a count of days and a date, the date is taken when a flag asks for it, and else the choice is said', async () => {
  const sheet = 'type,strike,DTE,Expiry\ncall,100,0,2025-03-03';
  const dated = await read(sheet, { asOf: '2025-03-03T10:00Z', expiryTime: '16:00' });
  expect(dated).toMatchObject({ instruments: [{ option: { yearsToExpiry: 0.25 / 365 } }], notes: [] });
  expect(await read(sheet)).toMatchObject({
    instruments: [{ option: { yearsToExpiry: 0 } }],
    notes: [expect.stringContaining('taking "DTE" before "Expiry"')],
  });
});

test.each(['BTC-28MAR25-60000-C', 'AAPL  250321C00150000', 'SPX 03/21/25 P5000 Index', 'XYZ Mar 95 Put'])(
  'with no type, %s is not taken for a future',
  async (id) => {
    const sheet = `Symbol,Position\nBTC-28MAR25,1\nESH5,1\nC,1\nBTC-PERP,1\n${id},5`;
    await expect(read(sheet)).rejects.toThrow('line 6: it looks like an option');
    expect((await read(sheet, { fill: ['type=future'] })).instruments).toHaveLength(5);
  },
);

test.each([
  [() => read('id,K,DTE,IV,Position\nfirst,95,30,0.2,5'), 'line 2: it looks like an option'],
  [() => expiring('2025-03-28'), 'give --expiry-time'],
  [() => expiring('04/06/2025 08:00'), 'set --date-order'],
  [() => expiring('soon'), 'line 2: the expiry "soon" is not a date'],
  [() => read(PLAIN.replace('-20', '#N/A')), 'line 2: inventory is "#N/A"'],
  [() => read(PLAIN.replace('-20', '(-20)')), 'line 2: inventory is "(-20)", which has two signs'],
  [() => read(`${PLAIN}\n,,,,,-5,`), 'line 4: it may be a row of totals'],
  [() => read(`${PLAIN}\nTotal XYZ,,,,,-5,`), 'line 4: it may be a row of totals'],
  [() => read('id,underlying,inventory\nspot,XYZ,5\nTotal,XYZ,5'), 'line 3: it may be a row of totals'],
  [() => read(PLAIN.replace('-20', '1,000')), 'line 2: it has 8 cells where the header has 7'],
  [() => read(PLAIN.replace(',15,0.05', '')), 'line 3: it has 5 cells'],
  [() => read(PLAIN.replace('put', '')), 'line 2: it has a strike, so its type must be call or put'],
  [() => read(PLAIN.replace('inventory', 'Lots')), 'has no column of positions among "Lots"'],
  [() => read(PLAIN.replace('tickSize', 'Strike')), 'columns 3 and 7 are both "strike"'],
  [() => read(Buffer.from(PLAIN.replace('XYZ', 'É'), 'latin1')), 'line 2: id is not UTF-8'],
  [() => read([PUT, CALL].join('\n')), 'needs a header'],
  [() => read(PLAIN, { fill: ['strike=5'] }), 'has the column "strike"'],
  [() => read(PLAIN, { fill: ['colour=5'] }), '--fill must be field=value'],
  [() => read(PLAIN, { column: ['inventory=Lots'] }), 'has no column "Lots"'],
])('refuses file %#', async (reading, words) => {
  await expect(reading()).rejects.toThrow(words);
});
