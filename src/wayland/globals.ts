import { TsinputError } from "../system/index.js";
import type { Client } from "./client.js";
import type { ServerCore, ServerType } from "./server-core.js";
import { indexOf } from "./spec.js";

/** A client may be binding a global at the moment that it is withdrawn. */
const GRACE_MS = 5000;

export interface GlobalOptions<T> {
  /** The highest that is offered. By default the XML's, which may grow when the code is generated again. */
  readonly version?: number;
  /** Gets each object that a client binds, at the version that it chose. */
  readonly bind: (object: T) => void;
}

/** What an extension needs of a server. */
export interface Display {
  /** Returns a function that withdraws it. */
  addGlobal<T>(type: ServerType<T>, options: GlobalOptions<T>): () => void;
  nextSerial(): number;
}

interface Global {
  readonly type: ServerType<unknown>;
  readonly extension: string | undefined;
  bind: ((object: never) => void) | undefined;
  /** The filter's answer for each client, which must not change between seeing and binding. */
  readonly verdicts: WeakMap<Client, boolean>;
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
    const global: Global = { type, extension, bind, verdicts: new WeakMap() };
    this.all.set(handle, global);
    core.inside(() => core.native.createGlobal(handle, indexOf(type), version));
    core.settleSoon();
    return () => {
      if (!global.bind || this.closed) return;
      global.bind = undefined;
      core.inside(() => core.native.withdrawGlobal(handle));
      core.settleSoon();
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
    const { extension, verdicts } = global;
    if (extension === undefined) return true;
    if (!verdicts.has(client)) {
      verdicts.set(client, false);
      // Anything but true is a no: an async filter's promise, say.
      this.core.guarded(client, () =>
        verdicts.set(client, (this.filter(client, extension) as unknown) === true),
      );
    }
    return verdicts.get(client) === true;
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
