import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { connect as connectTls } from 'node:tls';
import { credentials, status } from '@grpc/grpc-js';
import { beforeAll, expect, test, vi } from 'vitest';
import { httpClient, QUOTE } from '../support/api.js';
import { tempFolder } from '../support/files.js';
import { grpcClient } from '../support/grpc-client.js';
import { startProcess } from '../support/process.js';
import { testServer } from '../support/server.js';
import { run } from '../support/shell.js';

const folder = tempFolder();
const path = (name) => join(folder, name);
const pem = (name) => readFileSync(path(name));
const SERVER = { tlsCert: path('server.crt'), tlsKey: path('server.key') };

beforeAll(async () => {
  const issue = (name, extra = '') =>
    run(
      'openssl',
      `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.crt ${extra}`
        .trim()
        .split(' '),
      { cwd: folder },
    );
  await issue('ca');
  await issue('stranger');
  await issue('server', '-CA ca.crt -CAkey ca.key -addext subjectAltName=IP:127.0.0.1,DNS:localhost');
  await issue('client', '-CA ca.crt -CAkey ca.key');
  await issue('desk', '-CA ca.crt -CAkey ca.key');
  await issue('trader', '-CA desk.crt -CAkey desk.key');
  await issue('leaf', '-CA desk.crt -CAkey desk.key -addext subjectAltName=IP:127.0.0.1,DNS:localhost');
  await issue('lasting', '-days 30');
  const openssl = (args) => run('openssl', args.split(' '), { cwd: folder });
  await openssl('genpkey -algorithm ec -pkeyopt ec_paramgen_curve:P-256 -out elliptic.key');
  await openssl('pkey -in server.key -aes256 -passout pass:secret -out locked.key');
  const joinFiles = (name, ...parts) => writeFileSync(path(name), Buffer.concat(parts));
  joinFiles('chain.crt', pem('leaf.crt'), pem('desk.crt'));
  joinFiles('reversed.crt', pem('desk.crt'), pem('leaf.crt'));
  joinFiles('bundle.crt', pem('stranger.crt'), pem('ca.crt'));
  joinFiles('cut.crt', pem('stranger.crt'), pem('ca.crt').subarray(0, 300));
});

/** Whether a client that trusts the authority, and presents the certificate `name`, gets a quote on each transport. */
async function reaches({ httpUrl, grpcAddress }, name?: string) {
  const [key, cert] = name === undefined ? [] : [pem(`${name}.key`), pem(`${name}.crt`)];
  const grpc = grpcClient(
    grpcAddress.replace('127.0.0.1', 'localhost'),
    credentials.createSsl(pem('ca.crt'), key, cert),
  );
  const calls = [
    httpClient(httpUrl).post('/v1/quotes', QUOTE).ca(pem('ca.crt')).key(key).cert(cert).expect(200),
    grpc.call('GetQuote', QUOTE),
  ];
  const outcomes = await Promise.allSettled(calls);
  grpc.close();
  return outcomes.map((outcome) => outcome.status === 'fulfilled');
}

test('TLS serves both transports, and plain text gets nothing', async () => {
  const server = await testServer(SERVER);
  expect(await reaches(server)).toEqual([true, true]);
  await expect(httpClient(server.httpUrl.replace('https', 'http')).quote(QUOTE)).rejects.toThrow();
  expect((await server.grpc.refusal('GetQuote', QUOTE)).code).toBe(status.UNAVAILABLE);
  await server.close();
});

test('mutual TLS admits only clients that the authority signed', async () => {
  const server = await testServer({ ...SERVER, tlsClientCa: path('ca.crt') });
  expect(await reaches(server, 'client')).toEqual([true, true]);
  expect(await reaches(server, 'stranger')).toEqual([false, false]);
  expect(await reaches(server)).toEqual([false, false]);
  await server.close();
});

test('an intermediate authority admits its own clients, and not those of its root', async () => {
  const server = await testServer({
    tlsCert: path('chain.crt'),
    tlsKey: path('leaf.key'),
    tlsClientCa: path('desk.crt'),
  });
  expect(await reaches(server, 'trader')).toEqual([true, true]);
  expect(await reaches(server, 'client')).toEqual([false, false]);
  expect(await reaches(server, 'stranger')).toEqual([false, false]);
  await server.close();
});

test('each authority in the file admits its clients', async () => {
  const server = await testServer({ ...SERVER, tlsClientCa: path('bundle.crt') });
  expect(await reaches(server, 'client')).toEqual([true, true]);
  expect(await reaches(server, 'stranger')).toEqual([true, true]);
  expect(await reaches(server, 'lasting')).toEqual([false, false]);
  await server.close();
});

test.each([
  [SERVER, 'VOLQUOTE_TLS_CERT (--tls-cert) expired on'],
  [
    { tlsCert: path('lasting.crt'), tlsKey: path('lasting.key'), tlsClientCa: path('ca.crt') },
    '(--tls-client-ca) expired on',
  ],
])('an expired certificate stops the start (%#)', async (flags, message) => {
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3 * 86_400_000);
  await expect(testServer(flags).finally(() => clock.mockRestore())).rejects.toThrow(message);
});

test('SIGTERM ends the process while clients hold connections open, in a handshake or after one', async () => {
  const server = await startProcess({ VOLQUOTE_TLS_CERT: SERVER.tlsCert, VOLQUOTE_TLS_KEY: SERVER.tlsKey });
  const sockets = [];
  for (const address of [server.httpUrl, server.grpcAddress]) {
    const target = { host: '127.0.0.1', port: Number(address.split(':').at(-1)), allowHalfOpen: true };
    const silent = connect(target);
    await once(silent, 'connect');
    const secure = connectTls({ ...target, ca: pem('ca.crt'), ALPNProtocols: ['h2', 'http/1.1'] });
    await once(secure, 'secureConnect');
    sockets.push(...[silent, secure].map((socket) => socket.on('error', () => undefined)));
  }
  expect([await server.stop(), server.stderr()]).toEqual([0, '']);
  for (const socket of sockets) socket.destroy();
});

test.each([
  [{ ...SERVER, tlsKey: path('elliptic.key') }, 'does not make a pair'],
  [{ ...SERVER, tlsKey: path('locked.key') }, '(--tls-key) has a passphrase'],
  [{ ...SERVER, tlsKey: SERVER.tlsCert }, '(--tls-key) holds no private key'],
  [{ ...SERVER, tlsCert: SERVER.tlsKey }, '(--tls-cert) holds no certificate'],
  [
    { tlsCert: path('reversed.crt'), tlsKey: path('leaf.key') },
    "(--tls-cert) must have the key's own certificate first",
  ],
  [{ ...SERVER, tlsClientCa: path('ca.key') }, '(--tls-client-ca) holds no certificate'],
  [{ ...SERVER, tlsClientCa: path('cut.crt') }, '(--tls-client-ca) has a damaged certificate, number 2'],
  [{ tlsCert: SERVER.tlsCert }, 'VOLQUOTE_TLS_KEY (--tls-key) is required'],
  [{ tlsClientCa: path('ca.crt') }, 'VOLQUOTE_TLS_CERT (--tls-cert) is required'],
  [{ ...SERVER, tlsKey: path('client.key') }, 'does not make a pair'],
  [{ ...SERVER, tlsClientCa: path('missing.crt') }, 'VOLQUOTE_TLS_CLIENT_CA (--tls-client-ca) cannot be read'],
])('unsound TLS settings stop the start (%#)', async (flags, message) => {
  await expect(testServer(flags)).rejects.toThrow(message);
});
