import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { httpClient, QUOTE, simulationJob, until } from '../support/api.js';
import { tempFolder } from '../support/files.js';
import { grpcClient } from '../support/grpc-client.js';
import { freePort, startRedis, startReplica, startWorker } from '../support/redis.js';

const KEY = 'monitoring-test-key';
const inDocker = (path) => fileURLToPath(new URL(`../../docker/${path}`, import.meta.url));
const read = (path) => parse(readFileSync(inDocker(path), 'utf8'));
const RULES = read('prometheus/alerts.yml').groups.flatMap(({ rules }) => rules);
const PANELS = read('grafana/dashboards/volquote.json').panels.filter(({ type }) => type !== 'row');
const QUERIES = PANELS.flatMap(({ title, targets }) =>
  targets.map(({ expr, legendFormat }) => ({ title, expr, legendFormat })),
);

function expectPromtoolPasses(args, input = '') {
  const { status, stdout, stderr, error } = spawnSync('promtool', args, { input, encoding: 'utf8' });
  expect(status, `${error ?? ''}${stdout}${stderr}`).toBe(0);
}

/** Prometheus with the shipped configuration, but for a faster pace and loopback addresses in place of Compose's DNS. */
async function startPrometheus(targets) {
  const folder = tempFolder();
  cpSync(inDocker('prometheus'), folder, { recursive: true });
  const config = read('prometheus/prometheus.yml');
  config.global = { scrape_interval: '1s', evaluation_interval: '1s' };
  config.scrape_configs = config.scrape_configs.map(({ dns_sd_configs: [{ names }], ...job }) => ({
    ...job,
    static_configs: [{ targets: targets[names[0]].map(({ httpUrl }) => new URL(httpUrl).host) }],
  }));
  writeFileSync(join(folder, 'prometheus.yml'), stringify(config));
  writeFileSync(join(folder, 'api-key'), `${KEY}\n`);
  const address = `127.0.0.1:${await freePort()}`;
  const args = ['--config.file=prometheus.yml', '--storage.tsdb.path=data', `--web.listen-address=${address}`];
  const child = spawn('prometheus', args, { cwd: folder, stdio: 'ignore' });
  await once(child, 'spawn');
  const get = async (path) => (await (await fetch(`http://${address}/api/v1/${path}`)).json()).data;
  return { child, get, query: async (expr) => (await get(`query?query=${encodeURIComponent(expr)}`)).result };
}

describe('promtool', () => {
  it('passes the configuration and the rules', () => {
    expectPromtoolPasses(['check', 'config', inDocker('prometheus/prometheus.yml')]);
  });

  it('passes the unit tests of the alerts, in which each alert fires', () => {
    expectPromtoolPasses(['test', 'rules', inDocker('prometheus/alerts.test.yml')]);
    const cases = read('prometheus/alerts.test.yml').tests.flatMap((test) => test.alert_rule_test);
    const fired = new Set(cases.filter((test) => test.exp_alerts).map(({ alertname }) => alertname));
    expect(fired).toEqual(new Set(RULES.map(({ alert }) => alert)));
  });
});

describe('a replica and two workers under traffic', () => {
  let processes = [];
  let prometheus = null;

  beforeAll(async () => {
    const redis = await startRedis();
    const env = { VOLQUOTE_API_KEYS: KEY };
    processes = await Promise.all([startReplica(redis, env), startWorker(redis, env), startWorker(redis, env)]);
    const [api, ...workers] = processes;
    prometheus = await startPrometheus({ api: [api], worker: workers });
    const http = httpClient(api.httpUrl, KEY);
    const grpc = grpcClient(api.grpcAddress);
    // A rate needs a series to rise between two scrapes, so each round waits for a scrape of every process.
    for (let round = 1; round <= 4; round++) {
      await http.quote(QUOTE);
      await grpc.call('GetQuote', QUOTE, { key: KEY });
      await http.quote({ ...QUOTE, method: 'exact', model: { inventoryLimit: 1 + round } });
      await http.post('/v1/quotes', {}).expect(400);
      await http.post('/v1/quotes:batch', { requests: [QUOTE, {}] }).expect(200);
      await http.runJob(simulationJob({ paths: 20_000, steps: 200 }));
      const scraped = `count(timestamp(up) > ${Date.now() / 1000} and up == 1) == 3`;
      await until(async () => (await prometheus.query(scraped).catch(() => [])).length > 0);
    }
    grpc.close();
  });

  afterAll(() => prometheus?.child.kill('SIGKILL'));

  it('serve metrics that promtool passes, and that hold all that the alerts read', async () => {
    for (const { httpUrl } of processes) {
      const { text } = await httpClient(httpUrl, KEY).get('/metrics').expect(200);
      expectPromtoolPasses(['check', 'metrics'], text);
      for (const name of RULES.flatMap(({ expr }) => expr.match(/volquote_\w+/g) ?? [])) {
        expect(text).toContain(`# TYPE ${name.replace(/_bucket$/, '')} `);
      }
    }
  });

  it.each(QUERIES)('give data for the panel $title: $legendFormat', async ({ expr, legendFormat }) => {
    const series = await prometheus.query(expr.replaceAll('$__rate_interval', '10m'));
    expect(series.filter(({ value }) => Number.isFinite(Number(value[1])))).not.toEqual([]);
    for (const [, label] of legendFormat.matchAll(/{{(\w+)}}/g)) expect(series[0].metric).toHaveProperty(label);
  });

  it('show latency by call and transport, from a bucket of 50 µs', async () => {
    const series = await prometheus.query('volquote_request_duration_seconds_bucket{call="GetQuote"}');
    const lowest = series.filter(({ metric }) => Number(metric.le) === 50e-6);
    expect(lowest.map(({ metric }) => metric.transport).sort()).toEqual(['grpc', 'http']);
  });

  it('raise an alert when the workers stop', async () => {
    const pending = () => prometheus.query('ALERTS{alertname="VolquoteNoWorkers"}');
    await until(async () => (await pending()).length === 0);
    await Promise.all(processes.slice(1).map((worker) => worker.stop()));
    await until(async () => (await pending()).length === 1);
  });
});

it('provisions the data source that the panels name', () => {
  const [{ uid, type }] = read('grafana/provisioning/datasources/prometheus.yml').datasources;
  for (const { datasource } of PANELS) expect(datasource).toEqual({ uid, type });
});
