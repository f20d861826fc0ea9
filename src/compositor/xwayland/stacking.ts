// Gives the X windows the shell's stacking order. Xwayland finds the window under the pointer by
// its own order, so a difference would send clicks to a window that is covered.
import type { Shell } from "../shell/shell.js";
import type { WmConnection } from "./connection.js";
import type { ManagedWindow } from "./managed-window.js";
import { StackMode } from "./protocol.js";

/** Returns a function that restacks the X windows, and returns whether their order has changed. */
export function mirrorStacking(
  connection: WmConnection,
  shell: Shell,
  windows: ReadonlyMap<number, ManagedWindow>,
): () => boolean {
  const { client, atoms, root } = connection;
  let sent: readonly ManagedWindow[] = [];
  return () => {
    const shown = [...windows.values()].filter((it) => it.shellWindow?.mapped === true);
    const own = new Map(shown.map((it) => [it.shellWindow, it]));
    // A minimised window stays mapped in X, so it must be below all others.
    const order = shell.windows
      .toSorted((a, b) => Number(b.minimized) - Number(a.minimized))
      .flatMap((it) => own.get(it) ?? []);
    const common = order.findIndex((it, index) => it !== sent[index]);
    if (common < 0 && order.length === sent.length) return false;
    sent = order;
    // Each goes just above the one before it, and so stays below the override-redirect windows.
    for (const [index, { id }] of order.entries()) {
      const sibling = order[index - 1]?.id;
      if (common < 0 || index < common) continue;
      if (sibling === undefined) client.ConfigureWindow(id, { stackMode: StackMode.below });
      else client.ConfigureWindow(id, { sibling, stackMode: StackMode.above });
    }
    const ids = (list: readonly ManagedWindow[]): number[] => list.map(({ id }) => id);
    connection.setProperty(root, atoms._NET_CLIENT_LIST, atoms.WINDOW, ids(shown));
    connection.setProperty(root, atoms._NET_CLIENT_LIST_STACKING, atoms.WINDOW, ids(order));
    return true;
  };
}
