// The window manager's connection to Xwayland. X clients can cause events without limit, so these
// are handled in short slices, and no more are read until the earlier ones have been answered.
import { messageOf, TsinputError, type Logger } from "../../system/index.js";
import type { X11Connection, X11Event } from "../../x11/index.js";
import type { Core } from "../frontend/core.js";
import { reportingTo } from "../util/guard.js";
import { Signal } from "../util/signal.js";
import {
  ATOM_NAMES,
  EventMask,
  NONE,
  type AtomName,
  type Atoms,
  type Property,
  type WmClient,
  type XEvent,
} from "./protocol.js";

/** In one turn of the loop, events get this long, and deferred tasks as long again. */
const SLICE_MS = 3;
/** An id is used again only after this many others, so that a late answer finds no window. */
const ID_REUSE_DISTANCE = 1024;
const SENT_BY_CLIENT = 0x80;

type Task = () => void;
type Host = Pick<Core, "scene" | "guard">;

/** The X server's errors are expected, since a client can destroy a window at any moment. */
const isExpected = (error: unknown): boolean =>
  error instanceof TsinputError || (typeof error === "object" && "majorOpcode" in (error ?? {}));

export class WmConnection {
  readonly events = new Signal<[XEvent]>();
  readonly closed = new Signal();
  readonly client: WmClient;
  readonly root: number;
  /** This window is never mapped. It owns the window manager's selections. */
  readonly ownWindow: number;
  private readonly queue: Task[] = [];
  private readonly tasks = new Set<Task>();
  private readonly freedIds: number[] = [];
  private turn: NodeJS.Immediate | undefined;

  private constructor(
    readonly x11: X11Connection<WmClient>,
    readonly atoms: Atoms,
    private readonly host: Host,
    private readonly log: Logger,
  ) {
    this.client = x11.client;
    this.root = x11.screen.root;
    this.ownWindow = this.createWindow();
    x11.onError = (error) => log.debug(`Xwayland has refused a request: ${messageOf(error)}`);
    x11.client.on("event", (event) => this.receive(event));
    x11.stream.on("drain", () => this.schedule());
    x11.stream.once("close", () => {
      clearImmediate(this.turn);
      host.guard(() => host.scene.batch(() => this.closed.emit()));
    });
  }

  static async open(x11: X11Connection<WmClient>, host: Host, log: Logger): Promise<WmConnection> {
    return new WmConnection(x11, await x11.atoms(ATOM_NAMES), host, log);
  }

  /** Xwayland is not reading our requests, as while a client has grabbed the server. */
  private get isCongested(): boolean {
    return this.x11.stream.writableNeedDrain;
  }

  /** Runs a task soon, and only once however often it is deferred until then. */
  defer(task: Task): void {
    this.tasks.add(task);
    this.schedule();
  }

  /** Runs a task now, or defers it if its requests could not be sent. */
  runOrDefer(task: Task): void {
    if (this.isCongested) this.defer(task);
    else task();
  }

  /** Lets work run on by itself. Only a failure that is our own mistake is reported. */
  detach(work: Promise<unknown>): void {
    work.catch((error: unknown) => {
      if (isExpected(error)) return this.log.debug(`Xwayland: ${messageOf(error)}`);
      reportingTo(this.host.guard)(error);
    });
  }

  /** Resolves once Xwayland has handled every request, and we have handled the events they caused. */
  async sync(): Promise<void> {
    await this.x11.roundtrip();
    await this.waitFor((resolve) => this.enqueue(resolve));
  }

  /** Resolves after the tasks that have been deferred so far. */
  afterTasks(): Promise<void> {
    return this.waitFor((resolve) => this.defer(resolve));
  }

  /** Creates a window that is never mapped, and that reports changes of its properties. */
  createWindow(): number {
    const reused = this.freedIds.length > ID_REUSE_DISTANCE ? this.freedIds.shift() : undefined;
    const window = reused ?? this.client.AllocID();
    this.client.CreateWindow(window, this.root, 0, 0, 1, 1, 0);
    this.client.ChangeWindowAttributes(window, { eventMask: EventMask.propertyChange });
    return window;
  }

  destroyWindow(window: number): void {
    this.client.DestroyWindow(window);
    this.freedIds.push(window);
  }

  /** Reads up to `bytes` of a property. With `remove`, reading its last byte deletes it. */
  getProperty(
    window: number,
    property: number,
    { bytes, offset = 0, remove = false }: { bytes: number; offset?: number; remove?: boolean },
  ): Promise<Property> {
    return this.x11.request((done) =>
      this.client.GetProperty(remove ? 1 : 0, window, property, NONE, offset / 4, bytes / 4, done),
    );
  }

  /** Replaces a property with bytes, or with items of 32 bits. */
  setProperty(
    window: number,
    property: number,
    type: number,
    data: Buffer | readonly number[],
  ): void {
    this.client.ChangeProperty(0, window, property, type, Buffer.isBuffer(data) ? 8 : 32, data);
  }

  /** Sends a window one of the messages that its WM_PROTOCOLS lists. */
  sendProtocol(window: number, protocol: AtomName, time: number): void {
    this.client.SendEvent(window, 0, 0, {
      name: "ClientMessage",
      format: 32,
      wid: window,
      message_type: this.atoms.WM_PROTOCOLS,
      data: [this.atoms[protocol], time, window],
    });
  }

  /** Resolves when `begin` says so, or when the connection closes. */
  waitFor(begin: (resolve: () => void) => void): Promise<void> {
    return new Promise((resolve) => {
      if (this.x11.stream.destroyed) return resolve();
      const stopWatching = this.closed.on(resolve);
      begin(() => {
        stopWatching();
        resolve();
      });
    });
  }

  private receive(given: X11Event): void {
    // The package gives XFixes' event the name of the core protocol's.
    const isXFixes = given.name === "SelectionNotify" && "subtype" in given;
    const event = Object.assign(given, {
      name: isXFixes ? "XFixesSelectionNotify" : given.name,
      isSynthetic: ((given.rawData[0] ?? 0) & SENT_BY_CLIENT) !== 0,
    }) as unknown as XEvent;
    this.enqueue(() => this.events.emit(event));
    this.x11.stream.pause();
  }

  private enqueue(task: Task): void {
    this.queue.push(task);
    this.schedule();
  }

  private schedule(): void {
    if (this.x11.stream.destroyed || this.isCongested) return;
    this.turn ??= setImmediate(() => {
      this.turn = undefined;
      this.host.scene.batch(() => {
        this.runSlice(() => this.queue.shift());
        this.runSlice(() => this.takeTask());
      });
      if (this.queue.length === 0) this.x11.stream.resume();
      if (this.queue.length + this.tasks.size > 0) this.schedule();
    });
  }

  private takeTask(): Task | undefined {
    const [task] = this.tasks;
    if (task) this.tasks.delete(task);
    return task;
  }

  private runSlice(next: () => Task | undefined): void {
    const end = performance.now() + SLICE_MS;
    for (let task; !this.isCongested && (task = next());) {
      this.host.guard(task);
      if (performance.now() > end) return;
    }
  }
}

/**
 * Returns a function that starts `work`, unless it is running. In that case it runs once more
 * afterwards, so that a flood of causes keeps only one request in flight.
 */
export function coalesced(connection: WmConnection, work: () => Promise<void>): () => void {
  let state: "idle" | "running" | "outdated" = "idle";
  const start = (): void => {
    if (state !== "idle") return void (state = "outdated");
    state = "running";
    connection.detach(
      work().finally(() => {
        const isOutdated = state === "outdated";
        state = "idle";
        if (isOutdated) connection.defer(start);
      }),
    );
  };
  return start;
}
