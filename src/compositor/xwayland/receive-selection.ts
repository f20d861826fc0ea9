// Takes a selection's data from its X owner (ICCCM, sections 2.4 and 2.7.2), for a Wayland client.
import { constants, readlinkSync } from "node:fs";
import { system, type FdWatcher } from "../../system/index.js";
import type { WmConnection } from "./connection.js";
import { NONE, PropertyState, type XEvent } from "./protocol.js";
import { CHUNK_BYTES, type Transfer } from "./transfer.js";

/** After its reader has gone, this much more is taken, since some owners wait for ever otherwise. */
const MAX_DISCARDED_BYTES = 64 * 1024 * 1024;

interface Request {
  readonly selection: number;
  readonly target: number;
  readonly time: number;
}

/** Yields the data in pieces. The owner is asked for more only when the last has been taken. */
export async function* convertSelection(
  connection: WmConnection,
  transfer: Transfer,
  { selection, target, time }: Request,
): AsyncGenerator<Buffer, void> {
  const { client, atoms } = connection;
  const property = atoms._TSINPUT_SELECTION;
  // With a window for each transfer, a late answer cannot be taken for another's.
  const window = connection.createWindow();
  transfer.onEnd(() => connection.destroyWindow(window));
  const answer = transfer.watch(
    (event): event is XEvent<"SelectionNotify"> =>
      event.name === "SelectionNotify" && event.requestor === window,
  );
  const written = transfer.watchProperty(window, property, PropertyState.newValue);
  client.ConvertSelection(window, selection, target, property, time);
  if ((await answer()).property === NONE) return;

  let isIncremental = false;
  for (let offset = 0; ;) {
    const { type, data, bytesAfter } = await transfer.step(
      connection.getProperty(window, property, { bytes: CHUNK_BYTES, offset, remove: true }),
    );
    if (type === atoms.INCR && !isIncremental) isIncremental = true;
    else if (data.length > 0) yield data;
    else if (type !== NONE) return;
    offset = bytesAfter > 0 ? offset + CHUNK_BYTES : 0;
    if (offset > 0) continue;
    if (!isIncremental) return;
    await written();
  }
}

/**
 * Returns a descriptor of our own for a client's pipe, socket or memfd, which never blocks. A pipe is opened
 * anew, since the client could clear O_NONBLOCK on the one that it has sent. Any other file is refused.
 */
export function openForWriting(fd: number): number | undefined {
  const path = `/proc/self/fd/${fd}`;
  try {
    const kind = readlinkSync(path);
    if (/^(socket|\/memfd):/.test(kind)) return system().duplicate(fd);
    if (kind.startsWith("pipe:"))
      return system().open(path, constants.O_WRONLY | constants.O_NONBLOCK);
  } catch {
    // The pipe has no reader any more.
  }
  return undefined;
}

/** Returns how much was written, or undefined if the reader has gone. */
function tryToWrite(fd: number, bytes: Buffer): number | undefined {
  try {
    return system().writeSome(fd, bytes);
  } catch {
    return undefined;
  }
}

/** Writes the pieces to `fd`, which must stay open until the transfer ends. */
export async function writePieces(
  transfer: Transfer,
  fd: number,
  pieces: AsyncIterable<Buffer>,
  isLatin1: boolean,
): Promise<void> {
  let wake: (() => void) | undefined;
  // It is made only when needed, since a memfd cannot be watched.
  let watcher: FdWatcher | undefined;
  const onWritable = (): void => {
    watcher?.watch(false, false);
    wake?.();
  };
  transfer.onEnd(() => watcher?.close());
  let discarded = 0;
  for await (const piece of pieces) {
    let rest = isLatin1 ? Buffer.from(piece.toString("latin1")) : piece;
    for (let written; discarded === 0 && (written = tryToWrite(fd, rest)) !== undefined;) {
      rest = rest.subarray(written);
      if (rest.length === 0) break;
      (watcher ??= new (system().FdWatcher)(fd, onWritable)).watch(false, true);
      await transfer.step(new Promise<void>((resolve) => (wake = resolve)));
    }
    discarded += rest.length;
    if (discarded > MAX_DISCARDED_BYTES) return;
  }
}
