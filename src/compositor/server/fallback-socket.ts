import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { emergencyCleanup, runtimeFolder } from "../../system/index.js";

/**
 * Creates a private folder for the socket where there is no XDG_RUNTIME_DIR, as in most containers.
 */
export function fallbackSocket(): { readonly path: string; remove(): void } | undefined {
  if (runtimeFolder() !== undefined) return undefined;
  const folder = mkdtempSync(path.join(tmpdir(), "tsinput-"));
  const remove = (): void => {
    withdraw();
    rmSync(folder, { recursive: true, force: true });
  };
  const withdraw = emergencyCleanup.add(remove);
  return { path: path.join(folder, "wayland-0"), remove };
}
