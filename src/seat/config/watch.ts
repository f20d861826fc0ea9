import { existsSync, realpathSync, watch, type FSWatcher } from "node:fs";
import path from "node:path";
import { codeOf } from "../../system/index.js";

/** Changes are debounced for this long, since an editor may save in several steps. */
const SETTLE_MS = 60;

/** Returns the nearest existing folder above `file`, and the entry in it that leads to the file. */
function nearestFolder(file: string): [folder: string, name: string] {
  const folder = path.dirname(file);
  return existsSync(folder) ? [folder, path.basename(file)] : nearestFolder(folder);
}

/**
 * Calls back when the file may have changed: written, renamed over, created with its folder, or
 * changed behind a link. It does not keep the process alive. Returns a function that stops it.
 */
export function watchFile(
  given: string,
  onChange: () => void,
  onError: (error: unknown) => void,
): () => void {
  const file = path.resolve(given);
  let watchers: FSWatcher[] = [];
  let timer: NodeJS.Timeout | undefined;

  const stop = (): void => {
    clearTimeout(timer);
    for (const watcher of watchers) watcher.close();
    watchers = [];
  };
  const changed = (): void => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      start();
      onChange();
    }, SETTLE_MS).unref();
  };
  const start = (): void => {
    stop();
    try {
      const targets = new Set([
        file,
        path.dirname(file),
        existsSync(file) ? realpathSync(file) : file,
      ]);
      for (const [folder, name] of [...targets].map(nearestFolder)) {
        const onEntry = (_: string, entry: string | null): void => {
          if (entry === name || entry === path.basename(folder)) changed();
        };
        watchers.push(watch(folder, { persistent: false }, onEntry).on("error", onError));
      }
    } catch (error) {
      if (codeOf(error) === "ENOENT") changed();
      else onError(error);
    }
  };
  start();
  return stop;
}
