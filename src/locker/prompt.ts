// Connects the parts of a locked screen: input goes to the password entry, and its state to the view.
import type { InputEvent, InputSink, KeyboardState, OutputInfo } from "../events/index.js";
import type { SurfacePlace } from "../platform/wayland/index.js";
import { PasswordKeyboard } from "../seat/index.js";
import type { Logger } from "../system/index.js";
import type { Connection } from "../wayland/index.js";
import type { WlSurface } from "../wayland/protocols/wayland.client.js";
import { Backgrounds } from "./backgrounds.js";
import { onEachTick } from "./clock.js";
import { PromptView } from "./prompt-view.js";
import type { IndicatorState } from "./draw/job.js";
import { Entry } from "./entry.js";
import type { PamService } from "./pam-service.js";
import { runSecondStack } from "./second-stack.js";
import type { Secret } from "./secret.js";
import type { LockSurface, SessionLock } from "./session-lock.js";
import type { Settings } from "./settings.js";
import { clockPeriod } from "./time-format.js";
import { TouchKeyboard } from "./touch-keyboard.js";

/** Lock surfaces lie this far apart in the sink's coordinates, so a touch's x names its surface. */
const STRIDE = 2 ** 16;
/** The replies total 12 KiB, three times the ring buffer in which libwayland keeps events. */
const OVERWRITING_ROUNDTRIPS = 512;

interface PromptOptions {
  readonly connection: Connection;
  readonly lock: SessionLock;
  readonly secret: Secret;
  readonly settings: Settings;
  readonly service: PamService;
  readonly chooseService: () => Promise<PamService>;
  readonly secondService: string | undefined;
  readonly log: Logger;
  readonly authenticated: () => void;
}

export class Prompt implements InputSink<InputEvent> {
  private readonly keyboard: PasswordKeyboard;
  private readonly entry: Entry;
  private readonly view: PromptView;
  private readonly backgrounds: Backgrounds;
  private readonly stops: (() => void)[];
  private readonly touchDevices = new Set<number>();
  private touchKeyboard: { readonly keys: TouchKeyboard; readonly on: LockSurface } | undefined;
  private secondStackMessage = "";
  private overwriteRequests = 0;

  constructor(private readonly options: PromptOptions) {
    const { connection, secret, settings, secondService, log, authenticated } = options;
    const changed = (): void => this.view.refresh();
    this.backgrounds = new Backgrounds(options);
    this.view = new PromptView(options, {
      indicator: () => this.indicator(),
      keyboardOn: (it) => (this.touchKeyboard?.on === it ? this.touchKeyboard.keys : undefined),
      isInUse: () => this.entry.phase !== "ready" || this.entry.highlight !== undefined,
    });
    this.keyboard = new PasswordKeyboard({
      textBuffer: secret.keyText,
      log,
      onCommand: (command) => {
        if (command) this.entry[command]();
        secret.discardKeyText();
      },
      flushInput: () => connection.roundtrip(),
    });
    this.entry = new Entry(secret, {
      ...options,
      ignoresEmpty: settings.switches.has("ignore-empty-password"),
      changed,
      wiped: () => {
        this.keyboard.resetCompose();
        this.overwriteEventBuffer();
      },
    });
    this.stops = [onEachTick(clockPeriod(settings), changed)];
    const message = (text: string): void => {
      this.secondStackMessage = text;
      changed();
    };
    if (secondService !== undefined)
      this.stops.push(runSecondStack(secondService, { log, message, authenticated }));
  }

  handleEvent(event: InputEvent): void {
    if (event.type === "key") this.keyboard.key(event.device, event.code, event.pressed);
    else if (event.type === "touch-down") this.touch(event.x, event.y);
    else if (event.type === "device-added" && event.info.capabilities.includes("touch"))
      this.touchDevices.add(event.device);
    else if (event.type === "device-removed") {
      this.touchDevices.delete(event.device);
      this.keyboard.removeDevice(event.device);
    } else return;
    this.view.refresh();
  }

  keyboardState(device: number, state: KeyboardState): void {
    this.keyboard.setState(device, state);
    this.view.refresh();
  }

  /** Names a lock surface by its index, which `outputInfo` turns into coordinates. */
  locate(surface: WlSurface): SurfacePlace {
    const index = this.surfaces.findIndex((it) => it.surface === surface);
    const { width = 1, height = 1 } = this.surfaces[index]?.extent ?? {};
    return { width, height, output: String(index) };
  }

  outputInfo(index: string): OutputInfo | undefined {
    const extent = this.surfaces[Number(index)]?.extent;
    return extent && { ...extent, toScene: [1, 0, Number(index) * STRIDE, 0, 1, 0] };
  }

  resized(surface: LockSurface): void {
    this.view.resized(surface);
    this.backgrounds.resized(surface);
  }

  removed(surface: LockSurface): void {
    this.view.removed(surface);
  }

  close(): void {
    for (const stop of this.stops) stop();
    for (const part of [this.entry, this.keyboard, this.view, this.backgrounds]) part.close();
  }

  private get surfaces(): LockSurface[] {
    return [...this.options.lock.surfaces];
  }

  private touch(x: number, y: number): void {
    const surface = this.surfaces[Math.floor(x / STRIDE)];
    if (!surface) return;
    const keys = this.touchKeyboard?.keys ?? new TouchKeyboard(this.keyboard);
    const area = this.view.screens.get(surface)?.keyboardArea;
    if (area) keys.press(area, x % STRIDE, y);
    else this.touchKeyboard = { keys, on: surface };
  }

  private indicator(): IndicatorState | undefined {
    const { phase, prompt, failures, highlight } = this.entry;
    const { capsLock, layoutName: layout } = this.keyboard;
    const messages = [...this.entry.messages, this.secondStackMessage].filter((it) => it !== "");
    const isSilent = prompt === undefined && messages.length === 0;
    if (isSilent && this.options.settings.switches.has("no-unlock-indicator")) return undefined;
    const offersKeyboard = this.touchDevices.size > 0 && !this.touchKeyboard;
    return { phase, prompt, failures, highlight, messages, capsLock, layout, offersKeyboard };
  }

  /** Overwrites the key codes that remain in libwayland's buffer of received events. */
  private overwriteEventBuffer(): void {
    // Requests that arrive during a run are served by one more run after it.
    if (++this.overwriteRequests > 1) return;
    const { connection } = this.options;
    void Promise.allSettled(
      Array.from({ length: OVERWRITING_ROUNDTRIPS }, () => connection.roundtrip()),
    ).then(() => {
      const again = this.overwriteRequests > 1;
      this.overwriteRequests = 0;
      if (again) this.overwriteEventBuffer();
    });
  }
}
