import { createHash, timingSafeEqual } from 'node:crypto';
import { messageOf, VolquoteError } from '../../errors.js';
import { type Settings, settingError } from '../../runtime/settings.js';
import { readText } from '../../runtime/text-file.js';

/** Who is calling. */
export class Caller {
  /** The identity that owns this caller's jobs. It reveals no secret. */
  readonly owner: string;
  private readonly rate: number;
  private tokens: number;
  private filledAt = performance.now();

  constructor(owner: string, rate = Infinity) {
    this.owner = owner;
    this.rate = rate;
    this.tokens = Math.max(1, rate);
  }

  /** Takes one call from a token bucket that holds a second's worth. */
  spend(): void {
    if (this.rate === Infinity) return;
    const now = performance.now();
    this.tokens = Math.min(Math.max(1, this.rate), this.tokens + ((now - this.filledAt) / 1000) * this.rate);
    this.filledAt = now;
    if (this.tokens < 1) {
      throw new VolquoteError({
        status: 'RESOURCE_EXHAUSTED',
        reason: 'RATE_LIMITED',
        message: `this API key is limited to ${this.rate} calls a second`,
        retryAfterSeconds: Math.ceil((1 - this.tokens) / this.rate),
      });
    }
    this.tokens--;
  }
}

const ANONYMOUS = new Caller('');
const ENTRY = /^(?:(?<name>[\w.-]+):)?(?<secret>[!-9;-~]+)(?::(?<rate>\d+(?:\.\d+)?))?$/;

function digestOf(secret: string): Buffer {
  return createHash('sha256').update(secret).digest();
}

/** The keys that the service accepts. Only their digests are kept. */
export class ApiKeys {
  private readonly keys: { digest: Buffer; caller: Caller }[] = [];

  constructor({ apiKeys, apiKeysFile }: Pick<Settings, 'apiKeys' | 'apiKeysFile'>) {
    if (apiKeys !== undefined) this.addAll('apiKeys', apiKeys.split(/[,\n]/));
    if (apiKeysFile !== undefined) this.addAll('apiKeysFile', readKeyFile(apiKeysFile));
  }

  get required(): boolean {
    return this.keys.length > 0;
  }

  /** The caller that an Authorization header names. */
  authenticate(authorization: unknown): Caller {
    if (!this.required) return ANONYMOUS;
    const secret = typeof authorization === 'string' ? /^bearer +(\S+) *$/i.exec(authorization)?.[1] : undefined;
    if (secret === undefined)
      throw unauthenticated('MISSING_API_KEY', 'send an API key as "Authorization: Bearer KEY"');
    // Digests have one length, and every key is compared, so the time tells nothing about any secret.
    const digest = digestOf(secret);
    let found: Caller | undefined;
    for (const key of this.keys) if (timingSafeEqual(key.digest, digest)) found = key.caller;
    if (found === undefined) throw unauthenticated('INVALID_API_KEY', 'the API key is not one of this service');
    return found;
  }

  private addAll(setting: 'apiKeys' | 'apiKeysFile', lines: string[]): void {
    const entries = lines.map((line) => line.trim()).filter((line) => line !== '');
    if (entries.length === 0) throw settingError(setting, 'holds no key');
    for (const [index, entry] of entries.entries()) {
      const { name, secret, rate } = ENTRY.exec(entry)?.groups ?? {};
      // `SECRET:100` would make "100" the secret and put the real one in job records.
      const rateAsSecret = name !== undefined && rate === undefined && /^[\d.]{1,7}$/.test(secret);
      if (secret === undefined || rateAsSecret || Number(rate) === 0) {
        throw settingError(
          setting,
          `entry ${index + 1} must be SECRET, NAME:SECRET or NAME:SECRET:CALLS_PER_SECOND, in ASCII with no spaces and a rate above 0`,
        );
      }
      const digest = digestOf(secret);
      if (this.keys.some((key) => key.digest.equals(digest)))
        throw settingError(setting, `entry ${index + 1} repeats a secret`);
      const owner = name === undefined ? `key:${digestOf(`owner:${secret}`).toString('hex', 0, 12)}` : `name:${name}`;
      this.keys.push({ digest, caller: new Caller(owner, rate === undefined ? Infinity : Number(rate)) });
    }
  }
}

function readKeyFile(path: string): string[] {
  try {
    return readText(path)
      .split(/[\r\n]/)
      .filter((line) => !line.trimStart().startsWith('#'));
  } catch (error) {
    throw settingError('apiKeysFile', `cannot be read: ${messageOf(error)}`);
  }
}

function unauthenticated(reason: string, message: string): VolquoteError {
  return new VolquoteError({ status: 'UNAUTHENTICATED', reason, message });
}
