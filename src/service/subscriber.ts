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
import { MAX_WAITING, Outbox } from "./outbox.js";

/** What a client may do beyond watching masked events. */
export interface Access {
  readonly keys?: boolean;
  /** Change settings and lights, which the owner and every other client then have too. */
  readonly settings?: boolean;
  /** Full trust: an operation can hand out a device's fd, which nothing masks or locks. */
  readonly operations?: boolean;
}

interface SubscriberHost {
  readonly log: Logger;
  /** A host may open another. */
  readonly input: () => Input;
  readonly onError: (error: unknown) => void;
  isLocked(): boolean;
  settingsChanged(device: Device): void;
}

interface Channel {
  readonly encoder: Encoder;
  /** By setting: the JSON that the client was last told. */
  readonly values: Map<string, string>;
}

/** One client's tsinput_v1. */
export class Subscriber {
  readonly outbox: Outbox;
  private readonly channels = new Map<number, Channel>();

  constructor(
    readonly object: TsinputV1,
    private readonly access: Access,
    private readonly host: SubscriberHost,
  ) {
    const { client } = object;
    const onOverflow = (): void => {
      host.log.warn(
        `The client with pid ${client.pid} is ${MAX_WAITING} events behind, and is disconnected.`,
      );
      client.disconnect("it did not read its events");
    };
    this.outbox = new Outbox(client, onOverflow, host.onError);
    object.onDestroy(() => this.outbox.clear());
    const operations = new Operations(object, this.outbox, async (message) => {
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

  take(event: InputEvent | SeatEvent<"lock">): void {
    this.outbox.send(() => this.write(event));
  }

  notify(device: number, notice: "sendEventsLost" | "sendMotionMerged"): void {
    this.outbox.send(() => this.channels.get(device)?.encoder.object[notice]());
  }

  /** Tells the values that have changed, and `always` that one. */
  tellValues(device: number, settings: DeviceSettings, always?: string): void {
    const channel = this.channels.get(device);
    for (const [name, value] of Object.entries(settings)) {
      const text = JSON.stringify(value);
      if (!channel || (channel.values.get(name) === text && name !== always)) continue;
      channel.values.set(name, text);
      // Only curves of many long numbers can be too much for a message.
      if (fitText(text, 4000) === text) channel.encoder.object.sendValue(name, text);
    }
  }

  private write(event: InputEvent | SeatEvent<"lock">): void {
    if (event.type === "lock") return this.object.sendLock(Number(event.locked));
    if (event.type === "device-added") return this.announce(event);
    const encoder = this.channels.get(event.device)?.encoder;
    if (event.type !== "device-removed") return encoder?.send(event);
    this.channels.delete(event.device);
    encoder?.object.sendRemoved(...splitWords(event.time));
  }

  private announce({ device: id, info, time }: InputEvent<"device-added">): void {
    const object = this.object.sendDevice();
    const values = new Map(
      Object.entries(info.defaults).map(([name, value]) => [name, JSON.stringify(value)]),
    );
    this.channels.set(id, { encoder: new Encoder(object, this.access.keys === true), values });
    sendDescription(object, info);
    this.tellValues(id, this.host.input().device(id)?.settings() ?? {});
    object.sendAdded(...splitWords(time));
    object.handle({
      set: (name, value) => this.set(object, id, name, value),
      setLeds: (mask) => {
        if (this.refusal("settings") !== undefined) return;
        const leds = Object.entries(TsinputDeviceV1Led).map(
          ([name, bit]) => [name, (mask & bit) !== 0] as const,
        );
        this.host.input().device(id)?.setLeds(Object.fromEntries(leds));
      },
    });
  }

  private set(object: TsinputDeviceV1, id: number, name: string, value: string): void {
    const device = this.host.input().device(id);
    if (!device) return;
    let reason = this.refusal("settings");
    try {
      // The owner's own mapping is not a client's to change. Each client has its own.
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
    this.outbox.send(() => {
      if (reason !== undefined) object.sendRefused(fitText(name, 256), fitText(reason));
      this.tellValues(id, settings, name);
    });
    if (reason === undefined) this.host.settingsChanged(device);
  }

  private refusal(what: keyof Access): string | undefined {
    if (this.access[what] !== true) return `the service does not allow this client ${what}`;
    return this.host.isLocked() ? "the session is locked" : undefined;
  }

  private require(what: keyof Access): void {
    const reason = this.refusal(what);
    if (reason !== undefined)
      throw new TsinputError("NO_ACCESS", `The operation is refused: ${reason}.`);
  }
}
