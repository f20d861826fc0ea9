import type { Client } from "../../wayland/index.js";

const lastSerials = new WeakMap<Client, number>();

/**
 * Returns the serial for an event to `client`. Each client has its own counter, because a shared
 * one would let any client count the keys that another is sent.
 */
export function nextSerial(client: Client): number {
  const serial = ((lastSerials.get(client) ?? 0) + 1) >>> 0;
  lastSerials.set(client, serial);
  return serial;
}
