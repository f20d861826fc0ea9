// What the listeners of a wl_seat share. The "host" is the compositor that we are a client of.
import type { ClientObject, Connection } from "../../wayland/index.js";
import type { WlPointer, WlSurface } from "../../wayland/protocols/wayland.client.js";
import type { DeviceContext, SurfacePlace } from "../common/host-device.js";

/** The options of `waylandPlatform`. */
export interface HostOptions {
  /** The connection to the compositor, which stays the caller's. The input ends when it closes. */
  readonly connection: Connection;
  /** Called for each event. It returns undefined for a surface whose input is not wanted. */
  readonly locate: (surface: WlSurface) => SurfacePlace | undefined;
  /** Called when the pointer enters a wanted surface, with the serial for `pointer.setCursor`. */
  readonly onPointerEnter?: (pointer: WlPointer, serial: number) => void;
}

export type SeatContext = DeviceContext<WlSurface>;

/** Sends `release` if the object has the version `since` that added it, or else just drops it. */
export function release(object: ClientObject & { release(): void }, since: number): void {
  if (object.version >= since) object.release();
  else object.forget();
}
