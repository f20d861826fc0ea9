// Keeps one turn of the loop short, whatever clients ask for. Requests are handled as they arrive
// until the turn's time slice is used. The rest are queued, and handled in later turns with an
// equal share for each client, so that input and other clients are served in between.
import type { Client } from "./client.js";

const SLICE_MS = 10;
/** A client that is this many requests ahead of the server is disconnected. */
const MAX_QUEUED = 50_000;

interface Queue {
  readonly requests: { readonly handle: () => void; readonly weight: number }[];
  next: number;
  weight: number;
}

export class RequestScheduler {
  private readonly queues = new Map<Client, Queue>();
  private sliceEnd = 0;
  private turn: NodeJS.Immediate | undefined;

  /** `runTurn` wraps each later turn, so that the server can flush after it. */
  constructor(private readonly runTurn: (work: () => void) => void) {}

  beginSlice(): void {
    this.sliceEnd = performance.now() + SLICE_MS;
  }

  hasQueued(client: Client): boolean {
    return this.queues.has(client);
  }

  /** Whether a request of `client` must be queued. A client's requests never change their order. */
  mustQueue(client: Client): boolean {
    return this.queues.has(client) || performance.now() > this.sliceEnd;
  }

  /** `handle` is called exactly once, even if the client has gone by then. It must not throw. */
  enqueue(client: Client, handle: () => void, weight = 1): void {
    const queue = this.queues.get(client) ?? { requests: [], next: 0, weight: 0 };
    this.queues.set(client, queue);
    queue.requests.push({ handle, weight });
    if ((queue.weight += weight) > MAX_QUEUED)
      client.disconnect(`more than ${MAX_QUEUED} requests are waiting`);
    this.turn ??= setImmediate(() => this.runTurn(() => this.drain()));
  }

  /** Empties the queue of a client that has gone, so that the fds in it are closed. */
  discard(client: Client): void {
    for (let queue; (queue = this.queues.get(client));) this.handleNext(client, queue);
    if (this.queues.size > 0) return;
    clearImmediate(this.turn);
    this.turn = undefined;
  }

  private drain(): void {
    this.turn = undefined;
    // A client that is served goes to the back, and a Map's iterator reaches it again there.
    for (const [client, queue] of this.queues) {
      const shareEnd = Math.min(performance.now() + SLICE_MS / this.queues.size, this.sliceEnd);
      do this.handleNext(client, queue);
      while (queue.weight > 0 && performance.now() < shareEnd);
      if (this.queues.delete(client)) this.queues.set(client, queue);
      if (performance.now() > this.sliceEnd) break;
    }
    if (this.queues.size > 0) this.turn ??= setImmediate(() => this.runTurn(() => this.drain()));
  }

  private handleNext(client: Client, queue: Queue): void {
    const { handle, weight } = queue.requests[queue.next++] as Queue["requests"][number];
    if ((queue.weight -= weight) === 0) this.queues.delete(client);
    // Removing each from the front would take time in proportion to the queue's length.
    if (2 * queue.next > queue.requests.length) {
      queue.requests.splice(0, queue.next);
      queue.next = 0;
    }
    handle();
  }
}
