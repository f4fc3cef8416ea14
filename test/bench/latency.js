// Quote latency with and without a job running, and how soon a cancel frees the threads.
import { setTimeout as sleep } from 'node:timers/promises';
import { httpLatencies, httpRate, median, requestAt } from './support/load.js';
import { startService } from './support/servers.js';

const ROUNDS = 5;
const SECONDS = 4;
const RATE = 2000;

const job = (paths) => ({ simulation: { ...requestAt(0), paths, scheme: 'paper' } });

export default async function run() {
  const service = await startService();
  const url = `${service.http}/v1/quotes`;
  const waitFor = async ({ id }, isReached) => {
    while (!isReached(await service.call(`/v1/jobs/${id}`))) await sleep(10);
  };
  const p99 = async () => {
    const latencies = await httpLatencies(url, requestAt(0), RATE, SECONDS);
    return latencies[Math.floor(0.99 * latencies.length)];
  };
  await httpRate(url, [requestAt(0)], SECONDS);

  const [idle, busy, freed] = [[], [], []];
  for (let round = 0; round < ROUNDS; round++) {
    idle.push(await p99());
    const long = await service.call('/v1/jobs', job(1e8));
    await waitFor(long, ({ progress }) => progress > 0);
    busy.push(await p99());
    // With every thread taken, a queued job can only end once the cancel has freed one.
    const next = await service.call('/v1/jobs', job(1));
    const start = performance.now();
    await service.call(`/v1/jobs/${long.id}:cancel`, {});
    await waitFor(next, ({ result }) => result !== undefined);
    freed.push((performance.now() - start) / 1000);
  }
  await service.stop();

  const ratio = median(busy.map((value, round) => value / idle[round]));
  const slowest = Math.max(...freed);
  return [
    { name: `p99 at ${RATE} quotes a second, idle`, value: median(idle), unit: 'µs' },
    { name: 'p99 with a job running', value: median(busy), unit: 'µs' },
    { name: 'with a job / idle', value: ratio, unit: '×', target: '<= 3', met: ratio <= 3 },
    {
      name: 'from a cancel to the end of the next job, slowest',
      value: slowest,
      unit: 's',
      target: '<= 1',
      met: slowest <= 1,
    },
  ];
}
