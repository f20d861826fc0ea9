import { KEY } from "../../system/index.js";

/** This is keyd's chord, which its users already know. */
export const EMERGENCY_CHORD = "Backspace+Escape+Enter";
const CODES: readonly number[] = [KEY.BACKSPACE, KEY.ESC, KEY.ENTER];

/** Watches the physical keys of every keyboard for the chord that ends remapping. */
export class EmergencyChord {
  /** The devices that hold each key of the chord. */
  private readonly holders = new Map(CODES.map((code) => [code, new Set<number>()]));

  /** Notes a press or release, and returns whether it completes the chord. */
  update(device: number, code: number, pressed: boolean): boolean {
    const holders = this.holders.get(code);
    holders?.[pressed ? "add" : "delete"](device);
    return holders !== undefined && [...this.holders.values()].every(({ size }) => size > 0);
  }

  forgetDevice(device: number): void {
    for (const holders of this.holders.values()) holders.delete(device);
  }
}
