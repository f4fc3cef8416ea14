import { readFileSync } from 'node:fs';
import { BlockList, isIP } from 'node:net';
import { createSecureContext } from 'node:tls';
import { messageOf } from '../errors.js';
import { type Settings, settingError } from './settings.js';

export interface TlsFiles {
  readonly cert: Buffer;
  readonly key: Buffer;
  /** With it, each client must present a certificate that it signed. */
  readonly clientCa: Buffer | undefined;
}

/** The checked certificate and key of both listeners, or undefined for plain text. */
export function readTls(settings: Settings): TlsFiles | undefined {
  const read = (name: 'tlsCert' | 'tlsKey' | 'tlsClientCa'): Buffer | undefined => {
    const path = settings[name];
    try {
      const bytes = path === undefined ? undefined : readFileSync(path);
      if (bytes?.includes('-----BEGIN') === false) throw new Error(`${path} is not a PEM file`);
      return bytes;
    } catch (error) {
      throw settingError(name, `cannot be read: ${messageOf(error)}`);
    }
  };
  const [cert, key, clientCa] = [read('tlsCert'), read('tlsKey'), read('tlsClientCa')];
  if (cert === undefined && key === undefined && clientCa === undefined) return undefined;
  if (cert === undefined) throw settingError('tlsCert', 'is required by the other TLS settings');
  if (key === undefined) throw settingError('tlsKey', 'is required by the other TLS settings');
  try {
    createSecureContext({ cert, key });
  } catch (error) {
    throw settingError('tlsKey', `does not make a pair with the certificate: ${messageOf(error)}`);
  }
  return { cert, key, clientCa };
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

function isLoopback(host: string): boolean {
  const version = isIP(host);
  return version === 0 ? host === 'localhost' : LOOPBACK.check(host, version === 4 ? 'ipv4' : 'ipv6');
}

/** Refuses to offer the service to a network without any way to tell who calls. */
export function checkExposure(settings: Settings, hasKeys: boolean): void {
  if (isLoopback(settings.host) || hasKeys || settings.tlsClientCa !== undefined || settings.allowUnauthenticated)
    return;
  throw settingError(
    'host',
    `is ${settings.host}, which is beyond loopback, and nothing authenticates clients: set VOLQUOTE_API_KEYS or VOLQUOTE_TLS_CLIENT_CA, or VOLQUOTE_ALLOW_UNAUTHENTICATED=true`,
  );
}

/** An address and a port as they stand in a URL. */
export function authorityOf(host: string, port: number): string {
  return isIP(host) === 6 ? `[${host}]:${port}` : `${host}:${port}`;
}
