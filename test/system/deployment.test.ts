import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { readSettings, SETTINGS, variableOf } from '../../src/runtime/settings.js';
import { tempFile, tempFolder } from '../support/files.js';
import { startProcess } from '../support/process.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const run = (program, args, env = {}) =>
  execFileSync(program, args, { cwd: ROOT, encoding: 'utf8', env: { PATH: process.env.PATH, ...env }, stdio: 'pipe' });

describe('the Dockerfile', () => {
  const lines = read('Dockerfile').split('\n');

  it('passes the linter', () => {
    expect(run('node_modules/.bin/dockerfile-utils', ['lint', 'Dockerfile'])).toBe('');
  });

  it('copies only files that exist and that .dockerignore lets through', () => {
    const sources = lines
      .filter((line) => /^COPY (?!--from)/.test(line))
      .flatMap((line) => line.split(' ').slice(1, -1));
    const allowed = read('.dockerignore').match(/(?<=^!).+/gm);
    expect(new Set(sources)).toEqual(new Set(allowed));
    expect(sources.filter((source) => !existsSync(join(ROOT, source)))).toEqual([]);
  });

  it("takes no file into the image with the checkout's mode", () => {
    const lastStage = lines.slice(lines.findLastIndex((line) => line.startsWith('FROM ')));
    const copied = lastStage.filter((line) => line.startsWith('COPY ')).flatMap((line) => line.split(' ').slice(1, -1));
    const readable = read('Dockerfile')
      .match(/(?<=^RUN chmod -R a\+rX ).+/m)[0]
      .split(' ');
    expect(new Set(copied)).toEqual(
      new Set(['--from=build', ...['node_modules', ...readable].map((name) => `/app/${name}`)]),
    );
  });

  it('ends in a stage that does not run as root', () => {
    expect(lines.slice(lines.findLastIndex((line) => line.startsWith('FROM ')))).toContain('USER 1000:1000');
  });
});

describe('the health check', () => {
  const check = (env) => spawnSync(process.execPath, [join(ROOT, 'docker/healthcheck.js')], { env }).status;
  const certificate = () => {
    const [cert, key] = ['cert.pem', 'key.pem'].map((name) => join(tempFolder(), name));
    run('openssl', [
      ...'req -x509 -newkey rsa:2048 -nodes -subj /CN=volquote'.split(' '),
      '-out',
      cert,
      '-keyout',
      key,
    ]);
    return { VOLQUOTE_TLS_CERT: cert, VOLQUOTE_TLS_KEY: key };
  };

  it.each([
    ['API keys', () => ({ VOLQUOTE_API_KEYS: 'a-test-key' })],
    ['an address of its own', () => ({ VOLQUOTE_HOST: '127.0.0.2' })],
    ['blank TLS settings', () => ({ VOLQUOTE_TLS_CERT: ' ' })],
    ['TLS', certificate],
    ['mutual TLS', () => ({ ...certificate(), VOLQUOTE_TLS_CLIENT_CA: certificate().VOLQUOTE_TLS_CERT })],
  ])('passes while a service with %s runs, and then fails', async (_, settings) => {
    const env = settings();
    const service = await startProcess(env);
    env.VOLQUOTE_HTTP_PORT = new URL(service.httpUrl).port;
    expect(check(env)).toBe(0);
    await service.stop();
    expect(check(env)).toBe(1);
  });
});

describe('the Compose file', () => {
  const servicesWith = (env) =>
    parse(run('docker-compose', ['--env-file', tempFile('empty.env', ''), 'config'], env)).services;

  it('publishes ports on loopback only, and none of Redis', () => {
    const services = servicesWith({});
    expect(Object.keys(services).sort()).toEqual(['api', 'grafana', 'prometheus', 'redis', 'worker']);
    const ports = Object.values(services).flatMap((service) => service.ports ?? []);
    expect(ports.map((port) => port.host_ip ?? port.split(':')[0])).toEqual(Array(4).fill('127.0.0.1'));
    expect(services.redis.ports).toBeUndefined();
    expect(String(services.redis.command)).toMatch(/appendonly.yes.*appendfsync.always.*noeviction/);
  });

  it('mounts files that exist, and runs the services that Prometheus looks up', () => {
    const services = servicesWith({});
    const mounts = Object.values(services).flatMap((service) => service.volumes ?? []);
    const paths = mounts.map((mount) => mount.source ?? mount.split(':')[0]).filter((path) => path.startsWith('/'));
    expect(paths.map(existsSync)).toEqual(Array(5).fill(true));
    const lookups = parse(read('docker/prometheus/prometheus.yml')).scrape_configs.flatMap((job) => job.dns_sd_configs);
    expect(lookups.map(({ names, port }) => [services[names[0]].command, port])).toEqual([
      [['serve'], SETTINGS.httpPort.fallback],
      [['worker'], SETTINGS.httpPort.fallback],
    ]);
  });

  it.each([undefined, 'desk:a-test-key'])('gives volquote settings that it knows, with the keys %s', (apiKeys) => {
    const { api, worker } = servicesWith({ VOLQUOTE_API_KEYS: apiKeys });
    for (const { environment } of [api, worker]) {
      expect(Object.keys(SETTINGS).map(variableOf)).toEqual(expect.arrayContaining(Object.keys(environment)));
      const expected = { redisUrl: 'redis://redis:6379', allowUnauthenticated: true, apiKeys };
      expect(readSettings({}, environment)).toMatchObject(expected);
    }
  });
});
