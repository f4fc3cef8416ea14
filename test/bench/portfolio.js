// A chain over HTTP beside a batch of stock quotes, one call at a time. The loads take turns, and each ratio is the
// median over the rounds.
import { Agent, request as httpRequest } from 'node:http';
import { median, requestAt } from './support/load.js';
import { startService } from './support/servers.js';

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 21);
const WARM_ROUNDS = Math.min(ROUNDS, 3);
const HESTON = { meanReversion: 4, volOfVariance: 2, correlation: -0.3 };
const agent = new Agent({ keepAlive: true });

/** Options from a week to a year and within two deviations of the money. */
function chain(count, underlyingCount = 1) {
  const underlyings = Array.from({ length: underlyingCount }, (_, index) => ({
    ...{ id: `U${index}`, midPrice: 60000, volatility: 0.6, ...HESTON },
  }));
  const beta = (index) => 0.5 + 0.4 * Math.sin(index);
  const correlations = underlyings.flatMap(({ id }, i) =>
    underlyings.slice(0, i).map((other, j) => ({ first: id, second: other.id, value: beta(i) * beta(j) })),
  );
  const instruments = Array.from({ length: count }, (_, index) => {
    const yearsToExpiry = [0.02, 0.08, 0.25, 0.5, 1][index % 5];
    const strike = Math.round(60000 * Math.exp(1.2 * Math.sqrt(yearsToExpiry) * Math.sin(index)));
    const impliedVolatility = Number((0.6 + 0.05 * Math.cos(index)).toFixed(4));
    return {
      ...{ id: `O${index}`, underlying: `U${index % underlyingCount}`, inventory: (index % 9) - 4 },
      ...{ arrivalRate: 0.002, arrivalDecay: 0.05 },
      option: { type: index % 2 ? 'call' : 'put', strike, yearsToExpiry, impliedVolatility },
    };
  });
  return { riskAversion: 1e-5, underlyings, correlations, instruments };
}

/** The milliseconds until the last byte of the answer, which is not parsed. */
function timePost(url, body) {
  const start = performance.now();
  return new Promise((resolve, reject) => {
    httpRequest(url, { method: 'POST', agent, headers: { 'content-type': 'application/json' } }, (response) => {
      if (response.statusCode !== 200) reject(new Error(`${url} answered ${response.statusCode}`));
      response.resume().on('end', () => resolve(performance.now() - start));
    })
      .on('error', reject)
      .end(body);
  });
}

export default async function run() {
  const service = await startService();
  const post = (path, message) => {
    const body = Buffer.from(JSON.stringify(message));
    return () => timePost(`${service.http}/v1/quotes${path}`, body);
  };
  const given = chain(1000);
  const { results } = await service.call('/v1/quotes:portfolio', given);
  const instruments = given.instruments.map(({ option, ...one }, index) => ({
    ...{ ...one, midPrice: Number(results[index].quote.mid.toFixed(2)) },
    option: { ...option, impliedVolatility: undefined },
  }));
  const loads = {
    'a batch of 1,000 stock quotes': [
      post(':batch', { requests: Array.from({ length: 1000 }, (_, at) => requestAt(at)) }),
      20,
    ],
    '1,000 options': [post(':portfolio', given), 20],
    '1,000 options from their mids': [post(':portfolio', { ...given, instruments }), 20],
    '10,000 options': [post(':portfolio', chain(10_000)), 2],
  };
  const times = Object.fromEntries(Object.keys(loads).map((name) => [name, []]));
  for (let round = -WARM_ROUNDS; round < ROUNDS; round++) {
    for (const [name, [call, calls]] of Object.entries(loads)) {
      let total = 0;
      for (let done = 0; done < calls; done++) total += await call();
      if (round >= 0) times[name].push(total / calls);
    }
  }

  const [single, waits] = [post('', requestAt(0)), []];
  let largest;
  const answered = post(':portfolio', chain(20_000, 200))().then((time) => {
    largest = time;
  });
  while (largest === undefined) waits.push(await Promise.race([single(), answered.then(() => 0)]));
  const failures = (await service.call('/metrics')).match(/^volquote_item_errors_total.* [1-9].*/gm);
  agent.destroy();
  await service.stop();
  if (failures !== null) throw new Error(`items failed: ${failures}`);

  const ratio = (name, baseline, most) => {
    const value = median(times[name].map((time, round) => time / times[baseline][round]));
    return { name: `${name} / ${baseline}`, value, unit: '×', target: `<= ${most}`, met: value <= most };
  };
  return [
    ...Object.entries(times).map(([name, values]) => ({ name, value: median(values), unit: 'ms' })),
    ratio('1,000 options', 'a batch of 1,000 stock quotes', 2),
    ratio('1,000 options from their mids', 'a batch of 1,000 stock quotes', 2),
    ratio('10,000 options', '1,000 options', 12),
    { name: '20,000 options on 200 correlated underlyings', value: largest, unit: 'ms' },
    { name: "a single quote's median wait meanwhile", value: median(waits), unit: 'ms' },
    { name: 'its longest wait', value: Math.max(...waits), unit: 'ms' },
  ];
}
