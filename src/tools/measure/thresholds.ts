// Measures the pressure or the size of touches, and proposes libinput's thresholds for them.
import { ABS, EV } from "../../system/index.js";
import { table } from "../table.js";
import { quirkEntry, type Report, type Subject } from "./entries.js";
import { quantiles, touchesOf } from "./samples.js";

interface Thresholds {
  /** A touch begins at `down`, and ends below `up`. */
  readonly range: readonly [down: number, up: number] | undefined;
  readonly palm: number | undefined;
}

interface Quantity {
  readonly noun: string;
  /** A touch begins by the least of these axes, and is a palm by the greatest. */
  readonly axes: readonly number[];
  readonly rangeQuirk: string;
  readonly palmQuirk: string;
  /** What libinput uses without those quirks. */
  readonly defaults: Thresholds;
}

interface Summary {
  readonly start: number;
  readonly frames: number;
  readonly least: number;
  readonly median: number;
  readonly peak: number;
}

const SHOWN_TOUCHES = 20;
/** Touches whose peak is this many times that of all lighter ones are taken for palms. */
const PALM_GAP = 1.7;
/** Touches whose median is below this fraction of the usual one are taken for noise. */
const NOISE = 0.25;
/** The proposed thresholds, as fractions of the lightest finger's median. */
const [DOWN, UP] = [0.6, 0.5];

function currentThresholds({ quirks }: Subject, quantity: Quantity): Thresholds {
  const numbersOf = (wanted: string): number[] =>
    quirks
      .findLast(({ name }) => name === wanted)
      ?.value.split(":")
      .map(Number) ?? [];
  const [down, up] = numbersOf(quantity.rangeQuirk);
  const [palm = quantity.defaults.palm] = numbersOf(quantity.palmQuirk);
  const range =
    down === undefined || up === undefined ? quantity.defaults.range : ([down, up] as const);
  // A quirk of zero turns the detection off.
  return { range: range?.[0] === 0 ? undefined : range, palm: palm === 0 ? undefined : palm };
}

function summarize({ device }: Subject, axes: readonly number[]): Summary[] {
  return touchesOf(device, axes).flatMap(({ start, values: [first = [], second = first] }) => {
    const smaller = quantiles(first.map((value, at) => Math.min(value, second[at] ?? value)));
    const peak = quantiles([...first, ...second])(1);
    return peak > 0
      ? [{ start, frames: first.length, least: smaller(0), median: smaller(0.5), peak }]
      : [];
  });
}

function verdict({ median, peak }: Summary, { range, palm }: Thresholds): string {
  if (palm !== undefined && peak > palm) return "palm";
  if (range && peak < range[0]) return "too light";
  return range && median < range[1] ? "cuts out" : "finger";
}

/** Returns the threshold between the fingers and the palms, if the touches fall into two groups. */
function palmThreshold(touches: readonly Summary[], { range }: Thresholds): number | undefined {
  const peaks = touches.map(({ peak }) => peak).sort((a, b) => b - a);
  // A gap above touches that are too light, or above a small minority, lies below the fingers.
  const gap = peaks.findIndex((peak, at) => {
    const lighter = peaks[at + 1];
    if (lighter === undefined || lighter < (range?.[0] ?? 1) || at + 1 > peaks.length / 2)
      return false;
    return peak >= PALM_GAP * lighter;
  });
  return gap < 0 ? undefined : Math.round(((peaks[gap] ?? 0) + (peaks[gap + 1] ?? 0)) / 2);
}

function measureThresholds(subject: Subject, quantity: Quantity): Report {
  const { noun, axes, rangeQuirk, palmQuirk } = quantity;
  const touches = summarize(subject, axes);
  if (touches.length === 0) return { lacks: `has no touch with a ${noun}` };
  const current = currentThresholds(subject, quantity);
  const rows = touches.slice(0, SHOWN_TOUCHES).map((touch) => {
    const { start, frames, least, median, peak } = touch;
    return [
      `${start.toFixed(3)} s`,
      ...[frames, least, median, peak].map(String),
      verdict(touch, current),
    ];
  });

  const between = palmThreshold(touches, current);
  const notPalms = touches.filter(({ peak }) => peak < (between ?? Infinity));
  const usual = quantiles(notPalms.map(({ median }) => median))(0.5);
  const fingers = notPalms.filter(({ median }) => median >= NOISE * usual);
  const kinds = [
    [fingers.length, "a finger"],
    [touches.length - notPalms.length, "a palm"],
    [notPalms.length - fingers.length, "noise"],
  ] as const;
  const counts = kinds.flatMap(([count, kind]) => (count > 0 ? [`${count} as ${kind}`] : []));
  const lightest = quantiles(fingers.map(({ median }) => median))(0);
  const heaviest = quantiles(fingers.map(({ peak }) => peak))(1);
  const down = Math.max(2, Math.round(DOWN * lightest));
  const up = Math.max(1, Math.min(down - 1, Math.round(UP * lightest)));
  const palm =
    between ?? (heaviest > (current.palm ?? Infinity) ? Math.ceil(1.2 * heaviest) : undefined);
  const { minimum = 0, maximum = 0 } = subject.device.axes.get(axes[0] ?? 0) ?? {};
  return [
    `The ${noun} axis runs from ${minimum} to ${maximum}.`,
    current.range
      ? `A touch now begins at ${current.range[0]} and ends below ${current.range[1]}.`
      : `libinput does not now use the ${noun} to begin or end a touch.`,
    ...(current.palm === undefined ? [] : [`Above ${current.palm} it is a palm.`]),
    "",
    ...table([["START", "FRAMES", "LEAST", "MEDIAN", "PEAK", "NOW"], ...rows], "  "),
    ...(touches.length > rows.length ? [`  (${touches.length - rows.length} more)`] : []),
    "",
    `The quirk below counts these touches: ${counts.join(", ")}.`,
    ...quirkEntry(subject, [
      `${rangeQuirk}=${down}:${up}`,
      ...(palm === undefined ? [] : [`${palmQuirk}=${palm}`]),
    ]),
  ];
}

export function measurePressure(subject: Subject): Report {
  const { axes } = subject.device;
  const code = [ABS.MT_PRESSURE, ABS.PRESSURE].find((it) => axes.has(it));
  const axis = axes.get(code ?? -1);
  if (code === undefined || !axis) return { lacks: "does not report pressure" };
  // These are libinput's defaults. It takes an axis with a resolution for a force, and ignores it.
  const at = (fraction: number): number =>
    Math.trunc(axis.minimum + fraction * (axis.maximum - axis.minimum));
  const isUsed = axis.resolution === 0;
  return measureThresholds(subject, {
    noun: "pressure",
    axes: [code],
    rangeQuirk: "AttrPressureRange",
    palmQuirk: "AttrPalmPressureThreshold",
    defaults: {
      range: isUsed ? [at(0.12), at(0.1)] : undefined,
      palm: isUsed && code === ABS.MT_PRESSURE ? 130 : undefined,
    },
  });
}

export function measureTouchSize(subject: Subject): Report {
  const { axes, events } = subject.device;
  if (!axes.has(ABS.MT_TOUCH_MAJOR)) return { lacks: "does not report the size of a touch" };
  const hasMinor = events
    .codes()
    .some(([type, code]) => type === EV.ABS && code === ABS.MT_TOUCH_MINOR);
  return measureThresholds(subject, {
    noun: "touch size",
    axes: [ABS.MT_TOUCH_MAJOR, ...(hasMinor ? [ABS.MT_TOUCH_MINOR] : [])],
    rangeQuirk: "AttrTouchSizeRange",
    palmQuirk: "AttrPalmSizeThreshold",
    defaults: { range: undefined, palm: undefined },
  });
}
