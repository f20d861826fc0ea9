// Passes text that is too long for a message as a memfd, as `wl_keyboard.keymap` does.
import { constants } from "node:fs";
import { system, TsinputError } from "../system/index.js";

const MAX_BYTES = 1024 * 1024;

/**
 * Writes text and a closing NUL to a sealed memfd, which can be sent to any number of clients. The
 * caller must close the fd with `system().close`.
 */
export function sharedText(text: string): { fd: number; size: number } {
  const bytes = Buffer.from(`${text}\0`);
  const fd = system().createMemoryFile("tsinput-text");
  system().write(fd, bytes);
  system().seal(fd);
  try {
    // Older clients use MAP_SHARED, which a sealed file allows only through a read-only fd.
    return { fd: system().open(`/proc/self/fd/${fd}`, constants.O_RDONLY), size: bytes.length };
  } finally {
    system().close(fd);
  }
}

/**
 * Reads text from a peer's fd. It is not mapped, since the peer could then cause SIGBUS by
 * truncating it.
 */
export function readSharedText(fd: number, size: number): string {
  // Reading a pipe could block for ever.
  if (size > MAX_BYTES || !system().isFile(fd))
    throw new TsinputError("INVALID_ARGUMENT", "A keymap must be a file of at most 1 MiB.");
  const bytes = Buffer.alloc(size + 1);
  system().read(fd, bytes.subarray(0, size), 0);
  return bytes.toString("utf8", 0, bytes.indexOf(0));
}
