// `tsinput measure`: measures each device of a recording that a measurement suits.
import path from "node:path";
import type { InspectedDevice, InspectedRecording } from "../../platform/index.js";
import { printable, TsinputError } from "../../system/index.js";
import { quirksOfRecording } from "../quirks/list.js";
import type { Report, Subject } from "./entries.js";
import { measureFuzz, measureReportRate, measureTouchpadSize, type SizeMm } from "./motion.js";
import { measurePressure, measureTouchSize } from "./thresholds.js";

interface Measurement {
  /** What to do with a live device while it is measured. */
  readonly instruction: string;
  /** It suits a device with any of these ID_INPUT_* tags. */
  readonly tags: readonly string[];
  readonly run: (subject: Subject, size: SizeMm | undefined) => Report;
}

const TOUCHES = "Touch and move as usual several times, lightly too. Then rest a palm on it.";

export const MEASUREMENTS = {
  "touchpad-pressure": { instruction: TOUCHES, tags: ["TOUCHPAD"], run: measurePressure },
  "touch-size": { instruction: TOUCHES, tags: ["TOUCHPAD"], run: measureTouchSize },
  "touchpad-size": {
    instruction: "Move one finger along all four edges.",
    tags: ["TOUCHPAD"],
    run: measureTouchpadSize,
  },
  fuzz: {
    instruction: "Hold one finger still for a few seconds.",
    tags: ["TOUCHPAD", "TOUCHSCREEN"],
    run: measureFuzz,
  },
  "report-rate": {
    instruction: "Move quickly in circles for a few seconds.",
    tags: ["MOUSE", "POINTINGSTICK", "TOUCHPAD", "TOUCHSCREEN", "TABLET"],
    run: measureReportRate,
  },
} satisfies Record<string, Measurement>;

export type MeasurementName = keyof typeof MEASUREMENTS;

export const suits = (
  name: MeasurementName,
  { properties }: Pick<InspectedDevice, "properties">,
): boolean => MEASUREMENTS[name].tags.some((tag) => properties[`ID_INPUT_${tag}`] === "1");

/** Returns the report. Throws NO_DEVICES, with each device's reason, if none can be measured. */
export async function measureRecording(
  name: MeasurementName,
  recording: InspectedRecording,
  size: SizeMm | undefined,
): Promise<string> {
  const { run, tags }: Measurement = MEASUREMENTS[name];
  const quirks = await quirksOfRecording(recording);
  const reports = recording.devices.map((device, index) => {
    const subject = { device, dmi: recording.dmi, quirks: quirks[index]?.quirks ?? [] };
    const lacks = `is not a ${tags.join(" or ").toLowerCase()}`;
    const title = `${path.basename(device.node)}  ${device.description.name}`;
    return { title, report: suits(name, device) ? run(subject, size) : { lacks } };
  });
  const blocks = reports.flatMap(({ title, report }) =>
    "lacks" in report ? [] : [[title, "", ...report].map(printable).join("\n")],
  );
  if (blocks.length > 0) return blocks.join("\n\n");
  const reasons = reports.map(({ title, report }) =>
    printable(`  ${title} ${"lacks" in report ? report.lacks : ""}.`),
  );
  throw new TsinputError(
    "NO_DEVICES",
    [`No device can be measured for ${name}:`, ...reasons].join("\n"),
  );
}
