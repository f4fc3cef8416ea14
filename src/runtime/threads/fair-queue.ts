import { VolquoteError } from '../../errors.js';

/** What tells apart the work of callers that count as one client, such as programs on one machine with no keys. */
export interface Origin {
  readonly connection: string;
  /** Whether every call that waited for the work has given up. */
  isAbandoned(): boolean;
}

interface Ticket extends Origin {
  /** A connection has one ticket in each round. */
  readonly round: number;
  start(): void;
  refuse(error: VolquoteError): void;
}

interface Client {
  /** By round, and then by arrival. */
  readonly waiting: Ticket[];
  running: number;
  /** When it last started work, on the queue's own count. */
  turn: number;
  /** The round of the work that it last started. */
  round: number;
}

/** The client that is exempt from the bounds: the service itself, warming its presets. */
export const OWN_WORK = Symbol('own work');
export type ClientId = string | typeof OWN_WORK;

const SOLE_ORIGIN: Origin = { connection: '', isAbandoned: () => false };

/**
 * A bounded queue in which clients take turns. The next to run is the client with the least under way, and among
 * those the one that has waited longest, so a client's backlog delays only itself. A client's connections take turns
 * in the same way.
 */
export class FairQueue {
  private readonly clients = new Map<ClientId, Client>();
  private readonly concurrency: number;
  private readonly capacity: number;
  private running = 0;
  private turns = 0;
  waiting = 0;

  /** One client may fill a quarter of `capacity`, and leaves one place of `concurrency` to the others. */
  constructor(concurrency: number, capacity: number) {
    this.concurrency = concurrency;
    this.capacity = capacity;
  }

  get isIdle(): boolean {
    return this.running === 0;
  }

  /** Queues the work, or throws at once if there is no room for it. It rejects if it has to give up its place. */
  run<T>(id: ClientId, work: () => Promise<T>, origin = SOLE_ORIGIN): Promise<T> {
    const client = this.clients.get(id) ?? { waiting: [], running: 0, turn: 0, round: 0 };
    const { waiting } = client;
    const previous = waiting.filter(({ connection }) => connection === origin.connection).at(-1);
    const round = (previous ?? client).round + 1;
    if (id !== OWN_WORK) this.makeRoom(client, round);
    this.clients.set(id, client);
    this.waiting++;
    const place = waiting.filter((ticket) => ticket.round <= round).length;
    const started = new Promise<void>((start, refuse) => waiting.splice(place, 0, { ...origin, round, start, refuse }));
    this.startNext();
    return started.then(() =>
      work().finally(() => {
        this.running--;
        if (--client.running === 0 && waiting.length === 0) this.clients.delete(id);
        this.startNext();
      }),
    );
  }

  /** In a full queue, the client gives up a place that a busier connection holds, or else one that nobody waits for. */
  private makeRoom({ waiting }: Client, round: number): void {
    const ownFull = waiting.length >= this.capacity / 4;
    if (!ownFull && this.waiting < this.capacity) return;
    const full = new VolquoteError({
      status: 'RESOURCE_EXHAUSTED',
      reason: 'SOLVE_QUEUE_FULL',
      message: `${ownFull ? `this client already has ${waiting.length}` : `there are already ${this.waiting}`} solves waiting; each new set of model parameters needs one, so keep them steady or use the asymptotic method`,
    });
    const last = waiting.length - 1;
    const place = last >= 0 && waiting[last].round > round ? last : waiting.findIndex((ticket) => ticket.isAbandoned());
    if (place < 0) throw full;
    this.waiting--;
    waiting.splice(place, 1)[0].refuse(full);
  }

  private startNext(): void {
    if (this.running >= this.concurrency) return;
    let next: Client | undefined;
    for (const client of this.clients.values()) {
      if (client.waiting.length === 0 || client.running >= Math.max(1, this.concurrency - 1)) continue;
      if (next === undefined || (client.running - next.running || client.turn - next.turn) < 0) next = client;
    }
    if (next === undefined) return;
    this.waiting--;
    this.running++;
    next.running++;
    next.turn = ++this.turns;
    const [ticket] = next.waiting.splice(0, 1);
    next.round = ticket.round;
    ticket.start();
  }
}
