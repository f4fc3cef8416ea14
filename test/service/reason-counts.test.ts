import { expect, test } from 'vitest';
import { QUOTE, STATE } from '../support/api.js';
import { testServer } from '../support/server.js';

test('warnings and withheld sides are counted by reason, over either transport', async () => {
  const server = await testServer();
  const counts = async () => {
    const { text } = await server.http.get('/metrics').expect(200);
    const lines = text.matchAll(/^volquote_(quote_warnings|withheld_sides)_total\{reason="(\w+)"\} (\d+)$/gm);
    return Object.fromEntries([...lines].map(([, metric, reason, count]) => [`${metric} ${reason}`, Number(count)]));
  };
  expect(await counts()).toMatchObject({ 'quote_warnings far_through_mid': 0, 'withheld_sides mid_outside_book': 0 });

  const long = { ...QUOTE, state: { ...STATE, inventory: 20 } };
  await server.http.quote(long);
  await server.grpc.call('BatchGetQuotes', { requests: [long, { ...long, venue: { strict: true } }] });
  await server.http.quote({ ...QUOTE, state: { ...STATE, bestBid: 200, bestAsk: 201 } });
  await server.http.quote({ ...QUOTE, model: { inventoryLimit: 2 }, venue: { levels: 5 } });
  await server.http.post('/v1/options:price', { preset: 'paper-option', state: { ...STATE, midPrice: 5 } }).expect(200);
  await counts();
  expect(Object.fromEntries(Object.entries(await counts()).filter(([, count]) => count > 0))).toEqual({
    'quote_warnings far_through_mid': 2,
    'quote_warnings arithmetic_option': 1,
    'withheld_sides far_through_mid': 1,
    'withheld_sides mid_outside_book': 2,
  });
  await server.close();
});
