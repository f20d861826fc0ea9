import type { DeviceRegistry, InputDevice, Leds } from "../../devices/index.js";
import type {
  DeviceInfo,
  DeviceSettings,
  EventBuilder,
  InputSink,
  SettingName,
  SettingsResult,
} from "../../events/index.js";
import type { Logger } from "../../system/index.js";
import { fitText, joinWords } from "../../wayland/index.js";
import {
  TsinputDeviceV1Led,
  type TsinputDeviceV1,
} from "../../wayland/protocols/tsinput-v1.client.js";
import { applyEach, type Failure } from "../libinput/settings.js";
import { SETTINGS } from "../libinput/settings-table.js";
import { decoder, type DecodeSource } from "./decode.js";

/** A remote device needs this much of its platform. */
export interface RemoteHost {
  readonly registry: DeviceRegistry;
  readonly log: Logger;
  /** The reason that settings cannot be changed at present, or undefined if they can. */
  readonly settingsRefusal: string | undefined;
  advanceClock(time: number): number;
  remove(device: RemoteDevice, time: number): void;
}

/** One of the service's devices, behind a tsinput_device_v1 object. */
export class RemoteDevice implements InputDevice, DecodeSource {
  readonly id: number;
  output: string | null;

  constructor(
    readonly info: DeviceInfo,
    private readonly object: TsinputDeviceV1,
    private readonly values: DeviceSettings,
    private readonly host: RemoteHost,
  ) {
    this.id = info.id;
    this.output = info.defaults.output ?? null;
  }

  advanceClock(time: number): number {
    return this.host.advanceClock(time);
  }

  start<E>(sink: InputSink<E>, builder: EventBuilder<E>): void {
    const { host } = this;
    this.object.listen({
      ...decoder(this, sink, builder),
      value: (name, value) => Object.assign(this.values, { [name]: JSON.parse(value) as unknown }),
      refused: (name, reason) =>
        host.log.warn(`${this.info.name}: the service did not apply ${name}: ${reason}.`),
      eventsLost: () => host.registry.interruptDevice(this, { eventsLost: true }),
      motionMerged: () => host.registry.noteMergedMotion(this),
      removed: (hi, lo) => host.remove(this, host.advanceClock(joinWords(hi, lo))),
    });
  }

  stop(): void {
    this.object.release();
  }

  settings(): DeviceSettings {
    return structuredClone(
      "output" in this.values ? { ...this.values, output: this.output } : this.values,
    );
  }

  /**
   * Sends the settings. The service answers asynchronously, so the result is predicted from the
   * device's description, and an unexpected refusal is logged.
   */
  applySettings(wanted: DeviceSettings): SettingsResult {
    const names = [...new Set([...Object.keys(SETTINGS), ...Object.keys(wanted)])];
    const given = names.filter((name) => wanted[name as SettingName] !== undefined);
    return applyEach(given, (name) => {
      const failure = this.predictFailure(name, wanted[name]);
      if (failure) return failure;
      if (name === "output") this.output = wanted.output ?? null;
      else this.object.set(name, JSON.stringify(wanted[name]));
      Object.assign(this.values, { [name]: structuredClone(wanted[name]) });
      return undefined;
    });
  }

  setLeds(leds: Leds): void {
    const lit = Object.entries(TsinputDeviceV1Led).filter(
      ([name]) => leds[name as keyof Leds] === true,
    );
    this.object.setLeds(lit.reduce((mask, [, bit]) => mask | bit, 0));
  }

  private predictFailure(name: SettingName, value: unknown): Failure {
    if (!SETTINGS[name].accepts(value)) return ["invalid", `it must be ${SETTINGS[name].expects}`];
    if (!(name in this.info.defaults)) return ["unsupported", "the device does not have it"];
    const choices = this.info.choices[name];
    if (choices && !choices.includes(value as string))
      return ["unsupported", `the device offers only ${choices.join(", ")}`];
    if (name === "output") return undefined;
    const text = JSON.stringify(value);
    if (fitText(text, 4000) !== text) return ["invalid", "it must be at most 4000 bytes of JSON"];
    const { settingsRefusal } = this.host;
    return settingsRefusal === undefined ? undefined : ["unsupported", settingsRefusal];
  }
}
