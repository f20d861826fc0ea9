// The logic that the clipboard (wl_data_device) and the primary selection share.
import { fitText, type ReceivedFd, type ServerObject } from "../../wayland/index.js";
import { paced } from "../clients/pacing.js";
import { ResourceList } from "../clients/resource-list.js";
import type { Core } from "./core.js";
import { memoryAccount } from "../clients/limits.js";

const MAX_TYPES = 128;
const MAX_TYPE_BYTES = 256;
const STRING_OVERHEAD_BYTES = 64;

interface SourceObject extends ServerObject {
  sendSend(type: string, fd: number): void;
  sendCancelled(): void;
}

export class Source<T extends SourceObject = SourceObject> {
  readonly types = new Set<string>();

  private bytes = 0;
  private readonly setMemory: (bytes: number) => void;

  constructor(readonly object: T) {
    this.setMemory = memoryAccount(object);
    // An offer can keep this alive, and its memory is no longer counted.
    object.onDestroy(() => this.types.clear());
  }

  readonly offer = (type: string): void => {
    if (this.types.size >= MAX_TYPES || fitText(type, MAX_TYPE_BYTES) !== type) return;
    this.types.add(type);
    this.setMemory((this.bytes += STRING_OVERHEAD_BYTES + 2 * type.length));
  };

  /**
   * Asks the source for its data. A congested source is not asked, so the receiver then reads
   * nothing.
   */
  send(type: string, file: ReceivedFd): void {
    if (this.types.has(type) && !this.object.client.congested) this.object.sendSend(type, file.fd);
  }
}

interface Offer {
  sendOffer(type: string): void;
  handle(handlers: { receive(type: string, file: ReceivedFd): void }): unknown;
}

interface Device<O> extends ServerObject {
  sendDataOffer(): O;
  sendSelection(offer: O | null): void;
}

/** A selection is offered only to the client with the keyboard. While locked, nobody can read or set it. */
export class Selection<O extends Offer, D extends Device<O>> {
  readonly devices = new ResourceList<D>();
  private readonly senders = new WeakMap<D, () => void>();
  private source: Source | undefined;
  private stopWatching: (() => void) | undefined;

  constructor(
    private readonly core: Core,
    /** Returns the handlers that an offer needs besides `receive`. */
    private readonly extraHandlers: (offer: O) => object = () => ({}),
  ) {
    const { keyboard } = core.input;
    keyboard.focusChanged.on((earlier) => {
      if (earlier?.client !== keyboard.focus?.client) this.announce();
    });
  }

  add(device: D): void {
    const sendSelection = paced(device, this.core.guard, () => this.sendSelection(device));
    this.senders.set(this.devices.add(device), sendSelection);
    sendSelection();
  }

  set(source: Source | undefined): void {
    if (source === this.source) return;
    if (this.core.lock.locked) source?.object.sendCancelled();
    else this.replace(source);
  }

  private replace(source: Source | undefined): void {
    this.stopWatching?.();
    this.source?.object.sendCancelled();
    this.source = source;
    this.stopWatching = source?.object.onDestroy(() => this.replace(undefined));
    this.announce();
  }

  private announce(): void {
    for (const device of this.devices.of(this.core.input.keyboard.focus?.client))
      this.senders.get(device)?.();
  }

  private sendSelection(device: D): void {
    const { source, core } = this;
    if (core.lock.locked || core.input.keyboard.focus?.client !== device.client) return;
    if (!source) return device.sendSelection(null);
    const offer = device.sendDataOffer();
    offer.handle({
      ...this.extraHandlers(offer),
      receive: (type, file) =>
        source === this.source && !core.lock.locked && source.send(type, file),
    });
    for (const type of source.types) offer.sendOffer(type);
    device.sendSelection(offer);
  }
}
