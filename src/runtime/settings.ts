import { type FieldViolation, fieldError, messageOf } from '../errors.js';
import { memoryLimit, usableCores } from './process-limits.js';

export interface Setting<T> {
  readonly description: string;
  readonly fallback: T;
  /** Throws an error whose message reads on from the setting's name. */
  parse(text: string): T;
}

function text<T extends string | undefined>(description: string, fallback: T): Setting<string | T> {
  return { description, fallback, parse: (value) => value };
}

function number(description: string, fallback: number, min: number, max: number, whole = false): Setting<number> {
  const parse = (value: string): number => {
    const parsed = /^\d+(\.\d+)?(e[+-]?\d+)?$/i.test(value) ? Number(value) : NaN;
    if (parsed >= min && parsed <= max && (!whole || Number.isInteger(parsed))) return parsed;
    throw new Error(`must be a ${whole ? 'whole ' : ''}number from ${min} to ${max}, got ${JSON.stringify(value)}`);
  };
  return { description, fallback, parse };
}

function whole(description: string, fallback: number, min: number, max = 1e9): Setting<number> {
  return number(description, fallback, min, max, true);
}

function choice<T>(description: string, fallback: T, choices: Record<string, T>): Setting<T> {
  const parse = (value: string): T => {
    if (Object.hasOwn(choices, value.toLowerCase())) return choices[value.toLowerCase()];
    throw new Error(`must be one of ${Object.keys(choices).join(', ')}, got ${JSON.stringify(value)}`);
  };
  return { description, fallback, parse };
}

function redisUrl(description: string): Setting<string | undefined> {
  const parse = (value: string): string => {
    if (/^rediss?:\/\//.test(value) && URL.canParse(value)) return value;
    // The value may hold a password, so it is not shown.
    throw new Error('must be a URL such as redis://host:6379/0 or rediss://user:password@host:6380');
  };
  return { description, fallback: undefined, parse };
}

/** A small container keeps most of its memory for solving and serving. */
const CACHE_MB = Math.min(512, Math.ceil(memoryLimit() / 4 / 2 ** 20));

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'];

/** Every setting. Each is a flag, such as --http-port, and a variable, such as VOLQUOTE_HTTP_PORT. */
export const SETTINGS = {
  host: text('the address to listen on', '127.0.0.1'),
  httpPort: whole('the HTTP port; 0 picks a free one', 8080, 0, 65535),
  grpcPort: whole('the gRPC port; 0 picks a free one', 50051, 0, 65535),
  dataDir: text('the folder of the embedded job store', '.volquote'),
  presets: text('a JSON or YAML file of presets', undefined),
  threads: whole('threads that run jobs', Math.max(1, usableCores() - 1), 1, 256),
  logLevel: choice('the least level that is logged', 'info', Object.fromEntries(LEVELS.map((level) => [level, level]))),
  redisUrl: redisUrl('keep jobs in this Redis, for `volquote worker` to run'),
  redisPrefix: text('the prefix of every Redis key', 'volquote'),
  apiKeys: text('API keys, separated by commas: SECRET, NAME:SECRET or NAME:SECRET:CALLS_PER_SECOND', undefined),
  apiKeysFile: text('a file of API keys, one on each line', undefined),
  allowUnauthenticated: choice('listen beyond loopback with no keys and no client certificates', false, {
    true: true,
    false: false,
    1: true,
    0: false,
  }),
  allowedHosts: text('with no keys: more host names to answer to, separated by commas', undefined),
  tlsCert: text('a PEM certificate chain, for TLS on both ports', undefined),
  tlsKey: text("the certificate's PEM private key", undefined),
  tlsClientCa: text('a PEM authority that must have signed each client certificate', undefined),
  jobTtl: number('seconds that a finished job is kept', 7 * 86_400, 0.001, 1e9),
  maxQueuedJobs: whole('the most jobs that may wait or run', 1000, 1),
  maxPathSteps: number('the most paths × steps × strategies in one job', 1e11, 1, 1e18),
  solverCacheMb: number('MiB of solved tables to keep', CACHE_MB, 1, 1e6),
  solveTimeout: number('the most seconds that one solve may run', 120, 0.001, 86_400),
  solveMemoryMb: number('the most MiB that one solve may take while it runs', 1024, 1, 1e6),
  solveAhead: number('solve each preset ahead, up to this many times its long-run variance; 0 for none', 64, 0, 1e6),
  maxQueuedSolves: whole('the most solves that may wait; one client may have a quarter of them', 128, 4),
  requestTimeout: number('the most seconds that a call waits for solves', 120, 0.001, 86_400),
  maxPendingCalls: whole('the most calls that may wait for a solve, a batch or the job store', 4096, 1),
  maxStreams: whole('the most open quote streams and job watches', 1000, 1),
  maxEventLoopDelay: number('seconds of sustained event-loop delay past which calls are shed', 0.5, 0.001, 3600),
  maxConnections: whole('the most open connections, on both ports together', 10_000, 1),
  idleTimeout: number('seconds after which a connection with no call is closed', 72, 0.001, 86_400),
  grpcMaxConnectionAge: number('seconds after which a gRPC client is asked to reconnect; 0 for never', 300, 0, 1e6),
  drainSeconds: number('seconds to go on serving after SIGTERM, while /readyz answers 503', 0, 0, 3600),
  shutdownTimeout: number('seconds that calls under way get to finish at shutdown', 10, 0, 3600),
};

export type SettingName = keyof typeof SETTINGS;
export type Settings = { readonly [Name in SettingName]: (typeof SETTINGS)[Name]['fallback'] };

export function flagOf(name: SettingName): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function variableOf(name: SettingName): string {
  return `VOLQUOTE_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
}

/** Kubernetes gives every pod VOLQUOTE_GRPC_PORT=tcp://ADDRESS:PORT if a Service is named volquote-grpc, and so on. */
function isServiceLink(name: SettingName, value: string | undefined): boolean {
  return name.endsWith('Port') && /^(tcp|udp|sctp):\/\//.test(value ?? '');
}

/** The variables that `readSettings` ignores, since they were not meant as settings. */
export function serviceLinksIn(environment: Record<string, string | undefined>): string[] {
  const names = Object.keys(SETTINGS) as SettingName[];
  return names.filter((name) => isServiceLink(name, environment[variableOf(name)]?.trim())).map(variableOf);
}

/** Flags win over variables. An empty variable is an absent one. */
export function readSettings(
  flags: Partial<Record<SettingName, unknown>>,
  environment: Record<string, string | undefined>,
): Settings {
  const violations: FieldViolation[] = [];
  const settings: Record<string, unknown> = {};
  for (const [name, setting] of Object.entries(SETTINGS) as [SettingName, Setting<unknown>][]) {
    const fromFlag = flags[name] !== undefined;
    const variable = environment[variableOf(name)]?.trim() || undefined;
    const value = fromFlag ? String(flags[name]) : isServiceLink(name, variable) ? undefined : variable;
    try {
      if (value === '') throw new Error('must not be empty');
      settings[name] = value === undefined ? setting.fallback : setting.parse(value);
    } catch (error) {
      violations.push({ field: fromFlag ? flagOf(name) : variableOf(name), description: messageOf(error) });
    }
  }
  if (violations.length > 0) throw fieldError(violations, 'INVALID_SETTING');
  return settings as Settings;
}

/** An error in one setting that only shows once it is used. */
export function settingError(name: SettingName, description: string): Error {
  return fieldError([{ field: `${variableOf(name)} (${flagOf(name)})`, description }], 'INVALID_SETTING');
}
