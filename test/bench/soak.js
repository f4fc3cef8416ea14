// Five minutes of quotes, solves, streams, jobs and reports on loopback, watching for errors and for growth in memory.
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, credentials } from '@grpc/grpc-js';
import { QuoteRequest, QuoteResult } from '../../dist/contract/generated/volquote/v1/quote.js';
import { grpcRate, httpRate, median, requestAt } from './support/load.js';
import { startService } from './support/servers.js';

const SECONDS = 300;
const SAMPLE_SECONDS = 2;
/** A bound on each loop, beside the one on time. */
const MAX_TURNS = 100_000;
const STREAM_ITEMS = 500;
const KINDS = [
  [],
  [{ method: 'asymptotic' }],
  [{ method: 'exact' }],
  [{ preset: 'paper-option' }, { optionInventory: 1 }],
];

const mixedRequests = (length) => Array.from({ length }, (_, i) => requestAt(i, ...KINDS[i % KINDS.length]));

async function streamOnce(client, turn) {
  const stream = client.makeBidiStreamRequest(
    '/volquote.v1.QuoteService/StreamQuotes',
    (request) => Buffer.from(QuoteRequest.encode(request).finish()),
    (bytes) => QuoteResult.decode(bytes),
  );
  for (let i = 0; i < STREAM_ITEMS; i++) stream.write(requestAt(i));
  // Every fifth client goes away in mid-stream.
  if (turn % 5 === 4) return stream.on('error', () => undefined).once('data', () => stream.cancel());
  const results = await stream.end().toArray();
  if (results.filter(({ quote }) => quote).length !== STREAM_ITEMS) throw new Error('a stream lost a quote');
}

async function jobOnce(service, turn) {
  const cancelled = turn % 10 === 9;
  const simulation = { ...requestAt(turn), strategies: ['closed_form', 'symmetric'], paths: cancelled ? 1e8 : 1000 };
  const { id } = await service.call('/v1/jobs', { simulation });
  if (cancelled) await sleep(200).then(() => service.call(`/v1/jobs/${id}:cancel`, {}));
  const events = await service.call(`/v1/jobs/${id}:watch`);
  if (!events.includes(cancelled ? 'JOB_STATE_CANCELLED' : 'JOB_STATE_SUCCEEDED')) throw new Error(events.slice(-500));
  if (turn % 10 === 0) await service.call(`/v1/jobs/${id}/report`);
}

export default async function run() {
  // A small cache and a short expiry reach their bounds early, so that what follows must be flat.
  const service = await startService('--solver-cache-mb', '24', '--job-ttl', '20');
  const client = new Client(service.grpc, credentials.createInsecure());
  const end = Date.now() + SECONDS * 1000;
  const errors = [];
  const loop = async (pauseMs, work) => {
    for (let turn = 0; turn < MAX_TURNS && Date.now() < end; turn++) {
      await work(turn).catch((error) => errors.push(error));
      await sleep(pauseMs);
    }
  };
  const metric = (text, pattern) =>
    (text.match(new RegExp(`^volquote_${pattern}.* .*`, 'gm')) ?? []).reduce(
      (sum, line) => sum + Number(line.split(' ').at(-1)),
      0,
    );
  const scrapes = [];
  const loads = [
    () => httpRate(`${service.http}/v1/quotes`, mixedRequests(1000), 1, 8),
    () => httpRate(`${service.http}/v1/quotes:batch`, [{ requests: mixedRequests(1000) }], 1, 1),
    () => grpcRate(service.grpc, requestAt(0), 1),
  ];
  await Promise.all([
    loop(500, (turn) => loads[turn % loads.length]()),
    loop(200, (turn) => streamOnce(client, turn)),
    loop(200, (turn) => jobOnce(service, turn)),
    loop(500, (turn) =>
      service.call(
        '/v1/quotes',
        requestAt(turn, { method: 'exact', model: { riskAversion: 0.2 + turn / 1e4, inventoryLimit: 20 } }),
      ),
    ),
    loop(SAMPLE_SECONDS * 1000, async () => scrapes.push(await service.call('/metrics'))),
  ]);
  const metrics = await service.call('/metrics');
  client.close();
  await service.stop();

  for (const error of [...errors, ...service.errors].slice(0, 5)) console.error(error);
  const failed = metric(metrics, 'requests_total(?!.*"(OK|CANCELLED)")') + metric(metrics, 'item_errors_total');
  const unexpected = errors.length + service.errors.length + failed;
  const byMinute = (name, pick) =>
    [0, 1, 2, 3, 4].map((n) => {
      const minute = scrapes.slice((n * scrapes.length) / 5, ((n + 1) * scrapes.length) / 5);
      return Math.round(pick(minute.map((text) => metric(text, name))) / 2 ** 20);
    });
  const minutes = byMinute('process_resident_memory_bytes', median);
  // The least of a minute is taken just after a collection, so it is near what is live.
  const heap = byMinute('nodejs_heap_size_used_bytes', (values) => Math.min(...values));
  const growth = minutes[4] / minutes[1];
  return [
    { name: 'quotes', value: metric(metrics, 'quotes_total'), unit: '' },
    { name: 'streams', value: metric(metrics, 'requests_total.*StreamQuotes'), unit: '' },
    { name: 'jobs', value: metric(metrics, 'jobs_finished_total'), unit: '' },
    { name: 'solves', value: metric(metrics, 'solves_total'), unit: '' },
    { name: 'unexpected errors', value: unexpected, unit: '', target: '0', met: unexpected === 0 },
    { name: "least of the event loop's heap, by minute", value: heap.join(', '), unit: 'MiB' },
    { name: 'median resident memory, by minute', value: minutes.join(', '), unit: 'MiB' },
    { name: 'minute 5 / minute 2', value: growth, unit: '×', target: '<= 1.1', met: growth <= 1.1 },
  ];
}
