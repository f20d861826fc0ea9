import type { InputDevice, Leds } from "../../devices/index.js";
import type {
  DeviceInfo,
  DeviceSettings,
  EventBuilder,
  InputSink,
  SettingsResult,
  TabletTool,
} from "../../events/index.js";
import { BTN, MODIFIER_KEYS } from "../../system/index.js";
import { libinput, type NativeContext } from "./addon.js";
import { Decoder, type DecoderSource } from "./decoder.js";
import { describeTool } from "./describe.js";
import { MouseEmulation } from "./mouse-emulation.js";
import { Kind, PRESS, type RecordReader } from "./records.js";
import type { SettingTarget } from "./setting.js";
import { applySettings, readSettings } from "./settings.js";
import { TOOL_SETTINGS } from "./settings-table.js";

/** These are in the order of the bits of `enum libinput_led`. */
const LEDS = ["numLock", "capsLock", "scrollLock", "compose", "kana"] as const;

/** A device needs this much of its libinput context. */
export interface DeviceHost {
  call<T>(work: () => T): T;
  toolAddress: NativeContext["toolAddress"];
  count: DecoderSource["count"];
  now(): number;
}

/** One device of a libinput context as an `InputDevice`, for live input and replay alike. */
export class LibinputDevice implements InputDevice, DecoderSource {
  readonly id: number;
  output: string | null;
  private decoder: Decoder<unknown> | undefined;
  private readonly mouse: MouseEmulation;
  private readonly tools: TabletTool[] = [];
  /** The inherited keys and buttons that were reported to the sink, and so need a release. */
  private readonly reported = new Map<number, "key" | "pointerButton">();

  constructor(
    readonly info: DeviceInfo,
    private readonly nativeId: number,
    private readonly target: SettingTarget & { tools: bigint[] },
    /** The keys and buttons that were already down when libinput opened the device. */
    private readonly inherited: ReadonlySet<number>,
    private readonly host: DeviceHost,
  ) {
    this.id = info.id;
    this.mouse = new MouseEmulation(target.stored);
    this.output = info.defaults.output ?? null;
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
        if (sink.keyState) this.count(code, true);
        else decoder.press("key", this.host.now(), code, true);
      }
      sink.keyState?.(this.id, modifiers);
    }
    if (this.info.capabilities.includes("pointer") && sink.pointerState) {
      const buttons = markReported(
        "pointerButton",
        down.filter((code) => code >= BTN.LEFT && code < BTN.JOYSTICK),
      );
      for (const code of buttons) this.count(code, true);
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
    } else if (!this.mouse.disabled) this.decoder?.deliver(kind, time, reader);
  }

  releaseInherited(code: number, time: number): void {
    const kind = this.reported.get(code);
    this.reported.delete(code);
    if (kind) this.decoder?.press(kind, time, code, false);
  }

  settings(): DeviceSettings {
    return this.host.call(() => readSettings(this.target));
  }

  applySettings(settings: DeviceSettings): SettingsResult {
    const result = this.host.call(() => applySettings(this.target, settings));
    if (result.applied.includes("output")) this.output = settings.output ?? null;
    if (this.mouse.disabled) {
      const time = this.host.now();
      for (const [method, code] of this.mouse.releaseAll())
        this.decoder?.press(method, time, code, false);
      this.decoder?.stopButtonScroll(time);
    }
    return result;
  }

  setLeds(leds: Leds): void {
    const mask = LEDS.reduce((bits, name, bit) => bits | (Number(leds[name] === true) << bit), 0);
    this.host.call(() => libinput.void("libinput_device_led_update", this.target.address, mask));
  }

  count(code: number, pressed: boolean): number {
    return this.host.count(code, pressed);
  }

  /**
   * Returns a tool's description. On a tool's first use, the tablet's settings are applied to it.
   */
  tool(index: number): TabletTool {
    return (this.tools[index] ??= this.host.call(() => {
      const address = this.host.toolAddress(this.nativeId, index);
      const { stored, tools } = this.target;
      tools.push(address);
      const wanted = Object.fromEntries(TOOL_SETTINGS.map((name) => [name, stored[name]]));
      applySettings({ ...this.target, tools: [address] }, wanted);
      return describeTool(address);
    }));
  }
}
