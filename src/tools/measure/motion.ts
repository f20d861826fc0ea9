// Measures a device from its motion: a touchpad's size, its jitter, and the rate of its reports.
import type { Axis } from "../../recording/index.js";
import { ABS } from "../../system/index.js";
import { table } from "../table.js";
import { axisEntry, mouseEntry, type Report, type Subject } from "./entries.js";
import { motionTimes, quantiles, touchesOf } from "./samples.js";

export interface SizeMm {
  readonly width: number;
  readonly height: number;
}

/** An axis of the position, and each touch's values of it. */
interface Position {
  readonly name: string;
  readonly code: number;
  readonly axis: Axis;
  readonly touches: readonly (readonly number[])[];
}

/** Touches that span less than this fraction of the stated range did not go round the edges. */
const ROUND_THE_EDGES = 0.6;
/** Jitter is motion that turns back within this many millimetres. */
const JITTER_MM = 0.5;
const FEWEST_SAMPLES = 8;
/** Frames that are further apart than this many microseconds are not of one motion. */
const LONGEST_INTERVAL = 100_000;
const USB_RATES = [125, 250, 500, 1000, 2000, 4000, 8000];

function positionsOf({ device }: Subject): [x: Position, y: Position] | undefined {
  const codes = device.axes.has(ABS.MT_POSITION_X)
    ? [ABS.MT_POSITION_X, ABS.MT_POSITION_Y]
    : [ABS.X, ABS.Y];
  const [x, y] = codes.flatMap((code, index) => {
    const axis = device.axes.get(code);
    const touches = touchesOf(device, [code]).map(({ values }) => values[0] ?? []);
    return axis && touches.length > 0
      ? [{ name: index === 0 ? "x" : "y", code, axis, touches }]
      : [];
  });
  return x && y && [x, y];
}

export function measureTouchpadSize(subject: Subject, size: SizeMm | undefined): Report {
  const positions = positionsOf(subject);
  if (!positions) return { lacks: "has no touch" };
  const measured = positions.map(({ name, axis, touches }) => {
    const seen = quantiles(touches.flat());
    const [low, high] = [seen(0), seen(1)];
    return { name, axis, low, high, span: (high - low) / (axis.maximum - axis.minimum) };
  });
  const wentRound = measured.every(({ span }) => span >= ROUND_THE_EDGES);
  const lengths = [size?.width, size?.height];
  const [x = "", y = ""] = measured.map(({ axis, low, high }, index) => {
    const [minimum, maximum] = wentRound ? [low, high] : [axis.minimum, axis.maximum];
    const length = lengths[index];
    const resolution =
      length === undefined
        ? axis.resolution
        : Math.max(1, Math.round((maximum - minimum) / length));
    return `${minimum}:${maximum}${resolution > 0 ? `:${resolution}` : ""}`;
  });
  const rows = measured.map(({ name, axis: { minimum, maximum, resolution }, low, high, span }) => [
    name,
    `${minimum} to ${maximum}`,
    `${low} to ${high} (${Math.round(100 * span)}%)`,
    resolution > 0 ? `${resolution} per mm` : "none",
    resolution > 0 ? `${((maximum - minimum) / resolution).toFixed(1)} mm` : "unknown",
  ]);
  return [
    ...table([["AXIS", "STATED", "TOUCHED", "RESOLUTION", "LENGTH"], ...rows], "  "),
    "",
    wentRound
      ? "The entry below takes the touched range for the whole touchpad."
      : "The entry below keeps the stated range. To measure that, move a finger along all four edges.",
    ...(size
      ? []
      : [
          "To correct the resolution, measure the touchpad with a ruler and give --size WIDTHxHEIGHT.",
        ]),
    ...axisEntry(subject, x, y),
  ];
}

/** Returns how far a touch went between two turns, wherever that was too little to be meant. */
function jitterOf({ axis, touches }: Position): number[] {
  // An axis without a resolution is taken to be 100 mm long.
  const limit = JITTER_MM * (axis.resolution || (axis.maximum - axis.minimum) / 100);
  return touches.flatMap((values) => {
    const distinct = values.filter((value, at) => value !== values[at - 1]);
    const turns = distinct.filter(
      (value, at) =>
        (value - (distinct[at - 1] ?? value)) * ((distinct[at + 1] ?? value) - value) < 0,
    );
    const swings = turns.slice(1).map((value, at) => Math.abs(value - (turns[at] ?? value)));
    return swings.filter((swing) => swing <= Math.max(1, limit));
  });
}

export function measureFuzz(subject: Subject): Report {
  const positions = positionsOf(subject);
  if (!positions) return { lacks: "has no touch" };
  const measured = positions.map((position) => {
    const { name, code, axis } = position;
    const property =
      subject.device.properties[`LIBINPUT_FUZZ_${code.toString(16).padStart(2, "0")}`];
    const current = property === undefined ? axis.fuzz : Number(property) || 0;
    const jitter = jitterOf(position);
    const amount = jitter.length >= FEWEST_SAMPLES ? quantiles(jitter)(0.95) : undefined;
    return { name, current, swings: jitter.length, amount };
  });
  const rows = measured.map(({ name, current, swings, amount }) => [
    name,
    String(current),
    String(swings),
    amount === undefined ? "none" : `up to ${amount} units`,
  ]);
  const [x = "", y = ""] = measured.map(({ amount, current }) => `:::${amount ?? current}`);
  return [
    ...table([["AXIS", "FUZZ", "SWINGS", "JITTER"], ...rows], "  "),
    "",
    measured.some(({ amount }) => amount !== undefined)
      ? "The entry below hides 95% of the jitter."
      : "There is no jitter, so the entry below keeps the fuzz. Hold a finger still to measure it.",
    ...axisEntry(subject, x, y),
  ];
}

export function measureReportRate(subject: Subject): Report {
  const times = motionTimes(subject.device);
  const intervals = times
    .slice(1)
    .map((time, at) => time - (times[at] ?? time))
    .filter((interval) => interval > 0 && interval <= LONGEST_INTERVAL);
  if (intervals.length < FEWEST_SAMPLES) return { lacks: "has too little motion" };
  const interval = quantiles(intervals);
  const milliseconds = (fraction: number): string => (interval(fraction) / 1000).toFixed(3);
  const { ID_INPUT_MOUSE, MOUSE_DPI } = subject.device.properties;
  // A mouse that moves slowly skips reports, so its shorter intervals show its rate.
  const measured = 1e6 / interval(ID_INPUT_MOUSE === "1" ? 0.25 : 0.5);
  const rate = USB_RATES.find((it) => Math.abs(measured / it - 1) < 0.05) ?? Math.round(measured);
  const lines = [
    `It reports at ${rate} Hz, by ${intervals.length} intervals between frames of motion.`,
    `Their median is ${milliseconds(0.5)} ms, and 90% are from ${milliseconds(0.05)} to ${milliseconds(0.95)} ms.`,
    "",
  ];
  if (ID_INPUT_MOUSE !== "1")
    return [...lines, "Only a mouse has an entry for its rate, so there is nothing to paste."];
  const known = /\*(\d+)/.exec(MOUSE_DPI ?? "") ?? /^(\d+)/.exec(MOUSE_DPI ?? "");
  return [
    ...lines,
    known
      ? "The entry below keeps the mouse's resolution."
      : "The entry below has libinput's default of 1000 DPI. Put in the mouse's own if you know it.",
    ...mouseEntry(subject, `MOUSE_DPI=${known?.[1] ?? "1000"}@${rate}`),
  ];
}
