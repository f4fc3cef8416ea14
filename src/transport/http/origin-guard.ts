import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { show } from '../../contract/violations.js';
import { VolquoteError } from '../../errors.js';
import type { Host } from '../access/host.js';

/**
 * Keeps other web sites from using a service that has no keys through a visitor's browser. A page elsewhere gives
 * itself away by its Origin header; one that has pointed its own name at this address does by its Host header.
 */
export class OriginGuard {
  private readonly names: Set<string>;
  /** Under TLS the certificate already ties the name to the service. */
  private readonly checksHost: boolean;
  private lastGoodHost: string | undefined = undefined;

  constructor({ settings, tls }: Host) {
    const names = ['localhost', settings.host, ...(settings.allowedHosts?.split(',') ?? [])];
    this.names = new Set(names.map((name) => name.trim().toLowerCase()));
    this.checksHost = tls === undefined;
  }

  check({ host, origin }: IncomingHttpHeaders): void {
    if (host !== this.lastGoodHost && host !== undefined && this.checksHost) {
      const name = host
        .replace(/:\d*$/, '')
        .replace(/^\[(.*)\]$/, '$1')
        .toLowerCase();
      if (isIP(name) === 0 && !this.names.has(name)) {
        throw denied(
          'HOST_NOT_ALLOWED',
          `the host name ${show(name)} is not this service's; add it to VOLQUOTE_ALLOWED_HOSTS, or set VOLQUOTE_API_KEYS`,
        );
      }
      this.lastGoodHost = host;
    }
    if (origin !== undefined && origin !== `http://${host}` && origin !== `https://${host}`) {
      throw denied('CROSS_ORIGIN', `pages of the origin ${show(origin)} may not call a service that has no API keys`);
    }
  }
}

function denied(reason: string, message: string): VolquoteError {
  return new VolquoteError({ status: 'PERMISSION_DENIED', reason, message });
}
