import type { SeatEvent } from "../events/index.js";
import type { SurfacePlace } from "../platform/wayland/index.js";
import { createSecretSeat, NOT_LATIN, secretText, type SecretSeat } from "../seat/index.js";
import { logError, type Logger } from "../system/index.js";
import type { Connection } from "../wayland/index.js";
import type { WlSurface } from "../wayland/protocols/wayland.client.js";
import { everyMinute } from "./clock.js";
import { Display } from "./display.js";
import type { Look } from "./draw/card.js";
import { Entry } from "./entry.js";
import type { Cover, SessionLock } from "./lock.js";
import { runSecondStack } from "./second-stack.js";
import type { Secret } from "./secret.js";
import type { Settings } from "./settings.js";
import { TouchKeyboard } from "./touch-keyboard.js";

/** Each output has a stretch of the seat's coordinates to itself. */
const STRIDE = 2 ** 16;
/** Their answers are 12 KiB, three times the ring in which libwayland keeps the events that it has read. */
const SCRUBBING_ROUNDTRIPS = 512;

/** Where a US keyboard has them, for a layout without these letters. */
const LETTERS_BY_PLACE: Readonly<Partial<Record<number, string>>> = { 22: "u", 46: "c" };

interface PromptParts {
  readonly connection: Connection;
  readonly lock: SessionLock;
  readonly secret: Secret;
  readonly settings: Settings;
  readonly service: string;
  readonly secondService: string | undefined;
  readonly log: Logger;
  readonly succeeded: () => void;
}

/** All that happens on a locked screen: input, PAM and pictures. */
export class Prompt {
  readonly seat: SecretSeat;
  private readonly entry: Entry;
  private readonly display: Display;
  private readonly stops: (() => void)[];
  private readonly touchDevices = new Set<number>();
  private covers: readonly Cover[] = [];
  private keyboard: readonly [TouchKeyboard, Cover] | undefined;
  private secondNotice = "";
  private keyEvents = 0;
  private scrubs = 0;

  constructor(private readonly parts: PromptParts) {
    const { connection, secret, settings, service, secondService, log, succeeded } = parts;
    const onError = (error: unknown): void => logError(log, error);
    const changed = (): void => this.display.refresh();
    this.display = new Display(
      connection,
      parts,
      () => ({ look: this.look(), keyboard: this.keyboard }),
      onError,
    );
    this.entry = new Entry(secret, {
      service,
      log,
      ignoresEmpty: settings.switches.has("ignore-empty-password"),
      changed,
      succeeded,
      wiped: () => {
        this.seat.forgetCompose();
        this.scrub();
      },
    });
    this.seat = createSecretSeat(
      { onEvent: (event) => this.take(event), leds: false, logger: log, onError },
      secretText(secret.inlet, secret.inletSize),
    );
    const notice = (text: string): void => {
      this.secondNotice = text;
      changed();
    };
    this.stops = [
      everyMinute(changed),
      ...(secondService === undefined
        ? []
        : [runSecondStack(secondService, { log, notice, succeeded })]),
    ];
  }

  locate(surface: WlSurface): SurfacePlace {
    const index = this.covers.findIndex((it) => it.surface === surface);
    const { width = 1, height = 1 } = this.covers[index] ?? {};
    return { width, height, output: String(index) };
  }

  resized(cover: Cover): void {
    this.placeCovers();
    this.display.resized(cover);
  }

  removed(cover: Cover): void {
    this.placeCovers();
    this.display.removed(cover);
  }

  close(): void {
    for (const stop of this.stops) stop();
    this.entry.close();
    this.seat.close();
  }

  private placeCovers(): void {
    this.covers = [...this.parts.lock.covers];
    this.seat.setOutputs(
      this.covers.map(({ width, height }, index) => ({
        name: String(index),
        x: index * STRIDE,
        width,
        height,
      })),
    );
  }

  private take(event: SeatEvent): void {
    if (event.type === "key-repeat") return this.repeat(event);
    if (event.type === "key") this.keyEvents++;
    if (event.type === "key" && event.pressed) return this.key(event);
    if (event.type === "touch-down") this.touch(event.x, event.y);
    else if (event.type === "device-added" && event.info.capabilities.includes("touch"))
      this.touchDevices.add(event.device);
    else if (event.type === "device-removed") this.touchDevices.delete(event.device);
    else if (event.type !== "modifiers" && event.type !== "keymap") return;
    this.display.refresh();
  }

  /** After a stall the timer rings before the key's release has been read, so the compositor is heard out first. */
  private repeat(event: SeatEvent<"key-repeat">): void {
    const { keyEvents } = this;
    const act = (): void => {
      if (keyEvents === this.keyEvents) this.key(event);
    };
    this.parts.connection.roundtrip().then(act, () => undefined);
  }

  private key({ type, code, keysym, modifiers }: SeatEvent<"key" | "key-repeat">): void {
    const { entry } = this;
    const control = modifiers.includes("Ctrl");
    const letter = keysym === NOT_LATIN ? LETTERS_BY_PLACE[code] : keysym.toLowerCase();
    if (keysym === "Return" || keysym === "KP_Enter") {
      if (type === "key") entry.submit();
    } else if (keysym === "Escape" || letter === "c") entry.clear(true);
    else if (letter === "u" || (control && keysym === "BackSpace")) entry.clear(false);
    else if (keysym === "BackSpace") entry.erase();
    else if (!control) entry.type();
    this.parts.secret.discard();
  }

  private touch(x: number, y: number): void {
    const cover = this.covers[Math.floor(x / STRIDE)];
    const area = cover && this.display.screens.get(cover)?.keyboardArea;
    if (area) this.keyboard?.[0].press(area, (x % STRIDE) - area.x, y - area.y);
    else if (cover) this.keyboard = [this.keyboard?.[0] ?? new TouchKeyboard(this.seat), cover];
  }

  private look(): Look {
    const { phase, prompt, notices, failures, mark } = this.entry;
    const { modifiers, layouts } = this.seat.keyboard;
    return {
      ...{ phase, prompt, failures, mark },
      notices: this.secondNotice ? [...notices, this.secondNotice] : notices,
      capsLock: modifiers.active.includes("CapsLock"),
      layout: layouts[modifiers.layout] ?? "",
      offersKeyboard: this.touchDevices.size > 0 && !this.keyboard,
    };
  }

  private scrub(): void {
    // A request that comes while one runs is met by one more, after it.
    if (++this.scrubs > 1) return;
    const { connection } = this.parts;
    void Promise.allSettled(
      Array.from({ length: SCRUBBING_ROUNDTRIPS }, () => connection.roundtrip()),
    ).then(() => {
      const again = this.scrubs > 1;
      this.scrubs = 0;
      if (again) this.scrub();
    });
  }
}
