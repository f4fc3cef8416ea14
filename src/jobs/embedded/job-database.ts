import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import type { JobQuery } from '../job-backend.js';
import { JOB_FORMAT_VERSION, newerFormat, type StoredJob } from '../stored-job.js';

// Payloads have a table of their own, so that listing and updating jobs never reads through a large upload.
const SCHEMA = `
  CREATE TABLE jobs (
    place INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    owner TEXT NOT NULL,
    state TEXT NOT NULL,
    expires INTEGER,
    attempts INTEGER NOT NULL DEFAULT 0,
    record TEXT NOT NULL
  );
  CREATE INDEX jobs_by_owner ON jobs (owner, place);
  CREATE INDEX jobs_by_expiry ON jobs (expires);
  CREATE TABLE payloads (id TEXT PRIMARY KEY, input BLOB, result TEXT);
  PRAGMA user_version = ${JOB_FORMAT_VERSION};`;
const LIVE = '(expires IS NULL OR expires > :now)';

type Parameters = Record<string, string | number | Buffer | null>;

export interface JobRow {
  readonly place: number;
  /** Runs that began and neither ended nor were stopped in good order. */
  readonly attempts: number;
  readonly record: string;
}

/** The SQLite file of the embedded store. Every method blocks, so it lives on a thread of its own. */
export class JobDatabase {
  private readonly db: Database.Database;
  private readonly statements = new Map<string, Database.Statement>();

  /** Holds the file's lock until `close`, or until the process ends in any way. */
  constructor(folder: string) {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.db = new Database(join(folder, 'jobs.db'));
    try {
      // A rollback journal, unlike a write-ahead log, can still be read from a folder that is full or read-only.
      this.db.exec('PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 1048576');
      const [{ user_version: version }] = this.all<{ user_version: number }>('PRAGMA user_version');
      if (version > JOB_FORMAT_VERSION) throw newerFormat(`the job store in ${folder} has format version ${version}`);
      if (version === 0) this.db.exec('PRAGMA auto_vacuum = FULL');
      this.lock(version === 0 ? SCHEMA : '');
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Returns the record that already has the job's id, if one does. With no room, it only looks. */
  insert(stored: StoredJob, input: Uint8Array, hasRoom: boolean): string | undefined {
    const { id, state } = stored.job;
    const existing = this.record(id);
    if (existing !== undefined || !hasRoom) return existing;
    this.transaction(() => {
      this.deleteRows(id);
      const record = JSON.stringify(stored);
      this.all('INSERT INTO jobs (id, owner, state, record) VALUES (:id, :owner, :state, :record)', {
        id,
        owner: stored.owner,
        state,
        record,
      });
      this.all('INSERT INTO payloads (id, input) VALUES (:id, :input)', {
        id,
        input: Buffer.from(input.buffer, input.byteOffset, input.length),
      });
    });
    return undefined;
  }

  /** Saves a job that has not ended. */
  update(stored: StoredJob, attempts: number): void {
    const { id, state } = stored.job;
    this.all('UPDATE jobs SET state = :state, attempts = :attempts, record = :record WHERE id = :id', {
      id,
      state,
      attempts,
      record: JSON.stringify(stored),
    });
  }

  /** Saves a job that has ended, and drops its input. */
  finish(stored: StoredJob, result: string | undefined): void {
    const { id, state, expireTime = '' } = stored.job;
    this.transaction(() => {
      this.all('UPDATE payloads SET input = NULL, result = :result WHERE id = :id', { id, result: result ?? null });
      this.all('UPDATE jobs SET state = :state, expires = :expires, record = :record WHERE id = :id', {
        id,
        state,
        expires: Date.parse(expireTime),
        record: JSON.stringify(stored),
      });
    });
  }

  record(id: string): string | undefined {
    return this.all<JobRow>(`SELECT record FROM jobs WHERE id = :id AND ${LIVE}`, { id, now: Date.now() })[0]?.record;
  }

  input(id: string): Uint8Array {
    return new Uint8Array(
      this.all<{ input: ArrayBuffer }>('SELECT input FROM payloads WHERE id = :id', { id })[0]?.input,
    );
  }

  result(id: string): string | undefined {
    return (
      this.all<{ result: string | null }>('SELECT result FROM payloads WHERE id = :id', { id })[0]?.result ?? undefined
    );
  }

  list({ owner, limit, before = Number.MAX_SAFE_INTEGER, state }: JobQuery): JobRow[] {
    const where = `owner = :owner AND place < :before AND (:state IS NULL OR state = :state) AND ${LIVE}`;
    return this.all(`SELECT * FROM jobs WHERE ${where} ORDER BY place DESC LIMIT :limit`, {
      owner,
      before,
      state: state ?? null,
      limit,
      now: Date.now(),
    });
  }

  /** Oldest first. */
  unfinished(): JobRow[] {
    return this.all('SELECT * FROM jobs WHERE expires IS NULL ORDER BY place');
  }

  delete(id: string): void {
    this.transaction(() => this.deleteRows(id));
  }

  deleteExpired(): void {
    const now = Date.now();
    if (this.all('SELECT 1 FROM jobs WHERE expires <= :now LIMIT 1', { now }).length === 0) return;
    this.transaction(() => {
      this.all('DELETE FROM payloads WHERE id IN (SELECT id FROM jobs WHERE expires <= :now)', { now });
      this.all('DELETE FROM jobs WHERE expires <= :now', { now });
    });
  }

  close(): void {
    try {
      // The library keeps the file open until its statements are collected, so the lock is given up by hand.
      this.db.exec('PRAGMA locking_mode = NORMAL; SELECT 1 FROM sqlite_master LIMIT 1');
    } catch {
      // A file that cannot be read holds no lock.
    }
    this.db.close();
  }

  /** Takes the lock by writing. A read-only file stays open for reading. */
  private lock(sql: string): void {
    try {
      this.transaction(() => this.db.exec(sql));
    } catch (error) {
      if (sql !== '' || !String((error as { code?: string }).code).startsWith('SQLITE_READONLY')) throw error;
    }
  }

  private deleteRows(id: string): void {
    this.all('DELETE FROM payloads WHERE id = :id', { id });
    this.all('DELETE FROM jobs WHERE id = :id', { id });
  }

  private transaction(work: () => void): void {
    this.db.exec('BEGIN EXCLUSIVE');
    try {
      work();
      this.db.exec('COMMIT');
    } catch (error) {
      // SQLite has already rolled back after some faults, such as a full disk.
      if (this.db.inTransaction) this.db.exec('ROLLBACK');
      throw error;
    }
  }

  private all<Row>(sql: string, parameters: Parameters = {}): Row[] {
    const statement = this.statements.get(sql) ?? this.db.prepare(sql);
    this.statements.set(sql, statement);
    if (/^(SELECT|PRAGMA)/.test(sql)) return statement.all(parameters) as Row[];
    statement.run(parameters);
    return [];
  }
}
