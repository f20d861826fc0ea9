import type { DeviceInfo, SeatEvent } from "../../events/index.js";

/**
 * Decides whether the cursor is drawn. A touch hides it, and so does a pen that leaves, until a
 * mouse or a pen is used.
 */
export class CursorVisibility {
  /** This is the id of the device that the cursor follows, if it is not hidden. */
  private state: number | "hidden" | "unused" = "unused";

  constructor(private readonly devices: ReadonlyMap<number, DeviceInfo>) {}

  get visible(): boolean {
    if (this.state !== "unused") return this.state !== "hidden";
    // Many touchscreens also present a mouse that never moves.
    const capabilities = [...this.devices.values()].flatMap((it) => it.capabilities);
    return capabilities.includes("pointer") && !capabilities.includes("touch");
  }

  /** Takes an event into account. Returns false for one that cannot have changed `visible`. */
  handle(event: SeatEvent): boolean {
    switch (event.type) {
      case "device-added":
        return true;
      case "device-removed":
        if (this.state === event.info.id) this.state = "unused";
        return true;
      case "touch-down":
        return this.enter("hidden");
      case "tablet-proximity":
        return this.enter(event.inProximity ? event.device : "hidden");
      case "pointer-button":
        return event.pressed && this.enter(event.device);
      case "pointer-motion":
      case "pointer-motion-absolute":
      case "tablet-axis":
        return this.enter(event.device);
      default:
        return false;
    }
  }

  private enter(state: number | "hidden"): boolean {
    const changes = state !== this.state;
    this.state = state;
    return changes;
  }
}
