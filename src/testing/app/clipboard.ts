// The clipboard of a launched application, which is reached as a clipboard manager reaches it:
// through a client of wlr-data-control.
import { Socket } from "node:net";
import { hideFields, system, TsinputError } from "../../system/index.js";
import { connect, type Connection } from "../../wayland/index.js";
import { WlSeat } from "../../wayland/protocols/wayland.client.js";
import {
  ZwlrDataControlManagerV1,
  type ZwlrDataControlDeviceV1,
  type ZwlrDataControlOfferV1,
} from "../../wayland/protocols/wlr-data-control-unstable-v1.client.js";
import type { DeviceHost } from "./device.js";
import type { AppClipboard } from "./types.js";

const TEXT_TYPES = ["text/plain;charset=utf-8", "UTF8_STRING", "text/plain"];
const MAX_BYTES = 64 * 1024 * 1024;

interface Bound {
  readonly connection: Connection;
  readonly manager: ZwlrDataControlManagerV1;
  readonly device: ZwlrDataControlDeviceV1;
}

export class Clipboard implements AppClipboard {
  private bound: Bound | undefined;
  private selection: { offer: ZwlrDataControlOfferV1; types: string[] } | undefined;
  private readonly streams = new Set<Socket>();

  constructor(private readonly host: DeviceHost) {
    hideFields(this);
  }

  read(): Promise<string> {
    return this.host.act(async () => {
      await this.host.waiter.caughtUp();
      await this.synchronized();
      const { selection } = this;
      const type = TEXT_TYPES.find((it) => selection?.types.includes(it));
      if (!selection || type === undefined) return "";
      const [ours, theirs] = system().socketPair();
      selection.offer.receive(type, theirs);
      system().close(theirs);
      const stream = this.open(ours);
      const chunks: Buffer[] = [];
      stream.on("data", (chunk: Buffer) =>
        stream.bytesRead > MAX_BYTES ? stream.destroy() : chunks.push(chunk),
      );
      await this.host.waiter.until("the clipboard's text", () => stream.destroyed);
      if (stream.bytesRead > MAX_BYTES)
        throw new TsinputError("UNSUPPORTED", "The clipboard's text is past the limit of 64 MiB.");
      return Buffer.concat(chunks).toString();
    });
  }

  write(text: string): Promise<void> {
    return this.host.act(async () => {
      const { manager, device, connection } = await this.synchronized();
      const source = manager.createDataSource();
      source.listen({
        send: (_type, file) => void this.open(system().duplicate(file.fd), false).end(text),
        cancelled: () => source.destroy(),
      });
      for (const type of TEXT_TYPES) source.offer(type);
      device.setSelection(source);
      await connection.roundtrip();
    });
  }

  close(): void {
    this.bound?.connection.close();
    for (const stream of this.streams) stream.destroy();
  }

  /** Takes ownership of a pipe or a socket. */
  private open(fd: number, readable = true): Socket {
    system().disown(fd);
    const stream = new Socket({ fd, readable, writable: !readable });
    this.streams.add(stream);
    // The other side may close its end at any time.
    stream.on("error", () => undefined).on("close", () => this.streams.delete(stream));
    return stream.on("finish", () => stream.destroy()).on("end", () => stream.destroy());
  }

  /** Connects if need be, and resolves when the selection is the current one. */
  private async synchronized(): Promise<Bound> {
    const { compositor } = this.host.automation;
    if (compositor.locked)
      throw new TsinputError("LOCKED", "The clipboard is closed while the session is locked.");
    this.bound ??= this.bind(await connect({ socket: compositor.socket }));
    await this.bound.connection.roundtrip();
    return this.bound;
  }

  private bind(connection: Connection): Bound {
    const manager = connection.bind(ZwlrDataControlManagerV1, { version: 1 });
    const device = manager.getDataDevice(connection.bind(WlSeat, { version: 1 }));
    const offered = new WeakMap<ZwlrDataControlOfferV1, string[]>();
    device.listen({
      dataOffer(offer) {
        const types: string[] = [];
        offered.set(offer, types);
        offer.listen({ offer: (type) => void types.push(type) });
      },
      selection: (offer) => {
        this.selection?.offer.destroy();
        this.selection = offer ? { offer, types: offered.get(offer) ?? [] } : undefined;
      },
    });
    return { connection, manager, device };
  }
}
