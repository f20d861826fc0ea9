// Maps every setting to its libinput_device_config_* or libinput_tablet_tool_config_* functions.
import type { AccelCurve, DeviceSettings, Matrix, SettingName } from "../../events/index.js";
import { BTN, KEY } from "../../system/index.js";
import { libinput } from "./addon.js";
import {
  choice,
  config,
  CONFIG,
  inMask,
  integer,
  isBetween,
  offers,
  oneOf,
  Status,
  toggle,
  wholeNumber,
  type Setting,
  type SettingTarget,
  type Since,
} from "./setting.js";

type Value<Name extends SettingName> = Required<DeviceSettings>[Name];

const TOOL_CONFIG = "libinput_tablet_tool_config_";
const V1_21: Since = ["1.21", `${CONFIG}dwtp_is_available`];
const V1_23: Since = ["1.23", `${CONFIG}accel_apply`];
const V1_26: Since = ["1.26", `${CONFIG}click_set_clickfinger_button_map`];
const V1_27: Since = ["1.27", `${CONFIG}area_has_rectangle`];
const V1_28: Since = ["1.28", `${CONFIG}3fg_drag_get_finger_count`];
const V1_29: Since = ["1.29", `${TOOL_CONFIG}eraser_button_set_mode`];
const V1_31: Since = ["1.31", `${CONFIG}dwt_set_timeout`];

const PROFILES = { adaptive: 2, flat: 1, custom: 4 };
const SCROLL_METHODS = { none: 0, "two-finger": 1, edge: 2, button: 4 };
const CLICK_METHODS = { none: 0, "button-areas": 1, clickfinger: 2 };
const BUTTON_MAPS = { lrm: 0, lmr: 1 };
/** These are in the order of `enum libinput_config_accel_type`. */
const CURVE_KINDS = ["fallback", "motion", "scroll"] as const;
const CORNERS = ["x1", "y1", "x2", "y2"] as const;

const hasTapping = offers("tap_get_finger_count");
const hasButtonScroll = offers("scroll_get_methods", SCROLL_METHODS.button);
const hasCalibration = offers("calibration_has_matrix");
const isTablet = (target: SettingTarget): boolean => target.isTablet;

/** Returns the fields of an unchecked value, which has none unless it is an object. */
const fieldsOf = (value: unknown): Record<string, unknown> =>
  typeof value === "object" ? { ...value } : {};
const isSpan = (low: unknown, high: unknown): boolean =>
  isBetween(low, 0, 1) && isBetween(high, 0, 1) && low < high;

function isCurve(value: unknown): boolean {
  const { step, points } = fieldsOf(value);
  return (
    isBetween(step, Number.MIN_VALUE, 10_000) &&
    Array.isArray(points) &&
    isBetween(points.length, 2, 64) &&
    points.every((point) => isBetween(point, 0, 10_000))
  );
}

function applyCurves(
  { address }: SettingTarget,
  curves: Partial<Record<string, AccelCurve>>,
): number {
  const accel = libinput.pointer("libinput_config_accel_create", PROFILES.custom);
  try {
    for (const [number, kind] of CURVE_KINDS.entries()) {
      const curve = curves[kind];
      if (!curve) continue;
      const points = Float64Array.from(curve.points);
      const status = libinput.int(
        "libinput_config_accel_set_points",
        accel,
        number,
        { double: curve.step },
        BigInt(points.length),
        points,
      );
      if (status !== Status.SUCCESS) return status;
    }
    return libinput.int(`${CONFIG}accel_apply`, address, accel);
  } finally {
    libinput.void("libinput_config_accel_destroy", accel);
  }
}

function readMatrix(name: string, { address }: SettingTarget): Matrix {
  const matrix = new Float32Array(6);
  libinput.int(CONFIG + name, address, matrix);
  return [...matrix] as unknown as Matrix;
}

/** Configures every tool. One without the feature is skipped, since the next tool may have it. */
function setOnTools(
  { tools }: SettingTarget,
  name: string,
  ...args: (number | { double: number })[]
): number {
  const statuses = tools.map((tool) => libinput.int(TOOL_CONFIG + name, tool, ...args));
  return statuses.includes(Status.INVALID) ? Status.INVALID : Status.SUCCESS;
}

/**
 * Wraps a setting that changes what the buttons do. libinput aborts, or loses a button for good, if
 * that happens between a press and its debounced release. So once a button has been used, the
 * value is only stored, and reaches libinput when the device is reopened.
 */
function changesButtons<Value>(
  setting: Setting<Value>,
  isValid: (target: SettingTarget, value: Value) => boolean = () => true,
): Setting<Value> {
  return {
    ...setting,
    prefersStored: true,
    set(target, value) {
      const hasButtons = target.isMouse || target.isTouchpad;
      if (!hasButtons || !target.state.buttonsUsed) return setting.set(target, value);
      if (!isValid(target, value)) return Status.INVALID;
      if (value !== setting.get?.(target)) target.reopen ??= "when no button is down";
      return Status.SUCCESS;
    },
  };
}

const leftHanded = changesButtons(toggle("left_handed_*", offers("left_handed_is_available")));
const scrollMethod = choice(
  "scroll_*_method",
  offers("scroll_get_methods"),
  SCROLL_METHODS,
  inMask("scroll_get_methods"),
);
const buttonScrollMethod = changesButtons(scrollMethod);
const sendEvents = choice(
  "send_events_*_mode",
  offers("send_events_get_modes"),
  { enabled: 0, disabled: 1, "disabled-on-external-mouse": 2 },
  inMask("send_events_get_modes"),
);

/** These settings belong to a tool, so they are applied to each tool that comes into proximity. */
export const TOOL_SETTINGS = ["pressureRange", "eraserButton", "eraserButtonMode"] as const;

/** Settings are applied in this order, so curves follow the profile and disabling comes last. */
export const SETTINGS: { readonly [Name in SettingName]: Setting<Value<Name>> } = {
  accelProfile: choice(
    "accel_*_profile",
    offers("accel_get_profiles"),
    PROFILES,
    inMask("accel_get_profiles"),
    { custom: V1_23 },
  ),
  accelSpeed: {
    expects: "a number from -1 to 1",
    accepts: (value) => isBetween(value, -1, 1),
    available: offers("accel_is_available"),
    get: ({ address }) => libinput.double(`${CONFIG}accel_get_speed`, address),
    getDefault: ({ address }) => libinput.double(`${CONFIG}accel_get_default_speed`, address),
    set: ({ address }, double) => libinput.int(`${CONFIG}accel_set_speed`, address, { double }),
  },
  accelCurves: {
    since: V1_23,
    expects:
      "fallback, motion or scroll curves, each with a step above 0 and 2 to 64 points, all at most 10000",
    accepts: (value) =>
      typeof value === "object" &&
      value !== null &&
      Object.entries(value).every(
        ([kind, curve]) => oneOf(CURVE_KINDS).accepts(kind) && isCurve(curve),
      ),
    available: offers("accel_get_profiles", PROFILES.custom),
    getDefault: () => ({}),
    set: applyCurves,
  },
  leftHanded: {
    ...leftHanded,
    // For a mouse, mouse-emulation.ts implements the stored value.
    set: (target, value) => (target.isMouse ? Status.SUCCESS : leftHanded.set(target, value)),
  },
  naturalScroll: toggle("scroll_*_natural_scroll_enabled", offers("scroll_has_natural_scroll")),
  middleEmulation: changesButtons(
    toggle("middle_emulation_*_enabled", offers("middle_emulation_is_available")),
  ),
  scrollMethod: {
    ...buttonScrollMethod,
    set: (target, value) => (target.isMouse ? buttonScrollMethod : scrollMethod).set(target, value),
  },
  scrollButton: changesButtons(
    integer("scroll_*_button", hasButtonScroll, 0, KEY.MAX),
    ({ address }, code) =>
      code === 0 || libinput.int("libinput_device_pointer_has_button", address, code) === 1,
  ),
  scrollButtonLock: changesButtons(toggle("scroll_*_button_lock", hasButtonScroll)),
  rotation: integer("rotation_*_angle", offers("rotation_is_available"), 0, 359),

  tap: toggle("tap_*_enabled", hasTapping),
  tapButtonMap: choice("tap_*_button_map", hasTapping, BUTTON_MAPS),
  tapDrag: toggle("tap_*_drag_enabled", hasTapping),
  tapDragLock: choice(
    "tap_*_drag_lock_enabled",
    hasTapping,
    { off: 0, timeout: 1, sticky: 2 },
    undefined,
    { sticky: V1_27 },
  ),
  multiFingerDrag: {
    since: V1_28,
    ...choice(
      "3fg_drag_*_enabled",
      (target) => config("3fg_drag_get_finger_count", target) >= 3,
      { off: 0, "three-finger": 1, "four-finger": 2 },
      (target, number) => config("3fg_drag_get_finger_count", target) >= number + 2,
    ),
  },
  clickMethod: choice(
    "click_*_method",
    offers("click_get_methods"),
    CLICK_METHODS,
    inMask("click_get_methods"),
  ),
  clickfingerButtonMap: {
    since: V1_26,
    ...choice(
      "click_*_clickfinger_button_map",
      offers("click_get_methods", CLICK_METHODS.clickfinger),
      BUTTON_MAPS,
    ),
  },
  disableWhileTyping: toggle("dwt_*_enabled", offers("dwt_is_available")),
  disableWhileTypingTimeout: {
    since: V1_31,
    ...integer("dwt_*_timeout", offers("dwt_is_available"), 100, 5000),
  },
  disableWhileTrackpointing: {
    since: V1_21,
    ...toggle("dwtp_*_enabled", offers("dwtp_is_available")),
  },
  disableWhileTrackpointingTimeout: {
    since: V1_31,
    ...integer("dwtp_*_timeout", offers("dwtp_is_available"), 100, 5000),
  },

  calibration: {
    expects: "six numbers",
    accepts: (value) =>
      Array.isArray(value) && value.length === 6 && value.every((it) => isBetween(it, -1e6, 1e6)),
    available: hasCalibration,
    get: (target) => readMatrix("calibration_get_matrix", target),
    getDefault: (target) => readMatrix("calibration_get_default_matrix", target),
    set: ({ address }, matrix) =>
      libinput.int(`${CONFIG}calibration_set_matrix`, address, Float32Array.from(matrix)),
  },
  output: {
    expects: "an output's name, or null",
    accepts: (value) => value === null || typeof value === "string",
    available: (target) => target.isTablet || hasCalibration(target),
    getDefault: ({ address }) => libinput.text("libinput_device_get_output_name", address),
    set: () => Status.SUCCESS,
  },

  area: {
    since: V1_27,
    expects: "x1 below x2 and y1 below y2, all from 0 to 1",
    accepts: (value) =>
      isSpan(fieldsOf(value).x1, fieldsOf(value).x2) &&
      isSpan(fieldsOf(value).y1, fieldsOf(value).y2),
    available: offers("area_has_rectangle"),
    get: ({ address }) => libinput.doubles(`${CONFIG}area_get_rectangle`, CORNERS, address),
    getDefault: ({ address }) =>
      libinput.doubles(`${CONFIG}area_get_default_rectangle`, CORNERS, address),
    set: ({ address }, area) =>
      libinput.int(
        `${CONFIG}area_set_rectangle`,
        address,
        Float64Array.from(CORNERS, (it) => area[it]),
      ),
  },
  pressureRange: {
    since: V1_26,
    expects: "a minimum below a maximum, both from 0 to 1",
    accepts: (value) => isSpan(fieldsOf(value).minimum, fieldsOf(value).maximum),
    available: isTablet,
    getDefault: () => ({ minimum: 0, maximum: 1 }),
    set: (target, { minimum, maximum }) =>
      setOnTools(target, "pressure_range_set", { double: minimum }, { double: maximum }),
  },
  eraserButton: {
    since: V1_29,
    ...wholeNumber(BTN.MISC, KEY.MAX),
    available: isTablet,
    getDefault: ({ tools: [tool] }) =>
      tool === undefined
        ? BTN.STYLUS2
        : libinput.int(`${TOOL_CONFIG}eraser_button_get_default_button`, tool),
    set: (target, code) => setOnTools(target, "eraser_button_set_button", code),
  },
  eraserButtonMode: {
    since: V1_29,
    ...oneOf(["default", "button"]),
    available: isTablet,
    getDefault: () => "default",
    set: (target, mode) => setOnTools(target, "eraser_button_set_mode", Number(mode === "button")),
  },

  sendEvents: {
    ...sendEvents,
    prefersStored: true,
    set(target, mode) {
      if (mode === "disabled" || sendEvents.get?.(target) !== "disabled") {
        const ignored = mode === "disabled-on-external-mouse" && target.ignoresExternalMice;
        return sendEvents.set(target, ignored ? "enabled" : mode);
      }
      // libinput would resume with the tool, fingers and switches that it saw last.
      target.reopen = "now";
      return Status.SUCCESS;
    },
  },
};
