// Gives a Wayland client's selection to an X requestor (ICCCM, sections 2.2 and 2.7.2).
import { Socket } from "node:net";
import { StringDecoder } from "node:string_decoder";
import { system } from "../../system/index.js";
import { ReceivedFd } from "../../wayland/index.js";
import type { SelectionSource } from "../input/selection.js";
import type { WmConnection } from "./connection.js";
import { CLIENT_WINDOW_EVENTS, NONE, PropertyState, type XEvent } from "./protocol.js";
import type { Conversion } from "./targets.js";
import { CHUNK_BYTES, type Transfer } from "./transfer.js";

/** The answer to one SelectionRequest. Only the first call of `send` or `refuse` counts. */
export class Reply {
  readonly window: number;
  readonly property: number;
  private isSent = false;

  constructor(
    private readonly connection: WmConnection,
    readonly request: XEvent<"SelectionRequest">,
  ) {
    this.window = request.requestor;
    // Clients from before ICCCM name no property.
    this.property = request.property || request.target;
  }

  send(type: number, data: Buffer | readonly number[]): void {
    if (!this.isSent) this.connection.setProperty(this.window, this.property, type, data);
    this.notify(this.property);
  }

  refuse(): void {
    this.notify(NONE);
  }

  private notify(property: number): void {
    if (this.isSent) return;
    this.isSent = true;
    const { time, requestor, selection, target } = this.request;
    const event = { name: "SelectionNotify", time, requestor, selection, target, property };
    this.connection.client.SendEvent(requestor, 0, 0, event);
  }
}

/** Asks the source for its data. Returns a function that reads the next piece, which is empty at the end. */
function openSource(
  transfer: Transfer,
  source: SelectionSource,
  { from, isLatin1 }: Conversion<string>,
): () => Promise<Buffer> {
  const [reading, writing] = system().pipe();
  system().disown(reading);
  const stream = new Socket({ fd: reading, readable: true, writable: false });
  transfer.onEnd(() => stream.destroy());
  const file = new ReceivedFd(writing);
  try {
    source.send(from, file);
  } finally {
    file.close();
  }
  const chunks = stream[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  const decoder = new StringDecoder();
  const toLatin1 = (bytes: Buffer): Buffer =>
    Buffer.from(decoder.write(bytes).replace(/[\u{100}-\u{10ffff}]/gu, "?"), "latin1");
  let buffered: Buffer = Buffer.alloc(0);
  return async () => {
    while (buffered.length < CHUNK_BYTES) {
      const { value } = await transfer.step(chunks.next());
      if (!value) break;
      buffered = Buffer.concat([buffered, isLatin1 === true ? toLatin1(value) : value]);
    }
    const piece = buffered.subarray(0, CHUNK_BYTES);
    buffered = buffered.subarray(piece.length);
    return piece;
  };
}

/** Sends the data in one property if it is small, and otherwise piece by piece, with INCR. */
export async function sendData(
  connection: WmConnection,
  transfer: Transfer,
  reply: Reply,
  source: SelectionSource,
  conversion: Conversion<string>,
): Promise<void> {
  const { client, atoms } = connection;
  const { window, property, request } = reply;
  const type = request.target === atoms.TEXT ? atoms.UTF8_STRING : request.target;
  const read = openSource(transfer, source, conversion);
  let piece = await read();
  if (piece.length < CHUNK_BYTES) {
    reply.send(type, piece);
    return;
  }

  client.ChangeWindowAttributes(window, { eventMask: CLIENT_WINDOW_EVENTS });
  const deleted = transfer.watchProperty(window, property, PropertyState.deleted);
  transfer.onEnd(
    connection.events.on((event) => {
      if (event.name === "DestroyNotify" && event.wid === window) transfer.end();
    }),
  );
  reply.send(atoms.INCR, [piece.length]);
  for (; ; piece = await read()) {
    await deleted();
    connection.setProperty(window, property, type, piece);
    if (piece.length === 0) return;
  }
}
