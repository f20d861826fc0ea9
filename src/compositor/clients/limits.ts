// What one client may ask of the compositor. docs/compositor.md lists them.
import type { Client, ServerObject } from "../../wayland/index.js";

/** Of a buffer or an output, in pixels. */
export const MAX_SIDE = 16_384;
export const MAX_REGION_BOXES = 4096;
/** Of subsurfaces, popups and dialogs. */
export const MAX_DEPTH = 32;
/** Positions and sizes are clamped to this, so that their sums still fit 32 bits. */
export const MAX_COORDINATE = 2 ** 22;

const ALLOWANCES = {
  surfaces: 1000,
  "windows, popups and layer surfaces": 256,
  "mapped pools": 1000,
  "MiB of shown buffers": 2048,
  "virtual devices": 16,
  "pending screen copies": 16,
  /** Such as wl_pointer, wl_output or a data device: each costs a copy of some events. */
  listeners: 256,
};

const spent = new WeakMap<Client, Map<string, number>>();

/** Ends a client that has passed its allowance. Returns a function that gives the amount back. */
export function spend(client: Client, what: keyof typeof ALLOWANCES, amount = 1): () => void {
  const counts = spent.get(client) ?? new Map<string, number>();
  const add = (change: number): void => void counts.set(what, (counts.get(what) ?? 0) + change);
  spent.set(client, counts);
  add(amount);
  if ((counts.get(what) ?? 0) > ALLOWANCES[what])
    client.disconnect(`more than ${ALLOWANCES[what]} ${what}`);
  return () => add(-amount);
}

/** Counts an object for as long as it lives. */
export function count(object: ServerObject, what: keyof typeof ALLOWANCES): void {
  object.onDestroy(spend(object.client, what));
}
