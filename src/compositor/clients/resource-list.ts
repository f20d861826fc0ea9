import type { Client, ServerObject } from "../../wayland/index.js";
import { spend } from "./limits.js";

const NOBODY: readonly never[] = [];
const RETRY_MS = 100;

/** The live objects of one interface, by their client. */
export class ResourceList<T extends ServerObject> implements Iterable<T> {
  private readonly objects = new Map<Client, readonly T[]>();

  private readonly refunds = new Map<T, () => void>();

  add(object: T): T {
    const { client } = object;
    this.refunds.set(object, spend(client, "listeners"));
    this.objects.set(client, [...this.of(client), object]);
    object.onDestroy(() => {
      this.refund(object);
      const rest = this.of(client).filter((it) => it !== object);
      if (rest.length > 0) this.objects.set(client, rest);
      else this.objects.delete(client);
    });
    return object;
  }

  of(client: Client | undefined): readonly T[] {
    return (client && this.objects.get(client)) ?? NOBODY;
  }

  *[Symbol.iterator](): Iterator<T> {
    for (const objects of this.objects.values()) yield* objects;
  }

  /** For objects that will hear no more, and that their clients may have no way to destroy. */
  retire(): void {
    for (const object of this.refunds.keys()) this.refund(object);
  }

  private refund(object: T): void {
    this.refunds.get(object)?.();
    this.refunds.delete(object);
  }
}

/**
 * For state that one client changes and another is told of. The returned function runs `tell` at once, or
 * once later if the listener is behind, so that a flood cannot get the listener disconnected.
 */
export function paced(object: ServerObject, tell: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  const attempt = (): void => {
    timer = undefined;
    if (object.client.congested) timer = setTimeout(attempt, RETRY_MS).unref();
    else if (object.alive) tell();
  };
  return () => {
    if (!timer) attempt();
  };
}
