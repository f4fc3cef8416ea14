// Quotes, solves, streams, jobs and reports on loopback, watching for errors and for growth in memory.
// SOAK_MINUTES (default 5) is how long it runs. SOAK_RATE is the quotes a second of its main load (default: all it can).
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, credentials } from '@grpc/grpc-js';
import { QuoteRequest, QuoteResult } from '../../dist/contract/generated/volquote/v1/quote.js';
import { grpcRate, httpLatencies, httpRate, median, requestAt } from './support/load.js';
import { mallocMemory } from './support/resident-memory.js';
import { startService } from './support/servers.js';

const MINUTES = Number(process.env.SOAK_MINUTES || 5);
const RATE = Number(process.env.SOAK_RATE || Infinity);
const BATCH_ITEMS = 1000;
const MIB = 2 ** 20;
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

/** A second or so of quotes by each route in turn. */
function quoteLoads({ http, grpc, call }) {
  const batch = { requests: mixedRequests(BATCH_ITEMS) };
  const overGrpc = () => grpcRate(grpc, requestAt(0), 1, RATE);
  if (RATE === Infinity) {
    const singly = () => httpRate(`${http}/v1/quotes`, batch.requests, 1, 8);
    return [singly, () => httpRate(`${http}/v1/quotes:batch`, [batch], 1, 1), overGrpc];
  }
  const inBatches = async () => {
    for (let sent = 0; sent < RATE; sent += BATCH_ITEMS) {
      await Promise.all([call('/v1/quotes:batch', batch), sleep((1000 * BATCH_ITEMS) / RATE)]);
    }
  };
  return [
    (turn) => httpLatencies(`${http}/v1/quotes`, batch.requests[turn % BATCH_ITEMS], RATE, 1),
    inBatches,
    overGrpc,
  ];
}

const metric = (text, pattern) =>
  (text.match(new RegExp(`^volquote_${pattern}.* .*`, 'gm')) ?? []).reduce(
    (sum, line) => sum + Number(line.split(' ').at(-1)),
    0,
  );

async function memoryOf(service) {
  const text = await service.call('/metrics');
  const parts = {
    resident: metric(text, 'process_resident_memory_bytes'),
    heapUsed: metric(text, 'nodejs_heap_size_used_bytes'),
    heapHeld: metric(text, 'nodejs_heap_size_total_bytes'),
    external: metric(text, 'nodejs_external_memory_bytes'),
    tables: metric(text, 'solver_cache_bytes'),
    ...mallocMemory(service.pid),
  };
  return { ...parts, rest: parts.resident - parts.heapHeld - parts.mainArena - parts.threadArenas };
}

function memoryRows(minutes) {
  // The least of a minute is taken just after a collection, so it is near what is live.
  const least = (values) => Math.min(...values);
  const byMinute = (part, pick) => minutes.map((samples) => Math.round(pick(samples.map((all) => all[part])) / MIB));
  const row = (name, part, pick) => ({
    name: `${name}, by minute`,
    value: byMinute(part, pick).join(', '),
    unit: 'MiB',
  });
  const resident = byMinute('resident', median);
  const third = Math.max(1, Math.floor(MINUTES / 3));
  const growth = median(resident.slice(-third)) / median(resident.slice(-2 * third, -third));
  return [
    row('median resident memory', 'resident', median),
    row("least in use of the event loop's heap", 'heapUsed', least),
    row('median size of that heap', 'heapHeld', median),
    row('least outside the heap: buffers and tables', 'external', least),
    row('median of cached tables', 'tables', median),
    row("median of malloc's main arena", 'mainArena', median),
    row("median of the threads' malloc arenas", 'threadArenas', median),
    row("median of the rest: other threads' heaps, code and large buffers", 'rest', median),
    {
      name: 'resident memory, last third / the one before',
      value: growth,
      unit: '×',
      target: '<= 1.1',
      met: growth <= 1.1,
    },
  ];
}

export default async function run() {
  if (!(Number.isInteger(MINUTES) && MINUTES >= 2 && RATE >= 10)) {
    throw new Error('SOAK_MINUTES must be a whole number from 2, and SOAK_RATE a number from 10');
  }
  // A small cache and a short expiry reach their bounds early, so that what follows must be flat.
  const service = await startService('--solver-cache-mb', '24', '--job-ttl', '20');
  const client = new Client(service.grpc, credentials.createInsecure());
  const start = Date.now();
  const end = start + MINUTES * 60_000;
  const errors = [];
  const loop = async (pauseMs, work) => {
    for (let turn = 0; turn < MAX_TURNS && Date.now() < end; turn++) {
      await work(turn).catch((error) => errors.push(error));
      await sleep(pauseMs);
    }
  };
  const minutes = Array.from({ length: MINUTES }, () => []);
  const sample = async () => minutes[Math.floor((Date.now() - start) / 60_000)]?.push(await memoryOf(service));
  const loads = quoteLoads(service);
  await Promise.all([
    loop(500, (turn) => loads[turn % loads.length](turn)),
    loop(200, (turn) => streamOnce(client, turn)),
    loop(200, (turn) => jobOnce(service, turn)),
    loop(500, (turn) =>
      service.call(
        '/v1/quotes',
        requestAt(turn, { method: 'exact', model: { riskAversion: 0.2 + turn / 1e4, inventoryLimit: 20 } }),
      ),
    ),
    loop(SAMPLE_SECONDS * 1000, sample),
  ]);
  const metrics = await service.call('/metrics');
  client.close();
  await service.stop();

  for (const error of [...errors, ...service.errors].slice(0, 5)) console.error(error);
  for (const line of metrics.match(/^volquote_(requests|item_errors)_total(?!.*"(OK|CANCELLED)").*/gm) ?? []) {
    console.error(line);
  }
  const failed = metric(metrics, 'requests_total(?!.*"(OK|CANCELLED)")') + metric(metrics, 'item_errors_total');
  const unexpected = errors.length + service.errors.length + failed;
  return [
    { name: 'quotes', value: metric(metrics, 'quotes_total'), unit: '' },
    { name: 'streams', value: metric(metrics, 'requests_total.*StreamQuotes'), unit: '' },
    { name: 'jobs', value: metric(metrics, 'jobs_finished_total'), unit: '' },
    { name: 'solves', value: metric(metrics, 'solves_total'), unit: '' },
    { name: 'unexpected errors', value: unexpected, unit: '', target: '0', met: unexpected === 0 },
    ...memoryRows(minutes),
  ];
}
