import type { Device } from "../devices/index.js";
import type { InputEvent, InputSink } from "../events/index.js";
import type { Input } from "../platform/index.js";
import { ObserverGate } from "../seat/index.js";
import { createLogger, logError, type Logger } from "../system/index.js";
import type { Client, Extension, ExtensionContext } from "../wayland/index.js";
import { TsinputV1 } from "../wayland/protocols/tsinput-v1.server.js";
import { Subscriber, type Access } from "./subscriber.js";

/** Each costs a copy of every event. */
const MAX_BINDS_PER_CLIENT = 4;
const PAUSE = { events: 1000, longestMs: 10_000 };

export interface ServiceOptions {
  /** Asked when a client binds. By default every client only watches, with keys masked. */
  readonly access?: (client: Client) => Access;
  /** Called when a client has bound and been told of the devices. */
  readonly onClient?: (client: Client) => void;
  /** Pauses the input for a client that is behind, for ten seconds at most. For a recording, which can wait. */
  readonly waitForClients?: boolean;
  readonly logger?: Logger;
}

/** Offers an input to other processes. It is a sink for `openInput`, and an extension for a server. */
export interface InputService extends InputSink<InputEvent>, Extension {
  /** `openInput` calls this. A host with a sink of its own passes it on, and each event too. */
  attachInput(input: Input): void;
  /** While locked, clients get no input and change nothing. */
  setLocked(locked: boolean): void;
  /** Tells the clients of a change that the owner has made to a device's settings. */
  settingsChanged(device: Device): void;
  /** Tells the clients that the input has run out. Resolves when all have been sent everything. */
  end(): Promise<void>;
}

class DefaultService implements InputService {
  readonly name = "tsinput_v1";
  readonly #options: ServiceOptions;
  readonly #log: Logger;
  readonly #gate: ObserverGate;
  readonly #subscribers = new Set<Subscriber>();
  /** Those who have bound before there was an input. */
  #early: TsinputV1[] = [];
  #input: Input | undefined;
  #waiting = false;

  constructor(options: ServiceOptions) {
    this.#options = options;
    this.#log = options.logger ?? createLogger();
    this.#gate = new ObserverGate((error) => logError(this.#log, error));
  }

  build({ display }: ExtensionContext): () => void {
    display.addGlobal(TsinputV1, { version: 1, bind: (object) => this.#subscribe(object) });
    return () => {
      // Without a reason, since libwayland puts an error before the events that are still unread.
      for (const { object } of [...this.#subscribers]) object.client.disconnect();
    };
  }

  attachInput(input: Input): void {
    this.#input = input;
    this.#gate.setClock(input);
    const notify =
      (notice: Parameters<Subscriber["notify"]>[1]) =>
      ({ info }: Device): void => {
        if (!this.#gate.locked) for (const it of this.#subscribers) it.notify(info.id, notice);
      };
    input.observeDevices({
      eventsLost: notify("sendEventsLost"),
      motionMerged: notify("sendMotionMerged"),
    });
    for (const object of this.#early.splice(0)) if (object.alive) this.#subscribe(object);
  }

  handleEvent(event: InputEvent): void {
    this.#gate.handleEvent(event);
    if (this.#options.waitForClients === true && !this.#waiting) this.#waitIfBehind();
  }

  setLocked(locked: boolean): void {
    this.#gate.setLocked(locked);
  }

  settingsChanged(device: Device): void {
    const settings = device.settings();
    for (const it of this.#subscribers)
      it.outbox.send(() => it.tellValues(device.info.id, settings));
  }

  async end(): Promise<void> {
    for (const { outbox, object } of this.#subscribers) outbox.send(() => object.sendEnded());
    await Promise.all([...this.#subscribers].map(({ outbox }) => outbox.emptied()));
  }

  #waitIfBehind(): void {
    const slow = [...this.#subscribers].find(({ outbox }) => outbox.length >= PAUSE.events);
    if (!slow) return;
    const timer = setTimeout(
      () => slow.object.client.disconnect("it did not read its events"),
      PAUSE.longestMs,
    );
    this.#waiting = true;
    this.#input?.pause();
    void slow.outbox.emptied().then(() => {
      clearTimeout(timer);
      this.#waiting = false;
      this.#input?.resume();
    });
  }

  #subscribe(object: TsinputV1): void {
    const { client } = object;
    const input = this.#input;
    if (!input) return void this.#early.push(object);
    if (
      [...this.#subscribers].filter((it) => it.object.client === client).length >=
      MAX_BINDS_PER_CLIENT
    )
      return client.disconnect(`it has bound tsinput_v1 more than ${MAX_BINDS_PER_CLIENT} times`);
    const subscriber = new Subscriber(object, this.#options.access?.(client) ?? {}, {
      input: () => this.#input ?? input,
      log: this.#log,
      onError: (error) => logError(this.#log, error),
      isLocked: () => this.#gate.locked,
      settingsChanged: (device) => this.settingsChanged(device),
    });
    this.#subscribers.add(subscriber);
    const remove = this.#gate.add((event) => object.alive && subscriber.take(event));
    object.onDestroy(() => {
      this.#subscribers.delete(subscriber);
      remove();
    });
    subscriber.outbox.send(() => object.sendReady());
    this.#options.onClient?.(client);
  }
}

export function createService(options: ServiceOptions = {}): InputService {
  return new DefaultService(options);
}
