import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { readSettings, SETTINGS, variableOf } from '../../../src/runtime/settings.js';
import { httpClient, QUOTE, simulationJob } from '../../support/api.js';
import { tempFile } from '../../support/files.js';
import { REDIS_PASSWORD, startRedis, startReplica, startWorker } from '../../support/redis.js';
import { ROOT, run } from '../../support/shell.js';

const read = (name) => readFileSync(join(ROOT, 'docker/kubernetes', name), 'utf8');
const OBJECTS = parseAllDocuments(read('volquote.yaml')).map((document) => document.toJS());
const SECRET = { 'api-keys': 'desk:a-test-key', 'redis-password': encodeURIComponent(REDIS_PASSWORD) };

const pods = OBJECTS.flatMap(({ spec }) => spec.template ?? []);
const podOf = (name) => pods.find(({ spec }) => spec.containers[0].name === name).spec;

/** A container's variables as the kubelet would expand them: `$(NAME)` may only name an earlier one. */
function environmentOf({ containers: [{ env }] }) {
  const values = {};
  for (const { name, value, valueFrom } of env) {
    values[name] = value?.replace(/\$\((\w+)\)/g, (_, other) => values[other]) ?? SECRET[valueFrom.secretKeyRef.key];
  }
  return values;
}

/** The types are generated from Kubernetes' OpenAPI schema, and the compiler also refuses fields that they lack. */
function schemaFaults(objects) {
  const source = objects.map((object, index) => {
    const group = object.apiVersion.includes('/') ? object.apiVersion : `core/${object.apiVersion}`;
    const types = JSON.stringify(join(ROOT, 'node_modules/kubernetes-types', group));
    return `export const object${index}: import(${types}).${object.kind} = ${JSON.stringify(object)};`;
  });
  const files = [tempFile('manifest.ts', source.join('\n'))];
  const compilerOptions = { strict: true, noEmit: true, module: 'preserve', types: [], lib: ['es5'] };
  const project = tempFile('tsconfig.json', JSON.stringify({ files, compilerOptions }));
  return run('node_modules/.bin/tsc', ['--project', project]).catch(({ stdout, message }) => stdout || message);
}

test('the manifest fits the schema, which a misspelt field or a wrong type would not', async () => {
  expect(await schemaFaults(OBJECTS)).toBe('');
  const spoilt = JSON.stringify(OBJECTS)
    .replace('livenessProbe', 'livelinessProbe')
    .replace('"value":"2"', '"value":2');
  expect(await schemaFaults(JSON.parse(spoilt))).toMatch(/livelinessProbe.*'number' is not assignable/s);
});

test('each selector finds one kind of pod, with the ports and the image that are named', () => {
  for (const { spec } of OBJECTS) {
    const labels = Object.entries(spec.selector.matchLabels ?? spec.selector);
    const selected = pods.filter(({ metadata }) => labels.every(([name, value]) => metadata.labels[name] === value));
    expect(selected).toEqual([spec.template ?? expect.anything()]);
    const ports = selected[0].spec.containers[0].ports.map(({ name }) => name);
    expect(ports).toEqual(expect.arrayContaining(spec.ports?.map(({ targetPort }) => targetPort) ?? []));
  }
  const { resources, images } = parse(read('kustomization.yaml'));
  expect(resources).toEqual(['volquote.yaml']);
  for (const name of ['api', 'worker']) expect(podOf(name).containers[0].image).toBe(images[0].name);
});

test.each(['api', 'worker'])('the %s has settings that exist, and time to use them before it is killed', (name) => {
  const { terminationGracePeriodSeconds = 30, containers } = podOf(name);
  const { REDIS_PASSWORD: _, ...environment } = environmentOf(podOf(name));
  expect(Object.keys(SETTINGS).map(variableOf)).toEqual(expect.arrayContaining(Object.keys(environment)));
  const { drainSeconds, shutdownTimeout, httpPort, redisUrl } = readSettings({}, environment);
  expect(drainSeconds + shutdownTimeout + 2).toBeLessThan(terminationGracePeriodSeconds);
  expect(containers[0].ports).toContainEqual({ name: 'http', containerPort: httpPort });
  const redis = OBJECTS.find(({ kind, metadata }) => kind === 'Service' && redisUrl.includes(`@${metadata.name}:`));
  expect(new URL(redisUrl).port).toBe(String(redis.spec.ports[0].port));
});

test("with the manifest's settings, the probes answer without a key and a job runs", async () => {
  const [program, , , ...redisArgs] = podOf('redis').containers[0].args;
  expect(program).toBe('redis-server');
  const redis = await startRedis(redisArgs);
  const local = (name) => ({ ...environmentOf(podOf(name)), VOLQUOTE_REDIS_URL: redis.url });
  const [api, worker] = await Promise.all([startReplica(redis, local('api')), startWorker(redis, local('worker'))]);
  for (const [name, { http }] of Object.entries({ api, worker })) {
    const [{ livenessProbe, readinessProbe }] = podOf(name).containers;
    for (const { httpGet } of [livenessProbe, readinessProbe]) await http.get(httpGet.path).expect(200);
  }
  const client = httpClient(api.httpUrl, 'a-test-key');
  await client.quote(QUOTE);
  expect((await client.runJob(simulationJob())).state).toBe('JOB_STATE_SUCCEEDED');
});
