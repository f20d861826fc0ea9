// The types of the XInput 2 extension, and the events that the platform reads. XI2proto.h and the
// XI 2.2 specification define them.
import { TsinputError } from "../../system/index.js";
import type { WindowEvent, X11Callback, X11Connection, X11Event } from "../../x11/index.js";
import type { XkbEvent } from "./xkb.js";

export const ALL_DEVICES = 0;
const ALL_MASTER_DEVICES = 1;
const SLAVE_POINTER = 3;
/** This flag marks a repeated key, and a pointer event that copies a scroll or a touch. */
export const REPEATED_OR_EMULATED = 1 << 16;
export const DeviceClass = { scroll: 3, valuator: 2, touch: 8 } as const;

const WINDOW_EVENTS = [
  ...["KeyPress", "KeyRelease", "FocusOut"],
  ...["ButtonPress", "ButtonRelease", "Motion", "Enter", "DeviceChanged"],
  ...["TouchBegin", "TouchUpdate", "TouchEnd"],
];

export interface DeviceEvent {
  readonly name:
    | `XI${"Key" | "Button"}${"Press" | "Release"}`
    | `XITouch${"Begin" | "Update" | "End"}`
    | "XIMotion";
  /** The id of the physical device. */
  readonly sourceId: number;
  readonly time: number;
  /** The keycode, the button's number or the touch's id. */
  readonly detail: number;
  readonly wid: number;
  readonly x: number;
  readonly y: number;
  readonly flags: number;
  /** These two are the keyboard's state from before the event. */
  readonly mods: Readonly<Record<"base" | "latched" | "locked", number>>;
  readonly group: Readonly<Record<"effective" | "locked", number>>;
  readonly valuators: Readonly<Record<number, number | undefined>>;
}

interface RawEvent extends Pick<DeviceEvent, "time" | "detail"> {
  readonly name: "XIRawKeyRelease";
}

interface UnparsedEvent extends X11Event {
  readonly name: "XIEnter" | "XILeave" | "XIFocusOut" | "XIDeviceChanged" | "XIHierarchyChanged";
}

export type HostEvent = DeviceEvent | RawEvent | UnparsedEvent | WindowEvent | XkbEvent;

/** Reads the fields of an xXIEnterEvent that the package leaves unparsed. */
export function crossingOf({ rawData }: UnparsedEvent): { mode: number; wid: number } {
  const view = new DataView(rawData.buffer, rawData.byteOffset, rawData.byteLength);
  return { mode: view.getUint8(18), wid: view.getUint32(24, true) };
}

export interface XiDevice {
  readonly deviceId: number;
  readonly use: number;
  readonly enabled: number;
  readonly classes: readonly {
    readonly type: number;
    /** A scroll class names its valuator by this number. */
    readonly number?: number;
    readonly value?: number;
    readonly scrollType?: number;
    /** The change in the valuator that counts as one notch. */
    readonly increment?: number;
  }[];
}

/** A master device is left out, because it keeps the classes of a slave that has been unplugged. */
export const isTouchDevice = ({ use, enabled, classes }: XiDevice): boolean =>
  use === SLAVE_POINTER && enabled !== 0 && classes.some(({ type }) => type === DeviceClass.touch);

export interface XInput {
  readonly xi2: { readonly majorVersion: number; readonly minorVersion: number } | null;
  XIQueryDevice(device: number, callback: X11Callback<XiDevice[]>): void;
  XISelectEvents(window: number, masks: { deviceId: number; mask: string[] }[]): void;
}

/** Rejects with UNSUPPORTED unless the server has XInput 2.2, the first version with touch. */
export async function loadXInput(connection: X11Connection, display: string): Promise<XInput> {
  const xinput = await connection.optionalExtension<XInput>("xinput");
  const { majorVersion = 0, minorVersion = 0 } = xinput?.xi2 ?? {};
  if (xinput && (majorVersion > 2 || (majorVersion === 2 && minorVersion >= 2))) return xinput;
  throw new TsinputError("UNSUPPORTED", `The X display ${display} lacks the extension XInput 2.2.`);
}

export function selectInput(xinput: XInput, window: number): void {
  xinput.XISelectEvents(window, [
    { deviceId: ALL_MASTER_DEVICES, mask: WINDOW_EVENTS },
    // A grab of one physical pointer causes a leave event only for that device.
    { deviceId: ALL_DEVICES, mask: ["HierarchyChanged", "Leave"] },
  ]);
}
