import { PACE, VirtualDevice } from "./virtual-device.js";

/** A device with a lid switch and a tablet-mode switch. */
export class VirtualSwitches extends VirtualDevice {
  /** Turns a switch on or off. The lid switch is on when the lid is closed. */
  set(name: "lid" | "tablet-mode", on: boolean): this {
    const code = `SW_${name.toUpperCase().replace("-", "_")}`;
    return this.frame({ [code]: Number(on) }).wait(PACE.press);
  }
}
