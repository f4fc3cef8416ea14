import { VolquoteError } from '../errors.js';

interface Client {
  readonly waiting: (() => void)[];
  running: number;
  /** When it last started work, on the queue's own count. */
  turn: number;
}

/** The client that is exempt from the bounds: the service itself, warming its presets. */
export const OWN_WORK = Symbol('own work');
export type ClientId = string | typeof OWN_WORK;

/**
 * A bounded queue in which clients take turns. The next to run is the client with the least under way, and among
 * those the one that has waited longest, so a client's backlog delays only itself.
 */
export class FairQueue {
  private readonly clients = new Map<ClientId, Client>();
  private readonly concurrency: number;
  private readonly capacity: number;
  private running = 0;
  private turns = 0;
  waiting = 0;

  /** One client may fill a quarter of `capacity`. */
  constructor(concurrency: number, capacity: number) {
    this.concurrency = concurrency;
    this.capacity = capacity;
  }

  /** Queues the work, or throws at once if there is no room for this client. */
  run<T>(id: ClientId, work: () => Promise<T>): Promise<T> {
    const client = this.clients.get(id) ?? { waiting: [], running: 0, turn: 0 };
    if (id !== OWN_WORK) this.checkRoom(client);
    this.clients.set(id, client);
    this.waiting++;
    const result = new Promise<void>((start) => client.waiting.push(start)).then(work).finally(() => {
      this.running--;
      if (--client.running === 0 && client.waiting.length === 0) this.clients.delete(id);
      this.startNext();
    });
    this.startNext();
    return result;
  }

  private checkRoom(client: Client): void {
    const ownFull = client.waiting.length >= this.capacity / 4;
    if (!ownFull && this.waiting < this.capacity) return;
    throw new VolquoteError({
      status: 'RESOURCE_EXHAUSTED',
      reason: 'SOLVE_QUEUE_FULL',
      message: `${ownFull ? `this client already has ${client.waiting.length}` : `there are already ${this.waiting}`} solves waiting; each new set of model parameters needs one, so keep them steady or use the asymptotic method`,
    });
  }

  private startNext(): void {
    if (this.running >= this.concurrency) return;
    let next: Client | undefined;
    for (const client of this.clients.values()) {
      if (client.waiting.length === 0) continue;
      if (next === undefined || (client.running - next.running || client.turn - next.turn) < 0) next = client;
    }
    if (next === undefined) return;
    this.waiting--;
    this.running++;
    next.running++;
    next.turn = ++this.turns;
    next.waiting.shift()?.();
  }
}
