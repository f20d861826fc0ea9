// Which clients may use the privileged extensions.
import { existsSync } from "node:fs";
import type { Client } from "../../wayland/index.js";

/** These are the extensions with which a client can watch, fake or cover what other clients do. */
export const PRIVILEGED_EXTENSIONS: readonly string[] = [
  "ext_session_lock_manager_v1",
  "zwlr_layer_shell_v1",
  "zwlr_screencopy_manager_v1",
  "zwp_virtual_keyboard_manager_v1",
  "zwlr_virtual_pointer_manager_v1",
  "zwp_input_method_manager_v2",
  "zwlr_foreign_toplevel_manager_v1",
  "zwlr_data_control_manager_v1",
  "zwlr_output_manager_v1",
  "zwlr_output_power_manager_v1",
  "ext_idle_notifier_v1",
  "tsinput_v1",
];

/**
 * A process that has gone counts as sandboxed, because it may have left its socket to any other.
 */
const isSandboxed = ({ pid }: Client): boolean =>
  !existsSync(`/proc/${pid}`) || existsSync(`/proc/${pid}/root/.flatpak-info`);

/**
 * Decides whether a client may see and bind an extension. The user's own programs get every one. A
 * program in a Flatpak sandbox gets none of `PRIVILEGED_EXTENSIONS`, unless the compositor started
 * it.
 */
export function defaultFilter(client: Client, extension: string): boolean {
  return client.spawned || !PRIVILEGED_EXTENSIONS.includes(extension) || !isSandboxed(client);
}
