// The types of the XKEYBOARD extension, and the events of it that the platform selects.
import type { X11Callback } from "../../x11/index.js";

export const USE_CORE_KEYBOARD = 0x100;
/** An event's `xkbType`, which is also its bit in a mask. */
export const XkbEventType = { newKeyboard: 0, map: 1, state: 2, controls: 3 } as const;
const ALL_MAP_PARTS = 0xff;
/** These parts of the state leave out the pointer's buttons. */
const MODIFIERS_AND_GROUP = 0xff;

export interface XkbState {
  readonly deviceID: number;
  readonly baseMods: number;
  readonly latchedMods: number;
  readonly lockedMods: number;
  readonly group: number;
  readonly lockedGroup: number;
}

export type XkbEvent =
  | (XkbState & { readonly name: "XkbStateNotify" })
  | { readonly name: "XkbEvent"; readonly xkbType: number; readonly deviceID: number };

export interface XkbControls {
  readonly enabledControls: number;
  /** These two are in milliseconds. */
  readonly repeatDelay: number;
  readonly repeatInterval: number;
}

export interface Xkb {
  SelectEvents(
    device: number,
    affectWhich: number,
    clear: number,
    selectAll: number,
    affectMap: number,
    map: number,
    details: Record<string, [affect: number, details: number]>,
  ): void;
  GetState(device: number, callback: X11Callback<XkbState>): void;
  GetControls(device: number, callback: X11Callback<XkbControls>): void;
}

export function selectKeyboardChanges(xkb: Xkb): void {
  const { newKeyboard, map, state, controls } = XkbEventType;
  const whole = (1 << newKeyboard) | (1 << map) | (1 << controls);
  xkb.SelectEvents(
    USE_CORE_KEYBOARD,
    whole | (1 << state),
    0,
    whole,
    ALL_MAP_PARTS,
    ALL_MAP_PARTS,
    {
      stateNotify: [MODIFIERS_AND_GROUP, MODIFIERS_AND_GROUP],
    },
  );
}
