// Decides which keys could reveal a password, and hides them unless the user asks to see them.
import { EV, MSC } from "../system/index.js";
import type { InputReport } from "./input-sink.js";

/** The code that a masked key has in place of its own. */
export const MASKED_CODE = -1;

// libinput masks only the first range, which leaves out keys that type in many layouts.
const ORDINARY_KEYS: readonly (readonly [first: number, last: number])[] = [
  [1, 86], // Esc to the 102nd key
  [89, 98], // Japanese keys, keypad Enter, right Ctrl, keypad slash
  [100, 100], // AltGr
  [117, 118], // keypad = and ±
  [121, 124], // keypad comma, Korean keys, yen
  [179, 180], // keypad parentheses
  [0x1b2, 0x1b3], // dollar, euro
  [0x1f1, 0x1fa], // Braille dots
  [0x200, 0x20f], // telephone keypad
  [0x26c, 0x26d], // its 11 and 12
];

/** Returns whether a key can be part of a password. Media keys, arrows and buttons cannot. */
export function isOrdinaryKey(code: number): boolean {
  return ORDINARY_KEYS.some(([first, last]) => code >= first && code <= last);
}

/**
 * Returns whether an evdev event is a scan code or a raw code, either of which identifies a key.
 */
export function revealsKey(type: number, code: number): boolean {
  return type === EV.MSC && (code === MSC.SCAN || code === MSC.RAW);
}

/** Wraps a report so that its keys are masked unless it sets `showKeycodes`. */
export function maskingReport(report: InputReport): InputReport {
  if (report.showKeycodes === true) return report;
  return {
    kernelEvent(device, time, type, code, value) {
      const shownCode = type === EV.KEY && isOrdinaryKey(code) ? MASKED_CODE : code;
      report.kernelEvent(device, time, type, shownCode, revealsKey(type, code) ? -1 : value);
    },
  };
}
