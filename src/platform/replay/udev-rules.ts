// Computes the properties and axis corrections that udev would give a recorded device, following
// the rules and hwdb lookups of systemd, libinput and libwacom.
import type { Axis, DeviceDescription } from "../../recording/index.js";
import { ABS, BUS, EV, queryHardwareDatabase, type UdevProperties } from "../../system/index.js";
import { classify } from "./classify.js";
import type { ReplayedDescription } from "./overrides.js";

const POSITION_AXES = [ABS.X, ABS.Y, ABS.MT_POSITION_X, ABS.MT_POSITION_Y];
const BUS_NAMES = new Map<number, string>([
  [BUS.USB, "usb"],
  [BUS.BLUETOOTH, "bluetooth"],
  [BUS.I8042, "i8042"],
  [BUS.RMI, "rmi"],
]);
const MODALIAS_PARTS = {
  k: EV.KEY,
  r: EV.REL,
  a: EV.ABS,
  m: EV.MSC,
  l: EV.LED,
  s: EV.SND,
  f: EV.FF,
  w: EV.SW,
};
/** A modalias leaves out the keys before this one. */
const KEY_MUTE = 113;

const hex = (value: number, digits = 0): string => value.toString(16).padStart(digits, "0");
const lookUp = (key: string): UdevProperties => queryHardwareDatabase(key) ?? {};

/** Returns the device's modalias as the kernel's input core writes it. */
function modaliasOf({ bus, vendor, product, version, codes }: DeviceDescription): string {
  const id = (value: number): string => hex(value, 4).toUpperCase();
  const list = (values: Iterable<number>): string =>
    [...values]
      .sort((a, b) => a - b)
      .map((value) => `${hex(value).toUpperCase()},`)
      .join("");
  const parts = Object.entries(MODALIAS_PARTS).map(
    ([letter, type]) =>
      letter +
      list([...(codes.get(type) ?? [])].filter((code) => type !== EV.KEY || code >= KEY_MUTE)),
  );
  const types = list(new Set([EV.SYN, ...codes.keys()]));
  return `input:b${id(bus)}v${id(vendor)}p${id(product)}e${id(version)}-e${types}${parts.join("")}`;
}

function axisCorrection(properties: UdevProperties, code: number): string[] | undefined {
  const digits = hex(code, 2);
  return (
    properties[`EVDEV_ABS_${digits.toUpperCase()}`] ?? properties[`EVDEV_ABS_${digits}`]
  )?.split(":");
}

/** Applies the hwdb's EVDEV_ABS_NN=min:max:resolution:fuzz:flat. An empty field changes nothing. */
function correctAxes(axes: DeviceDescription["axes"], properties: UdevProperties): void {
  const fields = ["minimum", "maximum", "resolution", "fuzz", "flat"] as const;
  for (const [code, axis] of axes) {
    const values = axisCorrection(properties, code);
    for (const [index, field] of fields.entries()) {
      if (values?.[index]) axis[field] = Number(values[index]);
    }
  }
}

/** udev trims an attribute's trailing spaces, and replaces characters that are unsafe in a shell. */
export const udevName = ({ name }: DeviceDescription): string =>
  name.trimEnd().replace(/[^\w#+\-.:=@/ $%?,\P{ASCII}]/gu, "_");

function deriveProperties(device: DeviceDescription, dmi: string): Record<string, string> {
  const modalias = modaliasOf(device);
  const name = udevName(device);
  const properties = { ...lookUp(`evdev:${modalias}`), ...lookUp(`evdev:name:${name}:${dmi}`) };
  // A recording with udev properties has axes that udev has already corrected.
  if (!device.udev) correctAxes(device.axes, properties);
  Object.assign(properties, classify(device), lookUp(`id-input:modalias:${modalias}`));
  if (!/ (Consumer Control|System Control|Keyboard)$/.test(name)) {
    Object.assign(properties, lookUp(`libwacom:name:${name}:${modalias}`));
    if (properties.ID_INPUT_JOYSTICK === "0") delete properties.ID_INPUT_JOYSTICK;
  }

  const bus = BUS_NAMES.get(device.bus);
  const model = `${bus ?? ""}:v${hex(device.vendor, 4)}p${hex(device.product, 4)}:name:${name}:`;
  if (bus && properties.ID_INPUT_MOUSE) {
    Object.assign(
      properties,
      lookUp(bus === "i8042" ? `mouse:ps2::name:${name}:` : `mouse:${model}`),
    );
  }
  if (bus && properties.ID_INPUT_TOUCHPAD) Object.assign(properties, lookUp(`touchpad:${model}`));
  return properties;
}

interface UdevView {
  readonly properties: UdevProperties;
  readonly parentProperties: UdevProperties;
  /** The axes as the kernel would report them after udev's rules have run. */
  readonly axes: ReadonlyMap<number, Axis>;
  /** A phrase that says how the recorded tags differ from the derived ones, if they do. */
  readonly mismatch: string | undefined;
}

export function applyUdevRules(recorded: ReplayedDescription, dmi: string): UdevView {
  const device = { ...recorded, axes: structuredClone(recorded.axes) };
  const { name, bus, vendor, product, version, axes, udev = {} } = device;
  const derived = deriveProperties(device, dmi);
  // A recorder writes all of these properties, so one that is missing must not be derived.
  const isRecorded = (key: string): boolean =>
    "ID_INPUT" in udev && /^(ID_INPUT|MOUSE_DPI)/.test(key);
  const remaining = Object.entries(derived).filter(
    ([key, value]) => value !== "" && !isRecorded(key),
  );
  const properties = { ...Object.fromEntries(remaining), ...udev };
  const tagsOf = (all: UdevProperties): string =>
    Object.keys(all)
      .filter((key) => key.startsWith("ID_INPUT_") && all[key] === "1")
      .sort()
      .join(" ") || "nothing";
  const [recordedTags, derivedTags] = [tagsOf(properties), tagsOf(derived)];
  const mismatch =
    recordedTags === derivedTags
      ? undefined
      : `it was recorded as ${recordedTags}, which applies, but its capabilities suggest ${derivedTags}`;

  const given = recorded.overrides?.udev ?? {};
  correctAxes(axes, given);
  const { ID_INPUT_TOUCHPAD, ID_INPUT_TOUCHSCREEN } = { ...properties, ...given };
  const isTouch = ID_INPUT_TOUCHPAD === "1" || ID_INPUT_TOUCHSCREEN === "1";
  for (const [code, axis] of axes) {
    // libinput takes over the smoothing of touch positions from the kernel.
    const takenOver = isTouch && POSITION_AXES.includes(code as never);
    const fuzzProperty = `LIBINPUT_FUZZ_${hex(code, 2)}`;
    const fuzzIsGiven = Boolean(axisCorrection(given, code)?.[3]);
    if (takenOver && fuzzIsGiven) properties[fuzzProperty] = String(axis.fuzz);
    else if (takenOver && axis.fuzz > 0) properties[fuzzProperty] ??= String(axis.fuzz);
    // Any other fuzz matters only to tablets, and is trusted only if udev's properties were
    // recorded.
    if (takenOver || !(device.udev || fuzzIsGiven)) axis.fuzz = 0;
  }
  const PRODUCT = [bus, vendor, product, version].map((id) => hex(id)).join("/");
  const overridden = Object.entries({ ...properties, ...given }).filter(
    ([key]) => given[key] !== "",
  );
  return {
    properties: Object.fromEntries(overridden),
    parentProperties: { NAME: `"${name}"`, PRODUCT },
    axes,
    mismatch,
  };
}
