import { PACE, VirtualDevice } from "./virtual-device.js";

export class VirtualSwitches extends VirtualDevice {
  /** A lid that is on is closed. */
  set(name: "lid" | "tablet-mode", on: boolean): this {
    const code = `SW_${name.toUpperCase().replace("-", "_")}`;
    return this.frame({ [code]: Number(on) }).wait(PACE.press);
  }
}
