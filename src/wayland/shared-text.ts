// Text that is too long for a message, such as a keymap, goes as a file in memory.
import { constants, fstatSync, readSync, writeFileSync } from "node:fs";
import { system, TsinputError } from "../system/index.js";

const MAX_BYTES = 1024 * 1024;

/** With its closing NUL. It is sealed, so one file serves every client. Close it with `system().close`. */
export function sharedText(text: string): { fd: number; size: number } {
  const bytes = Buffer.from(`${text}\0`);
  const fd = system().createMemoryFile("tsinput-text");
  writeFileSync(fd, bytes);
  system().seal(fd);
  try {
    // Older clients map it as shared, which a sealed file allows only if it is open for reading alone.
    return { fd: system().open(`/proc/self/fd/${fd}`, constants.O_RDONLY), size: bytes.length };
  } finally {
    system().close(fd);
  }
}

/** Read and not mapped, so that a peer cannot crash us by shortening it. */
export function readSharedText(fd: number, size: number): string {
  // Reading a pipe could block for ever.
  if (size > MAX_BYTES || !fstatSync(fd).isFile())
    throw new TsinputError("INVALID_ARGUMENT", "A keymap must be a file of at most 1 MiB.");
  const bytes = Buffer.alloc(size + 1);
  readSync(fd, bytes, 0, size, 0);
  return bytes.toString("utf8", 0, bytes.indexOf(0));
}
