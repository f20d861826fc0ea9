import type { Client, ServerObject } from "../../wayland/index.js";
import { charge } from "./limits.js";

const NONE: readonly never[] = [];

/** The live protocol objects of one interface, by their client. */
export class ResourceList<T extends ServerObject> implements Iterable<T> {
  private readonly objects = new Map<Client, readonly T[]>();
  private readonly refunds = new Map<T, () => void>();

  /** A list of input objects is given the lock's `allowsInput` as its `filter`. */
  constructor(private readonly filter?: (client: Client) => boolean) {}

  add(object: T): T {
    const { client } = object;
    const own = (): readonly T[] => this.objects.get(client) ?? NONE;
    this.refunds.set(object, charge(client, "listeners"));
    this.objects.set(client, [...own(), object]);
    object.onDestroy(() => {
      this.refund(object);
      const rest = own().filter((it) => it !== object);
      if (rest.length > 0) this.objects.set(client, rest);
      else this.objects.delete(client);
    });
    return object;
  }

  /** Returns the objects of `client`, or none if the filter refuses it. */
  of(client: Client | undefined): readonly T[] {
    if (!client || this.filter?.(client) === false) return NONE;
    return this.objects.get(client) ?? NONE;
  }

  /** Yields every object, whatever the filter says. Input must be sent through `of`. */
  *[Symbol.iterator](): Iterator<T> {
    for (const objects of this.objects.values()) yield* objects;
  }

  /** Stops counting objects that get no more events, since their clients may be unable to destroy them. */
  retire(): void {
    for (const object of this.refunds.keys()) this.refund(object);
  }

  private refund(object: T): void {
    this.refunds.get(object)?.();
    this.refunds.delete(object);
  }
}
