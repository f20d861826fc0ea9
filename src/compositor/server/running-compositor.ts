// Implements a compositor's public interface. assemble.ts creates its parts.
import type { ChildProcess, SpawnOptions } from "node:child_process";
import { createConsole, setConsolePurpose, type Console } from "../../console/index.js";
import { openInput, type Input } from "../../platform/index.js";
import { createSeat } from "../../seat/index.js";
import { createService } from "../../service/index.js";
import {
  createLogger,
  hideFields,
  isError,
  messageOf,
  serviceSocketName,
  TsinputError,
  type Logger,
} from "../../system/index.js";
import { WaylandServer, type Extension } from "../../wayland/index.js";
import type { WlOutput, WlSurface } from "../../wayland/protocols/wayland.server.js";
import type { XdgToplevel } from "../../wayland/protocols/xdg-shell.server.js";
import { defaultFilter } from "../clients/access.js";
import { act, bindVtSwitching, requireKeyboardOff, runBinding } from "./actions.js";
import { assemble } from "./assemble.js";
import { blankWhenIdle } from "./blanking.js";
import type {
  Compositor,
  CompositorInput,
  CompositorOptions,
  RunningPlatform,
  X11Display,
} from "../compositor.js";
import type { Core } from "../frontend/core.js";
import { BUILT_IN_DISPLAYS } from "../display/built-in.js";
import type { DisplayModule, DisplayPlatform, Monitor } from "../display/contract.js";
import { layerShell } from "../extensions/layer-shell.js";
import { xdgDecoration } from "../extensions/xdg-decoration.js";
import { outputOf } from "../frontend/wl-output.js";
import { windowOf } from "../frontend/xdg-toplevel.js";
import type { LayerHandle, LayerRole, WindowHandle, WindowRole } from "../roles/contract.js";
import { createLayerSurface } from "../roles/layer-role.js";
import { createWindow } from "../roles/window-role.js";
import { centreOf } from "../util/geometry.js";
import { createSink, type CompositorSink } from "./sink.js";
import { checkOutput, type OutputOptions, type OutputState } from "../scene/output.js";
import type { SupervisedProcess } from "./supervised-process.js";
import { superviseApplication, superviseKeyboard, superviseLocker } from "./programs.js";
import type { Screenshot } from "../render/output-renderer.js";
import { catchRejection, createGuard, reportingTo, safeErrorHandler } from "../util/guard.js";
import type { LayerSurface, Window } from "../shell/policy.js";
import { followSession } from "../lock/login-session.js";
import { chooseModule, publicPlatform } from "./modules.js";
import type { Xwayland } from "../xwayland/index.js";
import { chooseRenderer } from "./renderer.js";
import { fallbackSocket } from "./fallback-socket.js";

/**
 * These consoles turn the VT's keyboard off. With direct access, the terminal behind would get
 * every key, even while locked.
 */
const VT_CONSOLES = ["logind", "seatd"] as const;

export class RunningCompositor implements Compositor {
  readonly sink: CompositorSink;
  readonly closed: Promise<void>;
  private readonly log: Logger;
  readonly core: Core;
  private readonly console: Console;
  private readonly locker: SupervisedProcess | undefined;
  private readonly keyboard: SupervisedProcess | undefined;
  private readonly application: SupervisedProcess | undefined;
  private settle: (failure: unknown) => void = () => undefined;
  private fallbackSocket: ReturnType<typeof fallbackSocket>;
  private displayName = "";
  private displayPlatform: DisplayPlatform | undefined;
  private input: Input | undefined;
  private xwayland: Xwayland | undefined;
  private stopFollowing: (() => void | Promise<void>) | undefined;
  private closing: Promise<void> | undefined;

  constructor(private readonly options: CompositorOptions) {
    const {
      logger: log = createLogger(),
      filter = defaultFilter,
      locker,
      onScreenKeyboard,
    } = options;
    const onError = safeErrorHandler(options.onError, log);
    this.log = log;
    this.closed = new Promise(
      (resolve, reject) =>
        (this.settle = (failure) =>
          failure === undefined
            ? resolve()
            : reject(isError(failure) ? failure : new Error(messageOf(failure)))),
    );
    this.closed.catch(() => undefined);
    const seat = createSeat({
      ...options.seat,
      logger: log,
      onError,
      onBinding: (event) =>
        runBinding(this, event, { mayQuit: options.vtSwitching !== false, log }),
    });
    const server = new WaylandServer({
      filter: (client, name) =>
        this.xwayland?.forbids(client, name) !== true && filter(client, name),
      onError,
      logger: log,
    });
    const isOnScreenKeyboard: Core["isOnScreenKeyboard"] = (client) =>
      this.keyboard?.owns(client) === true;
    const { lock } = (this.core = assemble({
      server,
      seat,
      policy: options.policy ?? {},
      isOnScreenKeyboard,
      guard: createGuard(onError),
      log,
    }));
    this.console = createConsole(options.console ?? VT_CONSOLES, log);

    const service = createService({ access: options.access, logger: log });
    this.sink = createSink(this.core, service);
    lock.engaging.on(() => service.setLocked(true));
    lock.changed.on(() => service.setLocked(lock.locked));
    this.addExtension(service);
    this.addExtension(xdgDecoration(this));
    this.addExtension(layerShell(this, this.core.wlcsQuirks));

    if (options.blankAfter !== undefined) blankWhenIdle(this.core, options.blankAfter);

    const host = { core: this.core, spawn: this.spawn.bind(this), log };
    this.locker = locker && superviseLocker(locker, host);
    this.keyboard = onScreenKeyboard && superviseKeyboard(onScreenKeyboard, host);
    this.application = options.application && superviseApplication(options.application, host);
    hideFields(this, "sink", "closed");
  }

  get socket(): string {
    return this.core.server.socket ?? "";
  }

  get display(): RunningPlatform {
    const current = (): DisplayPlatform | undefined =>
      this.closing ? undefined : this.displayPlatform;
    return publicPlatform("display", this.displayName, current);
  }

  get x11(): X11Display | undefined {
    return this.xwayland?.address;
  }

  get renderer(): RunningPlatform {
    const { rendering } = this.core.outputs;
    return publicPlatform("renderer", rendering.name, () =>
      this.closing ? undefined : rendering.platform,
    );
  }

  get windows(): readonly Window[] {
    return this.core.shell.windows;
  }

  get layerSurfaces(): readonly LayerSurface[] {
    return this.core.shell.layers.describe();
  }

  get outputs(): readonly OutputState[] {
    return this.core.scene.outputs;
  }

  get locked(): boolean {
    return this.core.lock.locked;
  }

  get seat(): Compositor["seat"] {
    return this.core.seat;
  }

  get extensions(): ReadonlyMap<string, boolean> {
    return this.core.server.extensions;
  }

  async start(): Promise<void> {
    const [{ server, outputs, lock }, options, console, log] = [
      this.core,
      this.options,
      this.console,
      this.log,
    ];
    const lockNow = this.locker && (() => this.lock());
    const obeyUnlock = options.obeyUnlock === true;
    const xwayland = options.xwayland === true ? await import("../xwayland/index.js") : undefined;
    // This comes before anything can open the console or lock.
    this.stopFollowing = await followSession(console, lock, { lockNow, obeyUnlock, log });
    const display = await chooseModule<DisplayModule>(
      {
        noun: "display",
        builtIn: BUILT_IN_DISPLAYS,
        named: options.display,
        extra: options.displayModules,
        options: options.displayOptions,
      },
      console,
      log,
    );
    this.displayName = display.name;
    const startRenderer = await chooseRenderer(options, console, log);
    this.fallbackSocket = options.socket === undefined ? fallbackSocket() : undefined;
    server.listen(options.socket ?? this.fallbackSocket?.path);
    this.core.xwayland = this.xwayland = xwayland && new xwayland.Xwayland(this.core, log);
    // Locking comes before the display opens, so that no unlocked frame is drawn.
    if (options.locked === true) this.lock();
    const context = outputs.displayContext({
      options: display.options,
      outputs: options.outputs ?? [{}],
      console,
      log,
      end: (failure) => void this.end(failure),
    });
    // The session becomes a graphical one only if it is the display that opens the console.
    setConsolePurpose(console, "compositor");
    this.displayPlatform = await display.module.create(context);
    if (!console.info) setConsolePurpose(console, "exclusive");
    await startRenderer(outputs.rendering, this.displayPlatform.device);
    const [first] = this.outputs;
    if (first) this.seat.pointer.warp(centreOf(first.area).x, centreOf(first.area).y);
    const { input = this.displayPlatform.input } = options;
    if (input && (await this.openInput(input)).platform === "evdev") this.listenAsService();

    if (lockNow) this.seat.bind("Super+l", lockNow, { whileLocked: true });
    if (options.vtSwitching === false) requireKeyboardOff(console);
    else if (console.info?.keyboardOff === true) bindVtSwitching(this, console, log);
    this.application?.ensureRunning();
  }

  async openInput(given: CompositorInput): Promise<Input> {
    await this.input?.close();
    if (this.closing) throw new TsinputError("CLOSED", "The compositor is closed.");
    // Probing could find a tsinput_v1 service, and that could be our own.
    const platform = given.platform ?? ((given.recording ?? given.modules) ? undefined : "evdev");
    const input = await openInput({
      ...given,
      platform,
      sink: this.sink,
      console: this.console,
      keepTerminal: false,
      logger: this.log,
    });
    input.closed.catch((failure: unknown) => this.end(failure));
    this.input = input;
    if (this.closing as unknown) await input.close();
    return input;
  }

  spawn(program: string, args: readonly string[] = [], options: SpawnOptions = {}): ChildProcess {
    const env = {
      ...(options.env ?? process.env),
      TSINPUT_SOCKET: this.socket,
      XDG_SESSION_TYPE: "wayland",
      XDG_ACTIVATION_TOKEN: this.core.activation.issue(),
      DISPLAY: this.x11?.display,
      ...(this.x11 && { XAUTHORITY: this.x11.authority }),
    };
    return this.core.server.spawn(program, args, { ...options, env });
  }

  lock(): void {
    const { lock, guard } = this.core;
    const wasLocked = lock.locked;
    lock.engage();
    if (!wasLocked) return;
    // A locker that has hung before taking the lock would otherwise be waited for without end.
    if (this.locker?.isStable === true && !lock.established) this.locker.disown();
    for (const program of [this.locker, this.keyboard]) guard(() => program?.retry());
  }

  act(action: string): void {
    act(this, action);
  }

  addExtension(extension: Extension): void {
    this.core.server.addExtension(extension);
  }

  setExtension(name: string, enabled: boolean): void {
    this.core.server.setExtension(name, enabled);
  }

  windowOf(toplevel: XdgToplevel): Window | undefined {
    return windowOf(toplevel);
  }

  outputOf(output: WlOutput | null): OutputState | undefined {
    return output ? outputOf(output) : this.core.shell.activeOutput;
  }

  createWindow(surface: WlSurface, role: WindowRole): WindowHandle | undefined {
    return createWindow(this.core, surface, role);
  }

  createLayerSurface(surface: WlSurface, role: LayerRole): LayerHandle | undefined {
    return createLayerSurface(this.core, surface, role);
  }

  addOutput(options: OutputOptions = {}): string {
    checkOutput(options);
    const monitor = this.monitorFactory()(options);
    this.core.outputs.add(monitor, options);
    return monitor.name;
  }

  removeOutput(name: string): void {
    this.monitorFactory();
    this.core.outputs.remove(this.core.outputs.named(name));
  }

  configureOutput(name: string, options: Omit<OutputOptions, "name">): void {
    const head = this.core.outputs.named(name);
    const { width = head.monitor.mode.width, height = head.monitor.mode.height, refresh } = options;
    const changesMode = (options.width ?? options.height ?? refresh) !== undefined;
    const mode = changesMode ? { width, height, refresh } : undefined;
    this.core.outputs.configure(new Map([[head, { options, mode }]]));
  }

  async screenshot(output = this.outputs[0]?.name ?? ""): Promise<Screenshot> {
    const { renderer } = this.core.outputs.named(output);
    if (!renderer) throw new TsinputError("CLOSED", `The output ${output} is disabled.`);
    return renderer.capture();
  }

  close(): Promise<void> {
    return this.end(undefined);
  }

  private monitorFactory(): (options: OutputOptions) => Monitor {
    const display = this.displayPlatform;
    if (display?.createMonitor) return display.createMonitor.bind(display);
    throw new TsinputError(
      "UNSUPPORTED",
      `The outputs of the ${this.displayName} display cannot be made or removed.`,
    );
  }

  /**
   * Listens on the service's socket too, so that `tsinput monitor` finds the devices by default.
   */
  private listenAsService(): void {
    try {
      this.core.server.listen(serviceSocketName());
    } catch (error) {
      this.log.info(messageOf(error));
    }
  }

  private end(failure: unknown): Promise<void> {
    const close = async (): Promise<void> => {
      const { server, seat, outputs, lock, input, idle, guard } = this.core;
      // A binding may have called this, so the event that is being handled finishes first.
      await Promise.resolve();
      await this.stopFollowing?.();
      for (const helper of [this.locker, this.keyboard, this.application]) helper?.close();
      await this.input?.close().catch(() => undefined);
      await this.xwayland?.close();
      server.close();
      this.fallbackSocket?.remove();
      lock.close();
      idle.close();
      input.keyboard.close();
      outputs.close();
      guard(() => catchRejection(() => this.displayPlatform?.close(), reportingTo(guard)));
      seat.close();
      await this.console.close();
    };
    return (this.closing ??= close().finally(() => this.settle(failure)));
  }
}
