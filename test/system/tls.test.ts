import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { credentials, status } from '@grpc/grpc-js';
import { beforeAll, expect, test } from 'vitest';
import { httpClient, QUOTE } from '../support/api.js';
import { tempFolder } from '../support/files.js';
import { grpcClient } from '../support/grpc-client.js';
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

test.each([
  [{ tlsCert: SERVER.tlsCert }, 'VOLQUOTE_TLS_KEY (--tls-key) is required'],
  [{ tlsClientCa: path('ca.crt') }, 'VOLQUOTE_TLS_CERT (--tls-cert) is required'],
  [{ ...SERVER, tlsKey: path('client.key') }, 'does not make a pair'],
  [{ ...SERVER, tlsClientCa: path('missing.crt') }, 'VOLQUOTE_TLS_CLIENT_CA (--tls-client-ca) cannot be read'],
])('unsound TLS settings stop the start (%#)', async (flags, message) => {
  await expect(testServer(flags)).rejects.toThrow(message);
});
