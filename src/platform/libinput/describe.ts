// Queries libinput for the description of a device or a tool. Call these inside the context's
// `call`.
import type {
  AbsoluteAxis,
  Capability,
  DeviceInfo,
  PadInfo,
  TabletTool,
} from "../../events/index.js";
import { ABS, BTN, codeRange, EV, KEY, libevdev, type UdevProperties } from "../../system/index.js";
import { libinput } from "./addon.js";
import { SWITCHES } from "./decoder.js";

/** These are in the order of `enum libinput_device_capability`. */
const CAPABILITIES = [
  "keyboard",
  "pointer",
  "touch",
  "tablet-tool",
  "tablet-pad",
  "gesture",
  "switch",
] as const;
/** These are in the order of `enum libinput_tablet_tool_type`. */
const TOOL_TYPES = [
  "unknown",
  "pen",
  "eraser",
  "brush",
  "pencil",
  "airbrush",
  "mouse",
  "lens",
  "totem",
] as const;
const TOOL_FEATURES = [
  "distance",
  "pressure",
  "tilt",
  "rotation",
  "slider",
  "wheel",
  "size",
] as const;
const TOOL_BUTTONS = [
  BTN.MISC,
  ...codeRange(BTN.LEFT, BTN.LEFT + 7),
  BTN.STYLUS3,
  BTN.TOUCH,
  BTN.STYLUS,
  BTN.STYLUS2,
];

type Description = Omit<DeviceInfo, "id" | "group" | "defaults" | "choices">;

function capabilitiesOf(query: (name: string, ...args: number[]) => number): Capability[] {
  const found: Capability[] = CAPABILITIES.filter(
    (_, number) => query("has_capability", number) === 1,
  );
  if (
    found.includes("keyboard") &&
    codeRange(KEY.Q, KEY.P).every((code) => query("keyboard_has_key", code) === 1)
  ) {
    found.push("alphanumeric");
  }
  if (query("config_tap_get_finger_count") > 0) found.push("touchpad");
  return found;
}

function describePad(address: bigint): PadInfo {
  const PAD = "libinput_device_tablet_pad_";
  const GROUP = "libinput_tablet_pad_mode_group_";
  const count = (control: string): number =>
    libinput.has(`${PAD}get_num_${control}s`)
      ? libinput.int(`${PAD}get_num_${control}s`, address)
      : 0;
  const modeGroups = codeRange(0, count("mode_group") - 1).map((index) => {
    const group = libinput.pointer(`${PAD}get_mode_group`, address, index);
    const members = (control: string): number[] =>
      codeRange(0, count(control) - 1).filter(
        (number) => libinput.int(`${GROUP}has_${control}`, group, number) !== 0,
      );
    const modes = libinput.int(`${GROUP}get_num_modes`, group);
    return {
      modes,
      buttons: members("button"),
      rings: members("ring"),
      strips: members("strip"),
      dials: members("dial"),
    };
  });
  return {
    buttons: count("button"),
    rings: count("ring"),
    strips: count("strip"),
    dials: count("dial"),
    modeGroups,
  };
}

function describeAxes(evdev: bigint): AbsoluteAxis[] {
  if (evdev === 0n || libevdev.int("libevdev_has_event_type", evdev, EV.ABS) === 0) return [];
  return codeRange(0, ABS.MAX)
    .filter((code) => libevdev.int("libevdev_has_event_code", evdev, EV.ABS, code) !== 0)
    .map((code) => {
      const get = (field: string): number => libevdev.int(`libevdev_get_abs_${field}`, evdev, code);
      return {
        code,
        minimum: get("minimum"),
        maximum: get("maximum"),
        resolution: get("resolution"),
      };
    });
}

/** Describes a libinput device. `parent` has the udev properties of its parent `inputN` device. */
export function describeDevice(
  address: bigint,
  evdev: bigint,
  node: string,
  parent: UdevProperties,
): Description {
  const query = (name: string, ...args: number[]): number =>
    libinput.int(`libinput_device_${name}`, address, ...args);
  const name = libinput.text("libinput_device_get_name", address) ?? "";
  const seat = libinput.pointer("libinput_device_get_seat", address);
  const capabilities = capabilitiesOf(query);
  const size = new Float64Array(2);
  const hasSize = libinput.int("libinput_device_get_size", address, size, size.subarray(1)) === 0;

  return {
    stableId: [parent.PRODUCT, name, capabilities.join("+"), parent.PHYS, parent.UNIQ]
      .join(":")
      .replaceAll('"', ""),
    name,
    node,
    seat: libinput.text("libinput_seat_get_physical_name", seat) ?? "",
    logicalSeat: libinput.text("libinput_seat_get_logical_name", seat) ?? "",
    bus: Number.parseInt(parent.PRODUCT ?? "0", 16),
    vendor: query("get_id_vendor"),
    product: query("get_id_product"),
    capabilities,
    sizeMm: hasSize ? { width: size[0] ?? 0, height: size[1] ?? 0 } : null,
    touchCount: capabilities.includes("touch") ? query("touch_get_touch_count") : 0,
    switches: capabilities.includes("switch")
      ? SWITCHES.filter((_, index) => query("switch_has_switch", index + 1) === 1)
      : [],
    pad: capabilities.includes("tablet-pad") ? describePad(address) : null,
    absoluteAxes: describeAxes(evdev),
  };
}

export function describeTool(address: bigint): TabletTool {
  const TOOL = "libinput_tablet_tool_";
  const unsigned = (name: string): number =>
    Number(BigInt.asUintN(64, libinput.pointer(TOOL + name, address)));
  return {
    type: TOOL_TYPES[libinput.int(`${TOOL}get_type`, address)] ?? "unknown",
    serial: unsigned("get_serial"),
    toolId: unsigned("get_tool_id"),
    name: libinput.has(`${TOOL}get_name`) ? libinput.text(`${TOOL}get_name`, address) : null,
    features: TOOL_FEATURES.filter(
      (feature) => libinput.int(`${TOOL}has_${feature}`, address) !== 0,
    ),
    buttons: TOOL_BUTTONS.filter((code) => libinput.int(`${TOOL}has_button`, address, code) !== 0),
  };
}
