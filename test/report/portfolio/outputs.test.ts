import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { quotePortfolio } from '../../../src/index.js';
import { chainCsv } from '../../../src/report/portfolio/chain-csv.js';
import { smilesOf } from '../../../src/report/portfolio/chain-view.js';
import { portfolioReport } from '../../../src/report/portfolio/portfolio-report.js';
import { BTC, btcOption } from '../../models/portfolio/books.js';

const NAME = '=1+1<script>alert(1)</script>';
const [CALL, PUT] = ['OPTION_TYPE_CALL', 'OPTION_TYPE_PUT'];
const instruments = [
  btcOption(CALL, 70000, 0.25, { id: NAME, venue: { levels: 2 } }),
  btcOption(CALL, 50000, 0.25, { arrivalDecay: 0.01 }),
  btcOption(PUT, 50000, 0.25),
  btcOption(PUT, 50000, 0),
];
const request = {
  ...{ riskAversion: 1e-4, correlations: [], underlyings: [{ ...BTC, id: NAME }] },
  instruments: instruments.map((one) => ({ ...one, underlying: NAME })),
};
const response = quotePortfolio(request);

test('the CSV has every level at full precision, and its text stays text', () => {
  const rows = parse(chainCsv(request, response), { columns: true });
  expect(rows.slice(0, 2).map(({ id, level, bid }) => [id, level, Number(bid)])).toEqual(
    response.results[0].quote.bidLevels.map(({ price }, at) => [`'${NAME}`, String(at + 1), price]),
  );
  expect(rows[4]).toMatchObject({ type: 'put', bid: '', notes: expect.stringContaining('has expired') });
});

test('a smile rises by strike, and takes the option that is out of the money', () => {
  const bids = [2, 0].map((index) => 100 * response.results[index].bidImpliedVolatility);
  expect(smilesOf(request, response)).toMatchObject([
    { points: [50000, 70000].map((strike, at) => ({ strike, mid: 60, bid: bids[at] })) },
  ]);
});

test("the report draws the smile, and shows users' text as text", () => {
  const page = portfolioReport(request, response);
  expect(page.match(/<svg/g)).toHaveLength(1);
  expect(page).toContain('&lt;script&gt;');
  expect(page).not.toContain('<script');
});
