import type { Device } from "../devices/index.js";
import type { DeviceSettings, InputEvent, SeatEvent } from "../events/index.js";
import type { Input } from "../platform/index.js";
import { messageOf, TsinputError, type Logger } from "../system/index.js";
import { fitText, splitWords } from "../wayland/index.js";
import {
  TsinputDeviceV1Led,
  TsinputV1Access,
  type TsinputDeviceV1,
  type TsinputV1,
} from "../wayland/protocols/tsinput-v1.server.js";
import { sendDescription } from "./describe.js";
import { Encoder } from "./encode.js";
import { Operations } from "./operations.js";
import { MAX_QUEUED, SendQueue } from "./send-queue.js";

/** A client's rights beyond watching masked events. */
export interface Access {
  /**
   * Lets the client see the codes of ordinary keys, and so any password that is typed while
   * unlocked.
   */
  readonly keys?: boolean;
  /**
   * Lets the client change settings and LEDs, which affects the owner and every other client too.
   */
  readonly settings?: boolean;
  /**
   * Lets the client run the platform's operations. This is full trust: an operation can return a
   * device's fd, which is neither masked nor locked.
   */
  readonly operations?: boolean;
}

interface SubscriberHost {
  readonly log: Logger;
  /** Returns the current input, since the owner may open a new one. */
  readonly input: () => Input;
  readonly onError: (error: unknown) => void;
  isLocked(): boolean;
  settingsChanged(device: Device): void;
}

interface DeviceBinding {
  readonly encoder: Encoder;
  /** The JSON that the client was last sent, by setting. */
  readonly values: Map<string, string>;
}

/** One client's `tsinput_v1` object, with its devices and its queue. */
export class Subscriber {
  readonly queue: SendQueue;
  private readonly devices = new Map<number, DeviceBinding>();

  constructor(
    readonly object: TsinputV1,
    private readonly access: Access,
    private readonly host: SubscriberHost,
  ) {
    const { client } = object;
    const onOverflow = (): void => {
      host.log.warn(
        `The client with pid ${client.pid} is ${MAX_QUEUED} events behind, and is disconnected.`,
      );
      client.disconnect("it did not read its events");
    };
    this.queue = new SendQueue(client, onOverflow, host.onError);
    object.onDestroy(() => this.queue.clear());
    const operations = new Operations(object, this.queue, async (message) => {
      this.require("operations");
      return host.input().operation(message);
    });
    object.handle({ createOperation: (operation, type) => operations.begin(operation, type) });

    const granted = Object.entries(TsinputV1Access).filter(
      ([name]) => access[name as keyof Access] === true,
    );
    object.sendHello(
      ...splitWords(host.input().now()),
      fitText(host.input().platform),
      granted.reduce((mask, [, bit]) => mask | bit, 0),
    );
    if (host.isLocked()) object.sendLock(1);
  }

  handleEvent(event: InputEvent | SeatEvent<"lock">): void {
    this.queue.send(() => this.write(event));
  }

  notify(device: number, notice: "sendEventsLost" | "sendMotionMerged"): void {
    this.queue.send(() => this.devices.get(device)?.encoder.object[notice]());
  }

  /** Sends the settings that have changed, and the one named by `always` even if it has not. */
  sendSettings(device: number, settings: DeviceSettings, always?: string): void {
    const binding = this.devices.get(device);
    for (const [name, value] of Object.entries(settings)) {
      const text = JSON.stringify(value);
      if (!binding || (binding.values.get(name) === text && name !== always)) continue;
      binding.values.set(name, text);
      // A value that does not fit a message is skipped. Only a very long acceleration curve can be
      // that large.
      if (fitText(text, 4000) === text) binding.encoder.object.sendValue(name, text);
    }
  }

  private write(event: InputEvent | SeatEvent<"lock">): void {
    if (event.type === "lock") return this.object.sendLock(Number(event.locked));
    if (event.type === "device-added") return this.sendDevice(event);
    const encoder = this.devices.get(event.device)?.encoder;
    if (event.type !== "device-removed") return encoder?.send(event);
    this.devices.delete(event.device);
    encoder?.object.sendRemoved(...splitWords(event.time));
  }

  private sendDevice({ device: id, info, time }: InputEvent<"device-added">): void {
    const object = this.object.sendDevice();
    const values = new Map(
      Object.entries(info.defaults).map(([name, value]) => [name, JSON.stringify(value)]),
    );
    this.devices.set(id, { encoder: new Encoder(object, this.access.keys === true), values });
    sendDescription(object, info);
    this.sendSettings(id, this.host.input().device(id)?.settings() ?? {});
    object.sendAdded(...splitWords(time));
    object.handle({
      set: (name, value) => this.applySetting(object, id, name, value),
      setLeds: (mask) => {
        if (this.denialReason("settings") !== undefined) return;
        const leds = Object.entries(TsinputDeviceV1Led).map(
          ([name, bit]) => [name, (mask & bit) !== 0] as const,
        );
        this.host.input().device(id)?.setLeds(Object.fromEntries(leds));
      },
    });
  }

  private applySetting(object: TsinputDeviceV1, id: number, name: string, value: string): void {
    const device = this.host.input().device(id);
    if (!device) return;
    let reason = this.denialReason("settings");
    try {
      // A client may not change the owner's output mapping, since it maps positions itself.
      if (name === "output") reason ??= "each client maps positions itself";
      const result =
        reason === undefined
          ? device.applySettings({ [name]: JSON.parse(value) as unknown })
          : undefined;
      reason ??= (result?.invalid[0] ?? result?.unsupported[0])?.reason;
    } catch (error) {
      reason = error instanceof SyntaxError ? "the value is not JSON" : messageOf(error);
    }
    const settings = device.settings();
    this.queue.send(() => {
      if (reason !== undefined) object.sendRefused(fitText(name, 256), fitText(reason));
      this.sendSettings(id, settings, name);
    });
    if (reason === undefined) this.host.settingsChanged(device);
  }

  /** Returns why the client may not use a right now, or undefined if it may. */
  private denialReason(right: keyof Access): string | undefined {
    if (this.access[right] !== true) return `the service does not allow this client ${right}`;
    return this.host.isLocked() ? "the session is locked" : undefined;
  }

  private require(right: keyof Access): void {
    const reason = this.denialReason(right);
    if (reason !== undefined)
      throw new TsinputError("NO_ACCESS", `The operation is refused: ${reason}.`);
  }
}
