// Starts an application in a private compositor, and implements the `App` interface on it.
import { Automation, contains } from "../../compositor/automation/index.js";
import type {
  Compositor,
  OutputOptions,
  OutputState,
  Window,
  WindowPolicy,
} from "../../compositor/index.js";
import type { DeviceInfo, DeviceSettings, Point } from "../../events/index.js";
import { emergencyCleanup, hideFields, TsinputError } from "../../system/index.js";
import { invalid } from "../errors.js";
import { AppProcess } from "./app-process.js";
import { Clipboard } from "./clipboard.js";
import type { DeviceHost } from "./device.js";
import { createPrivateFolder, type PrivateFolder } from "./environment.js";
import { Keyboard } from "./keyboard.js";
import { Mouse, Touchpad } from "./mouse.js";
import { PacedDriver } from "./paced-driver.js";
import { Pictures } from "./pictures.js";
import { screenshotToPng } from "./png.js";
import { Pen, Touchscreen } from "./touchscreen.js";
import type { App, LaunchOptions, WaitOptions, WindowPoint } from "./types.js";
import { checkDuration, Waiter } from "./waiter.js";

const DEFAULT_TIMEOUT_MS = 30_000;
/** A screenshot of a video or a spinner is taken after this many milliseconds. */
const SCREENSHOT_SETTLE_MS = 2000;
const DEFAULT_OUTPUT = { mode: { width: 1280, height: 1024 }, scale: 1 };
const OPTIONAL_DEVICES = ["touchpad", "touchscreen", "pen"];

const matches = (text: string, wanted: string | RegExp): boolean =>
  typeof wanted === "string" ? text === wanted : text.search(wanted) >= 0;
const quoted = (wanted: string | RegExp): string =>
  typeof wanted === "string" ? JSON.stringify(wanted) : String(wanted);

/**
 * A mouse's counts are pixels, and a touchpad taps and works right after typing. A touchscreen is
 * mapped to no output, so that it spans the layout however that is turned.
 */
function settingsFor({ capabilities, defaults }: DeviceInfo): DeviceSettings {
  if (capabilities.includes("touchpad")) return { tap: true, disableWhileTyping: false };
  return "accelProfile" in defaults ? { accelProfile: "flat" } : {};
}

/** Completes an output's options with a mode that leaves windows as much room as before. */
function withMode(
  options: OutputOptions,
  { mode, scale }: Pick<OutputState, "mode" | "scale">,
): OutputOptions {
  // A scale that is not valid is left for the compositor to refuse.
  const factor =
    options.scale !== undefined && options.scale >= 0.25 && options.scale <= 8
      ? options.scale / scale
      : 1;
  const { width = Math.round(mode.width * factor), height = Math.round(mode.height * factor) } =
    options;
  return { ...options, width, height };
}

function policyFor({ size }: LaunchOptions): WindowPolicy {
  return {
    prepare(window) {
      if (size === undefined || window.parent) return;
      if (size === "fullscreen") window.setFullscreen(true);
      else window.resize(size.width, size.height);
    },
  };
}

class RunningApp implements App {
  readonly keyboard: Keyboard;
  readonly mouse: Mouse;
  readonly touchscreen: Touchscreen;
  readonly touchpad: Touchpad;
  readonly pen: Pen;
  readonly clipboard: Clipboard;
  declare readonly [Symbol.asyncDispose]: () => Promise<void>;
  private readonly waiter: Waiter;
  private readonly driver: PacedDriver;
  private readonly pictures: Pictures;
  private readonly forgetCleanup: () => void;
  /** The windows that `launch` or `waitForWindow` has resolved with. */
  private readonly reported = new WeakSet<Window>();
  private lastAction: Promise<unknown> = Promise.resolve();
  private closing: Promise<void> | undefined;

  constructor(
    private readonly automation: Automation,
    private readonly folder: PrivateFolder,
    private readonly options: LaunchOptions,
  ) {
    const waiter = (this.waiter = new Waiter(automation, options.timeout ?? DEFAULT_TIMEOUT_MS));
    const driver = (this.driver = new PacedDriver(waiter));
    this.pictures = new Pictures(automation, waiter);
    const host: DeviceHost = {
      ...{ automation, driver, waiter },
      act: (work) => this.act(work),
      toLayout: (point) => this.toLayout(point),
    };
    this.keyboard = new Keyboard(host, options.keyboard ?? {});
    this.mouse = new Mouse(host);
    this.touchscreen = new Touchscreen(host);
    this.touchpad = new Touchpad(host);
    this.pen = new Pen(host);
    this.clipboard = new Clipboard(host);
    this.forgetCleanup = emergencyCleanup.add(() => {
      waiter.process?.signal("SIGKILL");
      folder.remove();
    });
    // Where the symbol is missing, as in Jest on Node 20, compilers fall back on these.
    const symbols = [
      Symbol.asyncDispose,
      ...["Symbol.asyncDispose", "nodejs.asyncDispose"].map((it) => Symbol.for(it)),
    ];
    for (const symbol of symbols.filter(Boolean)) Reflect.set(this, symbol, () => this.close());
    hideFields(this, "keyboard", "mouse", "touchscreen", "touchpad", "pen", "clipboard");
  }

  private get compositor(): Compositor {
    return this.automation.compositor;
  }

  get window(): Window {
    const window = this.automation.frontWindow;
    if (window) return window;
    this.waiter.requireRunning();
    throw invalid("The application has no window now. `waitForWindow` waits for one.");
  }

  get pid(): number {
    return this.waiter.process?.pid ?? 0;
  }

  get output(): string {
    return this.waiter.process?.output ?? "";
  }

  async start([program = "", ...args]: readonly string[]): Promise<void> {
    const { compositor, folder, options, waiter } = this;
    await compositor.openInput({ platform: this.driver.platform });
    for (const name of ["keyboard", "mouse", ...(options.devices ?? [])] as const)
      await this[name].plugged();
    const child = compositor.spawn(program, args, {
      env: { ...folder.env, ...options.env },
      cwd: options.cwd,
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
    });
    waiter.process = new AppProcess(program, child, folder.marker);
    await this.waitForWindow();
    this.pictures.noteAction();
  }

  async screenshot({ screen = false } = {}): Promise<Buffer> {
    await this.lastAction;
    this.waiter.requireRunning();
    await this.pictures.settled({ screen, limit: SCREENSHOT_SETTLE_MS });
    const picture = this.pictures.take(screen);
    if (picture) return screenshotToPng(picture);
    this.waiter.requireRunning();
    throw invalid("No output shows a window now, so there is nothing to take a picture of.");
  }

  async waitForWindow(title?: string | RegExp, options?: WaitOptions): Promise<Window> {
    const isWanted = (window: Window): boolean =>
      title === undefined ? !this.reported.has(window) : matches(window.title, title);
    const awaited = (): string =>
      title === undefined
        ? "a window"
        : `a window with the title ${quoted(title)} (${this.titles()})`;
    const window = await this.waiter.until(
      awaited,
      () => this.compositor.windows.findLast(isWanted),
      options,
    );
    this.reported.add(window);
    await this.waiter.caughtUp();
    return window;
  }

  async waitForTitle(title: string | RegExp, options?: WaitOptions): Promise<string> {
    const matching = (): { title: string } | undefined => {
      const window = this.automation.frontWindow;
      return window && matches(window.title, title) ? { title: window.title } : undefined;
    };
    const awaited = (): string => `the title ${quoted(title)} (${this.titles()})`;
    return (await this.waiter.until(awaited, matching, options)).title;
  }

  waitForChange(options?: WaitOptions): Promise<void> {
    return this.pictures.changed(options);
  }

  waitForSettled(options: WaitOptions & { readonly quiet?: number } = {}): Promise<void> {
    return this.pictures.settled(options);
  }

  async waitForOutput(text: string | RegExp, options?: WaitOptions): Promise<void> {
    const isThere = (): boolean =>
      typeof text === "string" ? this.output.includes(text) : matches(this.output, text);
    await this.waiter.until(`the output ${quoted(text)}`, isThere, options);
  }

  waitFor<T>(condition: () => T | Promise<T>, options?: WaitOptions): Promise<NonNullable<T>> {
    return this.waiter.until(() => String(condition).slice(0, 200), condition, options);
  }

  async waitForExit(options?: WaitOptions): Promise<number | string> {
    const { process } = this.waiter;
    await this.waiter.until("the application to end", () => process?.ended, options);
    return process?.status ?? 0;
  }

  lock(): Promise<void> {
    return this.act(async () => {
      const clients = this.automation.shownClients;
      this.compositor.lock();
      await this.waiter.caughtUp(clients);
      if (this.options.locker)
        await this.waiter.until("the locker", () => this.automation.lockIsHeld);
    });
  }

  unlock(): Promise<void> {
    return this.act(() => {
      this.automation.unlock();
      return Promise.resolve();
    });
  }

  setOutput(options: Omit<OutputOptions, "name">): Promise<void> {
    const { compositor } = this;
    return this.act(() => {
      const output = this.currentOutput();
      compositor.configureOutput(output.name, withMode(options, output));
      for (const window of compositor.windows.filter((it) => it.output === output)) {
        const [{ x, y, width, height }, own] = [output.area, window.area];
        window.moveTo(
          x + Math.max(0, width - own.width) / 2,
          y + Math.max(0, height - own.height) / 2,
        );
      }
      return Promise.resolve();
    });
  }

  addOutput(options: OutputOptions = {}): Promise<void> {
    return this.act(() => {
      this.compositor.addOutput(withMode(options, DEFAULT_OUTPUT));
      return Promise.resolve();
    });
  }

  removeOutput(): Promise<void> {
    return this.act(() => {
      this.compositor.removeOutput(this.currentOutput().name);
      return Promise.resolve();
    });
  }

  close(): Promise<void> {
    const close = async (): Promise<void> => {
      this.waiter.closed = true;
      try {
        await this.waiter.process?.stop();
        this.clipboard.close();
        await this.compositor.close();
      } finally {
        this.forgetCleanup();
        this.folder.remove();
      }
    };
    return (this.closing ??= close());
  }

  private currentOutput(): OutputState {
    const output = this.automation.frontWindow?.output ?? this.compositor.outputs[0];
    if (output) return output;
    throw invalid("There is no output now. `addOutput` plugs one in.");
  }

  private titles(): string {
    const titles = this.compositor.windows.map(({ title }) => JSON.stringify(title));
    return titles.length > 0 ? `there is ${titles.join(", ")}` : "there is no window";
  }

  private toLayout([x, y]: WindowPoint): Point {
    const { area } = this.window;
    const point = { x: area.x + x, y: area.y + y };
    if (this.compositor.outputs.some((it) => contains(it.area, point))) return point;
    throw invalid(
      `The position ${x}, ${y} is off the screen. The window is ${area.width}×${area.height}, at ${area.x}, ${area.y}.`,
    );
  }

  private act<T>(work: () => Promise<T>): Promise<T> {
    const action = this.lastAction.then(async () => {
      this.waiter.requireRunning();
      this.pictures.noteAction();
      this.driver.catchUp();
      const result = await work();
      await this.waiter.caughtUp();
      return result;
    });
    this.lastAction = action.catch(() => undefined);
    return action;
  }
}

function checkArguments(command: readonly string[], options: LaunchOptions): void {
  if (!Array.isArray(command) || !command[0] || command.some((word) => typeof word !== "string"))
    throw invalid('The command must be a program and its arguments, such as ["foot", "top"].');
  checkDuration("The timeout", options.timeout ?? 0);
  const unknown = options.devices?.find((name) => !OPTIONAL_DEVICES.includes(name));
  if (unknown !== undefined)
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `A device is one of ${OPTIONAL_DEVICES.join(", ")}, not "${unknown}".`,
    );
}

export async function startApp(command: readonly string[], options: LaunchOptions): Promise<App> {
  checkArguments(command, options);
  const folder = createPrivateFolder(options.xwayland === true);
  let app: RunningApp | undefined;
  try {
    const automation = await Automation.start({
      socket: folder.socket,
      display: "headless",
      renderer: options.renderer ?? "pixman",
      outputs: [withMode(options.output ?? {}, DEFAULT_OUTPUT)],
      input: false,
      seat: {
        config: { keyboard: options.keyboard },
        systemDefaults: false,
        settings: settingsFor,
      },
      policy: policyFor(options),
      locker: options.locker,
      xwayland: options.xwayland,
    });
    app = new RunningApp(automation, folder, options);
    await app.start(command);
    return app;
  } catch (error) {
    await app?.close();
    folder.remove();
    throw error;
  }
}
