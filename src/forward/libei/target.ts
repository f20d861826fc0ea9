// Sends a seat's events to an EIS server, each on a device that has the capability for it.
import { setTimeout as sleep } from "node:timers/promises";
import type { Point, SeatEvent } from "../../events/index.js";
import { BTN, TsinputError } from "../../system/index.js";
import { NOTCH, NotchCounter } from "../axes.js";
import { DroppedEvents } from "../dropped-events.js";
import type { OpenTargetOptions, SeatTarget, TargetName } from "../target.js";
import { EiConnection } from "./connection.js";
import type { EiDevice, PressKind } from "./device.js";
import type { Capability } from "./library.js";
import { nearestPoint, scaleToRegions } from "./regions.js";

const FIRST_DEVICE_DEADLINE_MS = 10_000;
/** A server adds its devices one by one, and replaces one when a keymap or a monitor changes. */
const NEXT_DEVICE_DEADLINE_MS = 1000;
/** This is a third of a socket's default buffer. Past the buffer, libei queues without limit. */
const CONGESTED_BYTES = 65_536;
const SOCKET_POLL_MS = 1;
const BACKLOG_POLL_MS = 20;

const NEEDS: Readonly<Partial<Record<SeatEvent["type"], Capability>>> = {
  key: "keyboard",
  "pointer-motion": "pointer",
  "pointer-motion-absolute": "absolutePointer",
  "pointer-button": "button",
  scroll: "scroll",
  "touch-down": "touch",
  "touch-motion": "touch",
  "touch-up": "touch",
  "touch-cancel": "touch",
};
const DESCRIPTIONS: Readonly<Record<Capability, string>> = {
  keyboard: "keys",
  pointer: "relative motion",
  absolutePointer: "absolute motion",
  button: "buttons",
  scroll: "scrolling",
  touch: "touches",
};

/** Returns the device whose regions come nearest to a position from 0 to 1, and the point there. */
function locate(
  position: Point,
  devices: readonly EiDevice[],
  among = devices,
): { device: EiDevice; point: Point } | undefined {
  const scaled = scaleToRegions(
    position,
    devices.flatMap(({ regions }) => regions),
  );
  return among
    .map((device) => ({ device, point: nearestPoint(scaled, device.regions) }))
    .filter(({ point }) => point.distance < Infinity)
    .sort((a, b) => a.point.distance - b.point.distance)[0];
}

export class LibeiTarget implements SeatTarget {
  readonly closed: Promise<void>;
  /** Resolves when the server has offered a device. If it rejects, close the target. */
  readonly ready: Promise<void>;
  private readonly connection: EiConnection;
  private readonly dropped: DroppedEvents;
  private readonly notOffered: DroppedEvents;
  private readonly notches = { vertical: new NotchCounter(), horizontal: new NotchCounter() };
  /** The events that wait for a device to be resumed or replaced, in order. */
  private backlog: SeatEvent[] = [];
  private deviceDeadline: NodeJS.Timeout | undefined;
  private lastMoved: EiDevice | undefined;
  private warnedOfPause = false;
  private failure: Error | undefined;

  /** Takes over `fd`. `endSession` is called on closing, to end the D-Bus session that gave it. */
  constructor(
    readonly name: TargetName,
    fd: number,
    private readonly options: OpenTargetOptions,
    private readonly endSession = (): void => undefined,
  ) {
    this.dropped = new DroppedEvents("libei", options.log);
    this.notOffered = new DroppedEvents("The devices that this desktop offers", options.log);
    let reject: (error: Error) => void;
    this.closed = new Promise((_, rejectClosed) => (reject = rejectClosed));
    let onFirstDevice: (() => void) | undefined;
    this.ready = Promise.race([this.closed, new Promise<void>((it) => (onFirstDevice = it))]);
    const failed = (error: Error): void => {
      this.failure = error;
      reject(error);
    };
    this.deviceDeadline = setTimeout(() => {
      failed(
        new TsinputError("SOCKET_UNAVAILABLE", "The EIS server has offered no device in 10 s."),
      );
    }, FIRST_DEVICE_DEADLINE_MS);
    this.connection = new EiConnection(
      fd,
      {
        failed,
        changed: (anyRemoved) => {
          const isFirst = onFirstDevice !== undefined && this.connection.devices.length > 0;
          if (isFirst || anyRemoved) this.expectDevices();
          if (isFirst) {
            onFirstDevice?.();
            onFirstDevice = undefined;
          }
          this.sendBacklog();
        },
      },
      options.log,
    );
  }

  get congested(): boolean {
    return this.backlog.length > 0 || this.connection.unread > CONGESTED_BYTES;
  }

  handleEvent(event: SeatEvent): void {
    const capability = NEEDS[event.type];
    if (capability === undefined) {
      if (event.type !== "touch-frame") this.dropped.event(event);
    } else if (this.backlog.length > 0 || !this.trySend(event, capability)) {
      this.backlog.push(event);
    }
  }

  async drain(): Promise<void> {
    // `ei_ping` would save the polling, but needs libei 1.4.
    while (!this.failure && (this.backlog.length > 0 || !this.connection.drained))
      await sleep(this.backlog.length > 0 ? BACKLOG_POLL_MS : SOCKET_POLL_MS);
    if (this.failure) throw this.failure;
  }

  async close(): Promise<void> {
    this.backlog = [];
    try {
      for (const device of this.connection.devices)
        if (device.state === "emulating") device.releaseAll();
      await this.drain();
    } finally {
      clearTimeout(this.deviceDeadline);
      this.connection.close();
      this.endSession();
    }
  }

  /** For a short time, makes events wait for a device that is missing. */
  private expectDevices(): void {
    clearTimeout(this.deviceDeadline);
    this.deviceDeadline = setTimeout(() => {
      this.deviceDeadline = undefined;
      this.sendBacklog();
    }, NEXT_DEVICE_DEADLINE_MS);
  }

  private sendBacklog(): void {
    for (const event of this.backlog.splice(0)) this.handleEvent(event);
  }

  /** Sends or drops an event. Returns false if it has to wait for a device. */
  private trySend(event: SeatEvent, capability: Capability): boolean {
    if (this.failure) return true;
    const { live, log } = this.options;
    const offered = this.connection.devices.filter((device) => device.has(capability));
    const usable = offered.filter(({ state }) => state === "emulating");
    if (usable.length > 0) {
      this.send(event, usable);
      return true;
    }
    if (offered.length === 0) {
      if (this.deviceDeadline && !live) return false;
      if (!this.deviceDeadline) this.notOffered.kind(DESCRIPTIONS[capability]);
      return true;
    }
    if (!this.warnedOfPause)
      log.warn(
        `The desktop has paused a device. Until it resumes, input ${live ? "is dropped" : "waits"}.`,
      );
    this.warnedOfPause = true;
    return live;
  }

  private send(event: SeatEvent, devices: readonly EiDevice[]): void {
    // Buttons and scrolling belong with the pointer that moved last, if it has them.
    const preferred = devices.find((device) => device === this.lastMoved) ?? devices[0];
    if (!preferred) return;
    switch (event.type) {
      case "key":
        return this.press("keyboard", event, preferred, devices);
      case "pointer-button":
        if (event.code < BTN.LEFT) return this.dropped.kind("buttons below BTN_LEFT");
        return this.press("button", event, preferred, devices);
      case "pointer-motion":
        this.lastMoved = preferred;
        return preferred.move(event.dx, event.dy);
      case "pointer-motion-absolute": {
        const place = locate(event, devices);
        if (!place) return this.notOffered.kind(DESCRIPTIONS.absolutePointer);
        this.lastMoved = place.device;
        return place.device.moveTo(place.point);
      }
      case "scroll":
        return this.scroll(event, preferred);
      case "touch-down": {
        const place = locate(event, devices);
        if (!place) return this.notOffered.kind(DESCRIPTIONS.touch);
        return place.device.touchAt(event.seatSlot, place.point);
      }
      case "touch-motion": {
        const owners = devices.filter((device) => device.hasTouch(event.seatSlot));
        const place = locate(event, devices, owners);
        return place?.device.touchAt(event.seatSlot, place.point);
      }
      case "touch-up":
      case "touch-cancel":
        for (const device of devices)
          device.touchEnd(event.seatSlot, event.type === "touch-cancel");
    }
  }

  /** A release goes to the device that has the press. None has if it was paused or removed since. */
  private press(
    kind: PressKind,
    { code, pressed }: SeatEvent<"key" | "pointer-button">,
    preferred: EiDevice,
    devices: readonly EiDevice[],
  ): void {
    const device = pressed ? preferred : devices.find((it) => it.holds(kind, code));
    device?.press(kind, code, pressed);
  }

  private scroll({ source, horizontal, vertical }: SeatEvent<"scroll">, device: EiDevice): void {
    if (source === "wheel") {
      // Mutter 48 discards what is less than a notch, so only whole ones are sent.
      const x = this.notches.horizontal.add(horizontal?.v120 ?? 0);
      const y = this.notches.vertical.add(vertical?.v120 ?? 0);
      if (x !== 0 || y !== 0) device.scrollDiscrete(NOTCH * x, NOTCH * y);
      return;
    }
    const [dx, dy] = [horizontal?.value ?? 0, vertical?.value ?? 0];
    if (dx !== 0 || dy !== 0) device.scroll(dx, dy);
    if (horizontal?.stop || vertical?.stop)
      device.scrollStop(horizontal?.stop ?? false, vertical?.stop ?? false);
  }
}
