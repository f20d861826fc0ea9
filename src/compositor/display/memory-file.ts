import { system } from "../../system/index.js";

/** Calls `use` with a memfd for a frame, which is closed when it returns. */
export function withMemoryFile<T>(bytes: number, use: (fd: number) => T): T {
  const fd = system().createMemoryFile("tsinput-frame");
  try {
    system().truncate(fd, bytes);
    return use(fd);
  } finally {
    system().close(fd);
  }
}
