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

/** A client may have been sent this many presses and releases since the one that it acts on. */
const KEPT_INPUT_SERIALS = 32;
const inputSerials = new WeakMap<Client, number[]>();

/** Is like `nextSerial`, for a press or release of a key, a button, a finger or a pen. */
export function nextInputSerial(client: Client): number {
  const serial = nextSerial(client);
  const kept = inputSerials.get(client) ?? [];
  if (kept.push(serial) > KEPT_INPUT_SERIALS) kept.shift();
  inputSerials.set(client, kept);
  return serial;
}

/** Returns the serial of the client's latest press or release, if it has been sent one. */
export const latestInputSerial = (client: Client): number | undefined =>
  inputSerials.get(client)?.at(-1);

/** Returns whether `serial` is that of one of the client's latest presses and releases. */
export const isInputSerial = (client: Client, serial: number): boolean =>
  inputSerials.get(client)?.includes(serial) === true;
