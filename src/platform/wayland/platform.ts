import { ZwpPointerGesturesV1 } from "../../wayland/protocols/pointer-gestures-unstable-v1.client.js";
import {
  WlSeat,
  WlSeatCapability,
  type WlSurface,
} from "../../wayland/protocols/wayland.client.js";
import { HostDevice, type Listener } from "../common/host-device.js";
import type { Platform, PlatformContext } from "../contract.js";
import { release, type HostOptions } from "./host.js";
import { listenToKeyboard } from "./keyboard.js";
import { listenToPointer } from "./pointer.js";
import { listenToTouch } from "./touch.js";

/** Reads input as a Wayland client. Each capability of each of the host's wl_seats is a device. */
export class HostPlatform implements Platform {
  readonly ended: Promise<void>;
  private readonly stops = new Set<() => void>();

  constructor(
    private readonly context: PlatformContext,
    private readonly options: HostOptions,
    private readonly onStop?: () => void,
  ) {
    this.ended = options.connection.closed;
  }

  async start(): Promise<void> {
    const { connection } = this.options;
    const gestures =
      connection.versionOf(ZwpPointerGesturesV1) > 0
        ? connection.bind(ZwpPointerGesturesV1, { version: 3 })
        : undefined;
    this.stops.add(
      connection.bindEach(WlSeat, (seat) => this.addSeat(seat, gestures), { version: 8 }),
    );
    // The first roundtrip brings the seats' capabilities, and the second the keymap.
    await connection.roundtrip();
    await connection.roundtrip();
  }

  stop(): void {
    for (const stop of this.stops) stop();
    this.onStop?.();
  }

  private addSeat(seat: WlSeat, gestures: ZwpPointerGesturesV1 | undefined): () => void {
    const { registry, log } = this.context;
    const kinds: [keyof typeof WlSeatCapability, Listener<WlSurface>][] = [
      ["keyboard", (context) => listenToKeyboard(seat.getKeyboard(), context, log)],
      ["pointer", (context) => listenToPointer(seat.getPointer(), gestures, context, this.options)],
      ["touch", (context) => listenToTouch(seat.getTouch(), context)],
    ];
    const devices = new Map<string, HostDevice<WlSurface>>();
    const update = (offered: number): void => {
      for (const [kind, listen] of kinds) {
        const present = devices.get(kind);
        if (((offered & WlSeatCapability[kind]) !== 0) === (present !== undefined)) continue;
        if (present) {
          devices.delete(kind);
          registry.removeDevice(present);
          continue;
        }
        const extraCapabilities = {
          keyboard: ["alphanumeric"],
          pointer: gestures ? ["gesture"] : [],
          touch: [],
        } as const;
        const info = registry.describeDevice({
          name: `Wayland ${kind}`,
          capabilities: [kind, ...(extraCapabilities[kind] as [])],
        });
        const device = new HostDevice(info, (surface) => this.options.locate(surface), listen);
        devices.set(kind, device);
        registry.addDevice(device);
      }
    };
    seat.listen({ capabilities: update });
    const stop = (): void => {
      this.stops.delete(stop);
      update(0);
      release(seat, 5);
    };
    this.stops.add(stop);
    return stop;
  }
}
