import type { DeviceContext } from "../common/host-device.js";
import { HostPresses } from "../common/host-presses.js";
import { ALL_DEVICES, type DeviceEvent, type XInput } from "./xinput.js";

/** An X keycode is the kernel's code plus this. */
const KEYCODE_OFFSET = 8;

/**
 * Sends the keys of our windows. A client that grabs one physical keyboard takes its releases and
 * causes no focus event, but the raw releases still come. Those are the whole session's, so they are
 * selected only while a key of ours is held.
 */
export class X11Keys {
  private readonly presses: HostPresses<number>;
  private selectsRawReleases = false;

  constructor(
    context: DeviceContext<number>,
    private readonly xinput: XInput,
    private readonly root: number,
  ) {
    this.presses = new HostPresses(context, "key");
  }

  set({ detail, time }: Pick<DeviceEvent, "detail" | "time">, pressed: boolean): void {
    this.presses.set(detail - KEYCODE_OFFSET, pressed, time);
    this.selectRawReleases(this.presses.isAnyDown);
  }

  releaseAll(): void {
    this.presses.releaseAll();
    this.selectRawReleases(false);
  }

  private selectRawReleases(wanted: boolean): void {
    if (wanted === this.selectsRawReleases) return;
    this.selectsRawReleases = wanted;
    const mask = wanted ? ["RawKeyRelease"] : [];
    this.xinput.XISelectEvents(this.root, [{ deviceId: ALL_DEVICES, mask }]);
  }
}
