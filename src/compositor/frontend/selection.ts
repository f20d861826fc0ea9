// The logic that the protocols for the clipboard and the primary selection share.
import { fitText, type ReceivedFd, type ServerObject } from "../../wayland/index.js";
import { paced } from "../clients/pacing.js";
import { ResourceList } from "../clients/resource-list.js";
import type { Selection, SelectionSource } from "../input/selection.js";
import type { Core } from "./core.js";
import { memoryAccount } from "../clients/limits.js";

const MAX_TYPES = 128;
const MAX_TYPE_BYTES = 256;
const STRING_OVERHEAD_BYTES = 64;

interface SourceObject extends ServerObject {
  sendSend(type: string, fd: number): void;
  sendCancelled(): void;
}

export class Source<T extends SourceObject = SourceObject> implements SelectionSource {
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

/** Sends an offer of `source`, which works while that is the selection and the session is unlocked. */
export function sendOffer<O extends Offer>(
  device: Pick<Device<O>, "sendDataOffer">,
  selection: Selection,
  source: SelectionSource,
  extraHandlers: (offer: O) => object = () => ({}),
): O {
  const offer = device.sendDataOffer();
  offer.handle({
    ...extraHandlers(offer),
    receive: (type, file) => source === selection.source && source.send(type, file),
  });
  for (const type of source.types) offer.sendOffer(type);
  return offer;
}

/** Offers a selection to the devices of the client with the keyboard. */
export class SelectionDevices<O extends Offer, D extends Device<O>> {
  readonly devices = new ResourceList<D>();
  private readonly senders = new WeakMap<D, () => void>();

  constructor(
    private readonly core: Core,
    private readonly selection: Selection,
    /** Returns the handlers that an offer needs besides `receive`. */
    private readonly extraHandlers?: (offer: O) => object,
  ) {
    const { keyboard } = core.input;
    keyboard.focusChanged.on((earlier) => {
      if (earlier?.client !== keyboard.focus?.client) this.announce();
    });
    selection.changed.on(() => this.announce());
  }

  add(device: D): void {
    const sendSelection = paced(device, this.core.guard, () => this.sendSelection(device));
    this.senders.set(this.devices.add(device), sendSelection);
    sendSelection();
  }

  private announce(): void {
    for (const device of this.devices.of(this.core.input.keyboard.focus?.client))
      this.senders.get(device)?.();
  }

  private sendSelection(device: D): void {
    const { selection, core } = this;
    if (core.lock.locked || core.input.keyboard.focus?.client !== device.client) return;
    const { source } = selection;
    device.sendSelection(source ? sendOffer(device, selection, source, this.extraHandlers) : null);
  }
}
