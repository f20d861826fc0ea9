// The lines of libinput's log that mean by themselves that it ignored or changed input. They are
// matched in the wordings of libinput 1.22 to 1.31.

export type Cause =
  "palm" | "thumb" | "typing" | "debounce" | "jump" | "tap" | "switch" | "pen" | "device";

export interface Explanation {
  readonly cause: Cause;
  readonly text: string;
}

/** A pattern, and the explanation in which $1 and $2 stand for its groups. */
type Rule = readonly [pattern: RegExp, cause: Cause, text: string];

const palm = (kind: string, cause: Cause, why: string): Rule => [
  new RegExp(`^palm: touch (\\d+) .*palm detected \\(${kind}\\)`),
  cause,
  `Touch $1 is ignored, because ${why}.`,
];
const released = (kind: string, cause: Cause, why: string): Rule => [
  new RegExp(`^palm: touch (\\d+) (?:released|is no longer palm), ${kind}`),
  cause,
  `Touch $1 counts again, because ${why}.`,
];

const RULES: readonly Rule[] = [
  palm("edge", "palm", "it began at the touchpad's edge"),
  palm("pressure", "palm", "it presses harder than AttrPalmPressureThreshold"),
  palm("touch size", "palm", "it is larger than AttrPalmSizeThreshold"),
  palm("tool-palm", "palm", "the firmware calls it a palm"),
  palm("trackpoint", "palm", "the trackpoint is in use (--disable-dwtp allows it)"),
  palm("arbitration", "pen", "a pen is near"),
  palm("typing", "typing", "it began during typing (--disable-dwt allows it)"),
  released("out of edge zone", "palm", "it left the edge"),
  released("multiple fingers", "palm", "another finger is down"),
  released("timeout after trackpoint", "palm", "the trackpoint is at rest"),
  released("timeout after typing", "typing", "the typing has stopped"),
  [/^palm: touch (\d+): palm-tap/, "palm", "Touch $1 cannot tap, because it is at the edge."],
  [
    /^thumb: touch (\d+), \w+ → THUMB_STATE_(?:REVIVED_)?JAILED/,
    "thumb",
    "Touch $1 does not move the pointer, because it rests where a thumb does.",
  ],
  [
    /^thumb: touch (\d+), \w+ → THUMB_STATE_(?:SUPPRESSED|DEAD)/,
    "thumb",
    "Touch $1 is ignored, because its place, pressure, size or speed is a thumb's.",
  ],
  [
    /^thumb: touch (\d+), THUMB_STATE_(?:\w*JAILED|SUPPRESSED) → THUMB_STATE_(?:FINGER|REVIVED)$/,
    "thumb",
    "Touch $1 counts as a finger again.",
  ],
  [
    /Touch jump detected/,
    "jump",
    "A touch moved faster than a finger can, so that motion is discarded.",
  ],
  [
    /log rate limit exceeded/,
    "device",
    "libinput stops logging the line above here, so more of the same may follow unseen.",
  ],
  [
    /nabling spurious button debouncing/,
    "debounce",
    "A button lost contact while it was held, so releases are delayed from now on.",
  ],
  [/^lid: suspending/, "switch", "The touchpad is off, because the lid is closed."],
  [/^lid: resume/, "switch", "The touchpad is on again, because the lid is open."],
  [/^tablet-mode: suspending/, "switch", "The device is off, because of tablet mode."],
  [/^tablet-mode: resum/, "switch", "The device is on again, because tablet mode has ended."],
  [/dropping events due to touch arbitration/, "pen", "Touches are ignored while a pen is near."],
  [
    /forcing proximity (?:out )?after timeout/,
    "pen",
    "The pen counts as lifted away, because it has sent nothing for a while.",
  ],
  [
    /Pressure offset (?:of \S+ )?detected/,
    "pen",
    "The pen has pressure while it hovers, so that much is subtracted.",
  ],
  [
    /^hysteresis enabled/,
    "device",
    "The smallest motions are ignored, to hide the touchpad's jitter.",
  ],
  [
    /assuming a size of (\d+)x(\d+)mm/,
    "device",
    "The touchpad has no resolution, so libinput takes it to be $1×$2 mm.",
  ],
  [/^quirks: disabling (\w+) \(null\)/, "device", "A quirk drops all $1 events."],
  [/^quirks: disabling EV_\w+ (\w+)/, "device", "A quirk drops $1."],
  [
    /Axis (\w+) value (-?\d+) is outside expected range/,
    "device",
    "Axis $1 has the value $2, which is outside the range that the device states.",
  ],
  [/kernel bug: (.*?)\.?(?:\s+See .*)?$/s, "device", "libinput reports a kernel bug: $1."],
];

/** Explains a line of libinput's log, which has no prefix for its device. */
export function explainMessage(message: string): Explanation | undefined {
  for (const [pattern, cause, text] of RULES) {
    const groups = pattern.exec(message);
    if (groups)
      return { cause, text: text.replace(/\$(\d)/g, (_, index: string) => groups[+index] ?? "") };
  }
  return undefined;
}
