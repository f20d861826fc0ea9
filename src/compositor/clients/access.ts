import { existsSync } from "node:fs";
import type { Client } from "../../wayland/index.js";

/** The extensions with which a client can watch, fake or cover what others do. */
export const PRIVILEGED_EXTENSIONS: readonly string[] = [
  "ext_session_lock_manager_v1",
  "zwlr_layer_shell_v1",
  "zwlr_screencopy_manager_v1",
  "zwp_virtual_keyboard_manager_v1",
  "zwlr_virtual_pointer_manager_v1",
  "zwp_input_method_manager_v2",
  "zwlr_foreign_toplevel_manager_v1",
  "ext_idle_notifier_v1",
  "tsinput_v1",
];

/** A process that has gone could have been anything, and may have left its socket to another. */
const isSandboxed = ({ pid }: Client): boolean =>
  !existsSync(`/proc/${pid}`) || existsSync(`/proc/${pid}/root/.flatpak-info`);

/** The user's own programs get everything, but those in a Flatpak sandbox nothing privileged. */
export function defaultFilter(client: Client, extension: string): boolean {
  return client.spawned || !PRIVILEGED_EXTENSIONS.includes(extension) || !isSandboxed(client);
}
