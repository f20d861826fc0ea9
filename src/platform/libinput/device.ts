import type { InputDevice, Leds } from "../../devices/index.js";
import type {
  DeviceInfo,
  DeviceSettings,
  EventBuilder,
  InputSink,
  SettingsResult,
  TabletTool,
} from "../../events/index.js";
import { BTN, BUS, MODIFIER_KEYS } from "../../system/index.js";
import { libinput, type NativeContext } from "./addon.js";
import { Decoder, type DecoderSource } from "./decoder.js";
import { describeTool } from "./describe.js";
import { MouseEmulation } from "./mouse-emulation.js";
import { Kind, PAD, PRESS, TOOL, type RecordReader } from "./records.js";
import type { SettingTarget } from "./setting.js";
import { applySettings, copySettings, readSettings, restoreSettings } from "./settings.js";
import { TOOL_SETTINGS } from "./settings-table.js";

/** These are in the order of the bits of `enum libinput_led`. */
const LEDS = ["numLock", "capsLock", "scrollLock", "compose", "kana"] as const;

/** A device needs this much of its libinput context. */
export interface DeviceHost {
  readonly native: Pick<NativeContext, "deviceState" | "releaseDevice" | "reopenDevice">;
  call<T>(work: () => T): T;
  holdIfPaused(nativeId: number): void;
  updateExternalMice(): void;
  updateSeatCount: DecoderSource["updateSeatCount"];
  now(): number;
}

/** One device of a libinput context as an `InputDevice`, for live input and replay alike. */
export class LibinputDevice implements InputDevice, DecoderSource {
  readonly id: number;
  output: string | null;
  private decoder: Decoder<unknown> | undefined;
  private readonly mouse: MouseEmulation;
  private readonly tools: TabletTool[] = [];
  private leds: number | undefined;
  /** The inherited keys and buttons that were reported to the sink, and so need a release. */
  private readonly reported = new Map<number, "key" | "pointerButton">();

  constructor(
    readonly info: DeviceInfo,
    private readonly nativeId: number,
    private readonly target: SettingTarget,
    /** The keys and buttons that were already down when libinput opened the device. */
    private readonly inherited: ReadonlySet<number>,
    private readonly host: DeviceHost,
  ) {
    this.id = info.id;
    this.mouse = new MouseEmulation(target);
    this.output = info.defaults.output ?? null;
  }

  get disabled(): boolean {
    return this.target.stored.sendEvents === "disabled";
  }

  /** A keyboard with a wheel is a pointer too, but libinput gives it no left-handed setting. */
  get isExternalMouse(): boolean {
    const { bus, defaults } = this.info;
    const isExternal = bus === BUS.USB || bus === BUS.BLUETOOTH;
    return isExternal && this.target.isMouse && "leftHanded" in defaults;
  }

  start<E>(sink: InputSink<E>, builder: EventBuilder<E>): void {
    const decoder = new Decoder(this, sink, builder);
    this.decoder = decoder;
    const down = [...this.inherited];
    const markReported = (kind: "key" | "pointerButton", codes: number[]): number[] => {
      for (const code of codes) this.reported.set(code, kind);
      return codes;
    };
    if (this.info.capabilities.includes("keyboard")) {
      const modifiers = markReported(
        "key",
        down.filter((code) => MODIFIER_KEYS.has(code)),
      );
      for (const code of modifiers) {
        if (sink.keyState) this.updateSeatCount(code, true);
        else decoder.press("key", this.host.now(), code, true);
      }
      sink.keyState?.(this.id, modifiers);
    }
    if (this.info.capabilities.includes("pointer") && sink.pointerState) {
      const buttons = markReported(
        "pointerButton",
        down.filter((code) => code >= BTN.LEFT && code < BTN.JOYSTICK),
      );
      for (const code of buttons) this.updateSeatCount(code, true);
      sink.pointerState(this.id, buttons);
    }
  }

  stop(): void {
    this.decoder = undefined;
  }

  deliver(kind: number, time: number, reader: RecordReader): void {
    if (kind === Kind.KEY || kind === Kind.POINTER_BUTTON) {
      const method = kind === Kind.KEY ? "key" : "pointerButton";
      const physical = reader.integer(PRESS.code);
      const pressed = reader.flag(PRESS.pressed);
      const code = this.mouse.press(method, physical, pressed);
      if (code !== undefined) this.decoder?.press(method, time, code, pressed);
      if (this.target.reopen) this.call(() => this.reopenIfDue());
    } else if (!this.mouse.disabled && !this.isFromDisabledPad(kind, reader)) {
      // Another tablet may have given the tool its own settings since it was here.
      if (kind === Kind.TABLET_PROXIMITY && reader.flag(TOOL.inProximity))
        this.configureTool(reader.integer(TOOL.tool));
      this.decoder?.deliver(kind, time, reader);
    }
  }

  releaseInherited(code: number, time: number): void {
    const kind = this.reported.get(code);
    this.reported.delete(code);
    if (kind) this.decoder?.press(kind, time, code, false);
  }

  /** Releases the keys and buttons that the sink has as down, and stops a button scroll. */
  releaseButtons(time: number): void {
    for (const [method, code] of this.mouse.releaseAll())
      this.decoder?.press(method, time, code, false);
    this.decoder?.stopButtonScroll(time);
  }

  /** Lets libinput have the events that were held, once the device has its settings. */
  release(): void {
    this.call(() => this.host.native.releaseDevice(this.nativeId));
  }

  settings(): DeviceSettings {
    return this.call(() => readSettings(this.target));
  }

  applySettings(given: DeviceSettings): SettingsResult {
    const settings = copySettings(given);
    this.host.holdIfPaused(this.nativeId);
    const result = this.call(() => {
      const outcome = applySettings(this.target, settings);
      this.reopenIfDue();
      return outcome;
    });
    if (result.applied.includes("output")) this.output = settings.output ?? null;
    if (result.applied.includes("sendEvents")) this.host.updateExternalMice();
    if (this.mouse.disabled) this.releaseButtons(this.host.now());
    return result;
  }

  ignoreExternalMice(ignore: boolean): void {
    const { target } = this;
    if (target.ignoresExternalMice === ignore) return;
    target.ignoresExternalMice = ignore;
    const { sendEvents } = target.stored;
    if (sendEvents === "disabled-on-external-mouse")
      this.call(() => applySettings(target, { sendEvents }));
  }

  setLeds(leds: Leds): void {
    this.leds = LEDS.reduce((bits, name, bit) => bits | (Number(leds[name] === true) << bit), 0);
    this.call(() => this.updateLeds());
  }

  updateSeatCount(code: number, pressed: boolean): number {
    return this.host.updateSeatCount(code, pressed);
  }

  tool(index: number): TabletTool {
    if (!this.tools[index]) this.call(() => this.describeTools());
    return this.tools[index] as TabletTool;
  }

  /** libinput releases a pad's buttons when it is disabled, but goes on reading it. */
  private isFromDisabledPad(kind: number, reader: RecordReader): boolean {
    if (this.info.pad === null || !this.disabled) return false;
    if (kind === Kind.PAD_BUTTON) return reader.flag(PAD.pressed);
    return kind !== Kind.PAD_KEY || reader.flag(PRESS.pressed);
  }

  /** Runs `work`, which may call libinput, on the handle that the device has now. */
  private call<T>(work: () => T): T {
    return this.host.call(() => {
      this.refresh();
      return work();
    });
  }

  /** Reads the addon's state, and configures the device again if it has been reopened. */
  private refresh(): void {
    const { target } = this;
    const { generation } = target.state;
    target.state = this.host.native.deviceState(this.nativeId);
    if (target.state.generation === generation) return;
    target.reopen = undefined;
    // The new handle has been held from the start, so it has seen no button.
    target.state = { ...target.state, buttonsUsed: false };
    restoreSettings(target);
    this.updateLeds();
  }

  private reopenIfDue(): void {
    const { target } = this;
    if (!target.reopen || (target.reopen !== "now" && this.mouse.isButtonDown)) return;
    target.reopen = undefined;
    // Reopening frees the tools, and records that name them may still be in the queue.
    this.describeTools();
    this.host.native.reopenDevice(this.nativeId);
    this.refresh();
  }

  private updateLeds(): void {
    if (this.leds !== undefined)
      libinput.void("libinput_device_led_update", this.target.address, this.leds);
  }

  private describeTools(): void {
    for (const { address } of this.target.state.tools.slice(this.tools.length))
      this.tools.push(describeTool(address));
  }

  /** Applies the tablet's settings to a tool, unless the tool has already moved on. */
  private configureTool(index: number): void {
    const { target } = this;
    const names = TOOL_SETTINGS.filter((name) => name in target.stored);
    if (names.length === 0) return;
    const wanted = Object.fromEntries(names.map((name) => [name, target.stored[name]]));
    this.call(() => {
      const tool = target.state.tools[index];
      if (tool?.owned === true) applySettings({ ...target, tools: [tool.address] }, wanted);
    });
  }
}
