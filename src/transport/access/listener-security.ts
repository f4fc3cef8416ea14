import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { BlockList, isIP } from 'node:net';
import { createSecureContext } from 'node:tls';
import { messageOf } from '../../errors.js';
import { type Settings, settingError } from '../../runtime/settings.js';

export interface TlsFiles {
  readonly cert: Buffer;
  readonly key: Buffer;
  /** With it, each client must present a certificate that it signed. */
  readonly clientCa: Buffer | undefined;
}

type TlsSetting = 'tlsCert' | 'tlsKey' | 'tlsClientCa';

/**
 * The checked certificate and key of both listeners, or undefined for plain text. Node takes many files with which no
 * handshake can succeed, and says nothing.
 */
export function readTls(settings: Settings): TlsFiles | undefined {
  const read = (name: TlsSetting): Buffer | undefined => {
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
  checkPair(cert, key);
  return { cert, key, clientCa: clientCa && clientAuthorities(clientCa) };
}

function checkPair(cert: Buffer, key: Buffer): void {
  const chain = certificatesIn('tlsCert', cert).map(({ certificate }) => certificate);
  const privateKey = privateKeyIn(key);
  const place = chain.findIndex((certificate) => certificate.checkPrivateKey(privateKey));
  if (place < 0) throw settingError('tlsKey', 'does not make a pair with the certificate');
  if (place > 0) throw settingError('tlsCert', "must have the key's own certificate first, and then its issuers");
  if (hasExpired(chain[0])) throw settingError('tlsCert', `expired on ${chain[0].validTo}`);
  try {
    createSecureContext({ cert, key });
  } catch (error) {
    throw settingError('tlsCert', `cannot be used: ${messageOf(error)}`);
  }
}

function privateKeyIn(pem: Buffer): KeyObject {
  if (/BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(pem.toString()))
    throw settingError('tlsKey', 'has a passphrase; `openssl pkey -in FILE -out NEW_FILE` writes the key without it');
  try {
    return createPrivateKey(pem);
  } catch (error) {
    throw settingError('tlsKey', `holds no private key: ${messageOf(error)}`);
  }
}

function certificatesIn(name: TlsSetting, pem: Buffer): { certificate: X509Certificate; text: string }[] {
  const texts = pem.toString().split(/(?=-----BEGIN )/);
  const certificates = texts
    .filter((text) => /^-----BEGIN (TRUSTED |X509 )?CERTIFICATE-----/.test(text))
    .map((text, index) => {
      try {
        return { certificate: new X509Certificate(text), text };
      } catch (error) {
        throw settingError(name, `has a damaged certificate, number ${index + 1}: ${messageOf(error)}`);
      }
    });
  if (certificates.length === 0) throw settingError(name, 'holds no certificate');
  return certificates;
}

function hasExpired({ validTo }: X509Certificate): boolean {
  return Date.parse(validTo) < Date.now();
}

/** What `openssl x509 -addtrust clientAuth` appends to a certificate: SEQUENCE { SEQUENCE { id-kp-clientAuth } }. */
const TRUSTED_FOR_CLIENTS = Buffer.from('300c300a06082b06010505070302', 'hex');

/**
 * OpenSSL ends a chain only at a root or at a certificate that is marked as trusted. Without the mark, an intermediate
 * authority would admit no one until its root was added, and then everyone that the root vouches for.
 */
function clientAuthorities(pem: Buffer): Buffer {
  const authorities = certificatesIn('tlsClientCa', pem);
  if (authorities.every(({ certificate }) => hasExpired(certificate)))
    throw settingError('tlsClientCa', `expired on ${authorities[0].certificate.validTo}`);
  const marked = authorities.map(({ certificate, text }) => {
    if (text.startsWith('-----BEGIN TRUSTED')) return text;
    const lines = Buffer.concat([certificate.raw, TRUSTED_FOR_CLIENTS])
      .toString('base64')
      .match(/.{1,64}/g);
    return `-----BEGIN TRUSTED CERTIFICATE-----\n${lines?.join('\n')}\n-----END TRUSTED CERTIFICATE-----`;
  });
  return Buffer.from(`${marked.join('\n')}\n`);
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
