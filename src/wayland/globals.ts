import { TsinputError } from "../system/index.js";
import type { Client } from "./client.js";
import type { ServerCore, ServerType } from "./server-core.js";
import { indexOf } from "./spec.js";

/** A withdrawn global is kept for this long, since a client may be binding it at that moment. */
const GRACE_MS = 5000;

/** The options of {@link Display.addGlobal}. */
export interface GlobalOptions<T> {
  /**
   * The highest version to offer. The default is the XML's, which may grow when the code is
   * generated again.
   */
  readonly version?: number;
  /** Called with each object that a client binds, at the version that the client chose. */
  readonly bind: (object: T) => void;
}

/** The part of a server that an extension can use. */
export interface Display {
  /**
   * Offers a global. Returns a function that withdraws it. Throws INVALID_ARGUMENT if the interface
   * lacks that version.
   */
  addGlobal<T>(type: ServerType<T>, options: GlobalOptions<T>): () => void;
  /**
   * Returns a new serial. Every client can read this counter through wl_display.sync, so it reveals
   * how many events use it.
   */
  nextSerial(): number;
}

interface Global {
  readonly type: ServerType<unknown>;
  readonly extension: string | undefined;
  bind: ((object: never) => void) | undefined;
  /**
   * The filter's answer for each client is cached, since it must not change between seeing and
   * binding.
   */
  readonly visibility: WeakMap<Client, boolean>;
}

export class Globals {
  private readonly all = new Map<number, Global>();
  private closed = false;
  private readonly timers = new Set<NodeJS.Timeout>();

  constructor(
    private readonly core: ServerCore,
    private readonly filter: (client: Client, extension: string) => boolean = () => true,
  ) {}

  add<T>(
    type: ServerType<T>,
    { version = type.spec.version, bind }: GlobalOptions<T>,
    extension: string | undefined,
  ): () => void {
    const { core } = this;
    if (!Number.isInteger(version) || version < 1 || version > type.spec.version)
      throw new TsinputError(
        "INVALID_ARGUMENT",
        `${type.spec.name} has the versions 1 to ${type.spec.version}, not ${version}.`,
      );
    const handle = core.newHandle();
    const global: Global = { type, extension, bind, visibility: new WeakMap() };
    this.all.set(handle, global);
    core.insideLibwayland(() => core.native.createGlobal(handle, indexOf(type), version));
    core.flushSoon();
    return () => {
      if (!global.bind || this.closed) return;
      global.bind = undefined;
      core.insideLibwayland(() => core.native.withdrawGlobal(handle));
      core.flushSoon();
      const timer = setTimeout(() => {
        this.timers.delete(timer);
        core.native.destroyGlobal(handle);
        this.all.delete(handle);
      }, GRACE_MS).unref();
      this.timers.add(timer);
    };
  }

  isVisible(clientHandle: number, handle: number): boolean {
    const [client, global] = [this.core.clients.get(clientHandle), this.all.get(handle)];
    if (!client?.alive || !global) return false;
    const { extension, visibility } = global;
    if (extension === undefined) return true;
    if (!visibility.has(client)) {
      visibility.set(client, false);
      // Anything but true refuses the client, such as the promise of an async filter.
      this.core.guarded(client, () =>
        visibility.set(client, (this.filter(client, extension) as unknown) === true),
      );
    }
    return visibility.get(client) === true;
  }

  bind(clientHandle: number, handle: number, version: number, id: number): void {
    const [client, global] = [this.core.clients.get(clientHandle), this.all.get(handle)];
    if (!client || !global) return;
    const object = this.core.create(client, global.type, version, id);
    this.core.inOrder(client, () => global.bind?.(object as never));
  }

  close(): void {
    this.closed = true;
    for (const timer of this.timers) clearTimeout(timer);
  }
}
