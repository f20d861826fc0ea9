// A client asks for wl_touch only after it has heard that the seat has touch, and a finger may come
// down before that request arrives. The events in between are kept here for the new object.
import type { Client } from "../../wayland/index.js";
import type { WlTouch } from "../../wayland/protocols/wayland.server.js";
import type { Surface } from "../scene/surface.js";

/** A client that asks later than this was not reacting to the new capability. */
const LIFETIME_MS = 5000;
/** Past this many events motion is left out, and past twice as many the client gets none. */
const MAX_EVENTS = 512;

export interface TouchEvent {
  /** The surface of the finger, unless the event concerns all fingers. */
  readonly surface?: Surface;
  /** Is true if the client can do without the event. */
  readonly optional?: boolean;
  send(object: WlTouch): void;
}

/** The touch events that each client has been sent since the seat gained the touch capability. */
export class TouchBacklog {
  private readonly events = new WeakMap<Client, TouchEvent[]>();
  private readonly deadline = performance.now() + LIFETIME_MS;

  constructor(
    clients: Iterable<Client>,
    /** Returns false once the lock has changed, so that no touch crosses it. */
    private readonly isCurrent: () => boolean,
  ) {
    for (const client of clients) this.events.set(client, []);
  }

  get expired(): boolean {
    return performance.now() > this.deadline || !this.isCurrent();
  }

  add(client: Client, event: TouchEvent): void {
    const events = this.events.get(client);
    if (!events || (event.optional === true && events.length >= MAX_EVENTS)) return;
    // Without the motion between them, frames would follow each other.
    if (event === events.at(-1)) return;
    if (events.push(event) > 2 * MAX_EVENTS) this.events.delete(client);
  }

  of(client: Client): readonly TouchEvent[] {
    return this.expired ? [] : (this.events.get(client) ?? []);
  }
}
