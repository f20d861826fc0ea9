// The socket on which the preloaded library asks for its devices.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmodSync, copyFileSync, mkdtempSync, realpathSync, rmSync, statSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import path from "node:path";
import { fileProblem, TsinputError } from "../../system/index.js";
import type { Feed } from "./feed.js";

/** The library's lines are far shorter. */
const MAX_LINE_LENGTH = 256;
/** This leaves room in `sun_path` for the folder and the socket's name. */
const MAX_TMPDIR_BYTES = 70;
/** LD_PRELOAD is split at spaces and colons, and "$" starts one of the dynamic linker's tokens. */
const UNFIT_FOR_PRELOAD = /[\s:$]/;

interface DeviceServer {
  readonly socket: string;
  readonly token: string;
  /** Returns a path of `file` that LD_PRELOAD can hold and that any user can reach. */
  expose(file: string): string;
  close(): void;
}

function isPublic(file: string): boolean {
  const parent = path.dirname(file);
  const needed = statSync(file).isDirectory() ? 0o001 : 0o005;
  return (statSync(file).mode & needed) === needed && (parent === file || isPublic(parent));
}

/** Reads the lines of a connection, and closes it unless the first has the token. */
function greet(socket: Socket, token: string, accept: (socket: Socket) => Feed): void {
  let feed: Feed | undefined;
  let partial = "";
  socket.setEncoding("latin1").on("data", (text: string) => {
    const lines = (partial + text).split("\n");
    partial = lines.pop() ?? "";
    if (partial.length > MAX_LINE_LENGTH) socket.destroy();
    for (const line of lines) {
      if (socket.destroyed) return;
      if (feed) feed.receive(line);
      else if (line === `hello ${token}`) feed = accept(socket);
      else socket.destroy();
    }
  });
}

/**
 * Listens in a new temporary folder. Any user can connect, because the program may change its own,
 * but only a process that has the token is served.
 */
export async function serveDevices(accept: (socket: Socket) => Feed): Promise<DeviceServer> {
  const fits = Buffer.byteLength(tmpdir()) <= MAX_TMPDIR_BYTES && !UNFIT_FOR_PRELOAD.test(tmpdir());
  const parent = fits ? path.resolve(tmpdir()) : "/tmp";
  const token = randomBytes(16).toString("hex");
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket);
    socket.on("error", () => undefined).on("close", () => sockets.delete(socket));
    greet(socket, token, accept);
  });
  let folder: string | undefined;
  const close = (): void => {
    server.close();
    for (const socket of sockets) socket.destroy();
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
  };
  try {
    const own = (folder = mkdtempSync(path.join(parent, "tsinput-run-")));
    const socket = path.join(own, "socket");
    await once(server.listen(socket), "listening");
    chmodSync(socket, 0o666);
    chmodSync(own, 0o711);
    const expose = (file: string): string => {
      if (!UNFIT_FOR_PRELOAD.test(file) && isPublic(realpathSync(file))) return file;
      const copy = path.join(own, path.basename(file));
      copyFileSync(file, copy);
      chmodSync(copy, 0o755);
      return copy;
    };
    return { socket, token, expose, close };
  } catch (cause) {
    close();
    const message = `No socket can be made in ${parent}: ${fileProblem(cause)}.`;
    throw new TsinputError("SOCKET_UNAVAILABLE", message, { cause });
  }
}
