// The server side of `tsinput_v1` (protocols/tsinput-v1.xml), which shares one input with other
// processes.
import type { Device } from "../devices/index.js";
import type { InputEvent, InputSink } from "../events/index.js";
import type { Input } from "../platform/index.js";
import { ObserverGate } from "../seat/index.js";
import { createLogger, hideFields, logError, type Logger } from "../system/index.js";
import type { Client, Extension, ExtensionContext } from "../wayland/index.js";
import { TsinputV1 } from "../wayland/protocols/tsinput-v1.server.js";
import { Subscriber, type Access } from "./subscriber.js";

/** Limits what one client can cost, since each bind gets a copy of every event. */
const MAX_BINDS_PER_CLIENT = 4;
/**
 * With `waitForClients`, the input pauses when a client is this many events behind, for at most
 * this long.
 */
const PAUSE = { events: 1000, longestMs: 10_000 };

/** The options of `createService`. */
export interface ServiceOptions {
  /**
   * Decides a client's rights when it binds. By default a client can only watch, with keys masked.
   */
  readonly access?: (client: Client) => Access;
  /** Called when a client has bound and its list of devices has been queued. */
  readonly onClient?: (client: Client) => void;
  /**
   * Pauses the input for up to ten seconds while a client is behind. It is meant for a recording,
   * which can wait.
   */
  readonly waitForClients?: boolean;
  /** Receives the service's log messages. The default writes to standard error. */
  readonly logger?: Logger;
}

/**
 * Offers an input to other processes. It is both a sink for `openInput` and an extension for a
 * `WaylandServer`.
 */
export interface InputService extends InputSink<InputEvent>, Extension {
  /**
   * Called by `openInput`. A program with a sink of its own must pass on this call, and each event.
   */
  attachInput(input: Input): void;
  /**
   * Locks or unlocks the service. While it is locked, clients get no input and can change nothing.
   */
  setLocked(locked: boolean): void;
  /** Sends the clients a device's settings, after the owner has changed them. */
  settingsChanged(device: Device): void;
  /** Sends the clients `ended`. Resolves when every client's queue is empty. */
  end(): Promise<void>;
}

class DefaultService implements InputService {
  readonly name = "tsinput_v1";
  private readonly log: Logger;
  private readonly gate: ObserverGate;
  private readonly subscribers = new Set<Subscriber>();
  /** The objects that were bound before there was an input. */
  private pendingBinds: TsinputV1[] = [];
  private input: Input | undefined;
  private paused = false;

  constructor(private readonly options: ServiceOptions) {
    this.log = options.logger ?? createLogger();
    this.gate = new ObserverGate((error) => logError(this.log, error));
    hideFields(this, "name");
  }

  build({ display }: ExtensionContext): () => void {
    display.addGlobal(TsinputV1, { version: 1, bind: (object) => this.subscribe(object) });
    return () => {
      // No reason is given, since libwayland would deliver the error before the events that are
      // still unread.
      for (const { object } of [...this.subscribers]) object.client.disconnect();
    };
  }

  attachInput(input: Input): void {
    this.input = input;
    this.gate.setClock(input);
    const notify =
      (notice: Parameters<Subscriber["notify"]>[1]) =>
      ({ info }: Device): void => {
        if (!this.gate.locked)
          for (const subscriber of this.subscribers) subscriber.notify(info.id, notice);
      };
    input.observeDevices({
      eventsLost: notify("sendEventsLost"),
      motionMerged: notify("sendMotionMerged"),
    });
    for (const object of this.pendingBinds.splice(0)) if (object.alive) this.subscribe(object);
  }

  handleEvent(event: InputEvent): void {
    this.gate.handleEvent(event);
    if (this.options.waitForClients === true && !this.paused) this.waitIfBehind();
  }

  setLocked(locked: boolean): void {
    this.gate.setLocked(locked);
  }

  settingsChanged(device: Device): void {
    const settings = device.settings();
    for (const subscriber of this.subscribers)
      subscriber.queue.send(() => subscriber.sendSettings(device.info.id, settings));
  }

  async end(): Promise<void> {
    for (const { queue, object } of this.subscribers) queue.send(() => object.sendEnded());
    await Promise.all([...this.subscribers].map(({ queue }) => queue.drained()));
  }

  private waitIfBehind(): void {
    const slow = [...this.subscribers].find(({ queue }) => queue.length >= PAUSE.events);
    if (!slow) return;
    const timer = setTimeout(
      () => slow.object.client.disconnect("it did not read its events"),
      PAUSE.longestMs,
    );
    this.paused = true;
    this.input?.pause();
    void slow.queue.drained().then(() => {
      clearTimeout(timer);
      this.paused = false;
      this.input?.resume();
    });
  }

  private subscribe(object: TsinputV1): void {
    const { client } = object;
    const input = this.input;
    if (!input) return void this.pendingBinds.push(object);
    if (
      [...this.subscribers].filter((it) => it.object.client === client).length >=
      MAX_BINDS_PER_CLIENT
    )
      return client.disconnect(`it has bound tsinput_v1 more than ${MAX_BINDS_PER_CLIENT} times`);
    const subscriber = new Subscriber(object, this.options.access?.(client) ?? {}, {
      input: () => this.input ?? input,
      log: this.log,
      onError: (error) => logError(this.log, error),
      isLocked: () => this.gate.locked,
      settingsChanged: (device) => this.settingsChanged(device),
    });
    this.subscribers.add(subscriber);
    const remove = this.gate.add((event) => object.alive && subscriber.handleEvent(event));
    object.onDestroy(() => {
      this.subscribers.delete(subscriber);
      remove();
    });
    subscriber.queue.send(() => object.sendReady());
    this.options.onClient?.(client);
  }
}

/**
 * Creates a service for `tsinput_v1`. Closing the server that it is added to disconnects its
 * clients.
 *
 * @example
 * ```ts
 * const service = createService();
 * const server = new WaylandServer();
 * server.addExtension(service);
 * const input = await openInput({ sink: service });
 * server.listen("tsinput");
 * ```
 */
export function createService(options: ServiceOptions = {}): InputService {
  return new DefaultService(options);
}
