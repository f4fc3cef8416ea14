// The service's rate beside bare echo servers. The loads take turns, and each ratio is the median over the rounds.
import { grpcRate, httpRate, median, requestAt } from './support/load.js';
import { startEcho, startService } from './support/servers.js';

const ROUNDS = 15;
const SECONDS = 1;
const BATCH = 1000;

const requests = (fields, state) => Array.from({ length: BATCH }, (_, index) => requestAt(index, fields, state));

export default async function run() {
  const [service, echo] = await Promise.all([startService(), startEcho()]);
  const quotes = `${service.http}/v1/quotes`;
  const loads = {
    'bare Fastify echo': () => httpRate(`${echo.http}/v1/quotes`, requests(), SECONDS),
    'HTTP closed form': () => httpRate(quotes, requests(), SECONDS),
    'HTTP asymptotic': () => httpRate(quotes, requests({ method: 'asymptotic' }), SECONDS),
    'HTTP exact, cached': () => httpRate(quotes, requests({ method: 'exact' }), SECONDS),
    'HTTP option, warm': () => httpRate(quotes, requests({ preset: 'paper-option' }, { optionInventory: 1 }), SECONDS),
    'HTTP batches of 1,000': async () =>
      BATCH * (await httpRate(`${quotes}:batch`, [{ requests: requests() }], SECONDS, 4)),
    'bare grpc-js echo': () => grpcRate(echo.grpc, requestAt(0), SECONDS),
    'gRPC closed form': () => grpcRate(service.grpc, requestAt(0), SECONDS),
  };
  const rates = Object.fromEntries(Object.keys(loads).map((name) => [name, []]));
  // The first round warms the compiler and the solver cache.
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [name, load] of Object.entries(loads)) {
      const rate = await load();
      if (round > 0) rates[name].push(rate);
    }
  }
  const failures = (await service.call('/metrics')).match(
    /^volquote_(item_errors|requests)_total(?!.*"(OK|CANCELLED)").*/gm,
  );
  await Promise.all([service.stop(), echo.stop()]);
  if (failures !== null) throw new Error(`calls failed: ${failures}`);

  const ratio = (name, baseline, least) => {
    const value = median(rates[name].map((rate, round) => rate / rates[baseline][round]));
    return { name: `${name} / ${baseline}`, value, unit: '×', target: `>= ${least}`, met: value >= least };
  };
  return [
    ...Object.entries(rates).map(([name, values]) => ({ name, value: Math.round(median(values)), unit: 'a second' })),
    ratio('HTTP closed form', 'bare Fastify echo', 0.7),
    ratio('gRPC closed form', 'bare grpc-js echo', 0.7),
    ratio('HTTP batches of 1,000', 'HTTP closed form', 10),
    ratio('HTTP exact, cached', 'HTTP closed form', 0.9),
    ratio('HTTP option, warm', 'HTTP closed form', 0.6),
  ];
}
