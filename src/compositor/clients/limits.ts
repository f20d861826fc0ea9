// What clients may ask of the compositor. docs/compositor.md lists the limits.
import type { Client, ServerObject } from "../../wayland/index.js";

/** The longest side of a buffer or an output, in pixels. */
export const MAX_SIDE = 16_384;
export const MAX_REGION_BOXES = 4096;
/** The deepest nesting of subsurfaces, popups or dialogs. */
export const MAX_DEPTH = 32;

/** The budget of one client, and that of all clients together, since a program can connect many times. */
const BUDGETS = {
  surfaces: [1000, 4000],
  "windows, popups and layer surfaces": [256, 1024],
  /** The kernel allows a process 65,530 mappings, and Node needs some. */
  "mapped pools": [1000, 30_000],
  "MiB of shown buffers": [2048, 8192],
  "KiB of regions, MIME types and keymaps": [16_384, 131_072],
  /** Each holds an fd until its buffer is created. */
  "pending dmabuf planes": [64, 512],
  "virtual devices": [16, 256],
  "pending screen copies": [16, 256],
  /** These are objects such as wl_pointer or wl_output, each of which costs a copy of some events. */
  listeners: [256, 8192],
} as const;
type Resource = keyof typeof BUDGETS;

/** Who holds how much of one resource, across all compositors of this process. */
class Usage {
  total = 0;
  readonly byClient = new Map<Client, number>();

  add(client: Client, amount: number): number {
    const held = (this.byClient.get(client) ?? 0) + amount;
    if (held === 0) this.byClient.delete(client);
    else this.byClient.set(client, held);
    this.total += amount;
    return held;
  }
}

const usages = new Map<Resource, Usage>();

/**
 * Charges a client, and disconnects it past its budget. Past the shared budget the client that
 * holds the most goes instead, so that none can starve the locker. Returns a function that refunds.
 */
export function charge(client: Client, resource: Resource, amount = 1): () => void {
  const [own, shared] = BUDGETS[resource];
  const usage = usages.get(resource) ?? new Usage();
  usages.set(resource, usage);
  if (usage.add(client, amount) > own) client.disconnect(`more than ${own} ${resource}`);
  else if (usage.total > shared) {
    const [largest] = [...usage.byClient].reduce((a, b) => (b[1] > a[1] ? b : a));
    largest.disconnect(`all clients have more than ${shared} ${resource}, and this one the most`);
  }
  return () => void usage.add(client, -amount);
}

/** Counts an object for as long as it lives. */
export function chargeWhileAlive(object: ServerObject, resource: Resource): void {
  object.onDestroy(charge(object.client, resource));
}

/** Returns a function that sets how many bytes `object` keeps in memory, until it is destroyed. */
export function memoryAccount(object: ServerObject): (bytes: number) => void {
  let refund: (() => void) | undefined;
  return (bytes) => {
    if (refund) refund();
    else object.onDestroy(() => refund?.());
    // A multiple of 1/1024 is exact in floating point, so refunds add up to zero.
    refund = charge(object.client, "KiB of regions, MIME types and keymaps", bytes / 1024);
  };
}
