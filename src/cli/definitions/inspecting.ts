// The flags and help of the commands that examine a device: quirks and measure.
import { Argument, InvalidArgumentError, Option, type Command } from "commander";
import type { MeasurementName, SizeMm } from "../../tools/index.js";
import { collect } from "../arguments.js";
import type { MeasureFlags, QuirksFlags } from "../inspect.js";
import { addRecordingFlags, addSourceFlags, VERBOSE } from "./shared.js";

const MEASUREMENT_NAMES: readonly MeasurementName[] = [
  "touchpad-pressure",
  "touch-size",
  "touchpad-size",
  "fuzz",
  "report-rate",
];

function parseSize(text: string): SizeMm {
  const [width = 0, height = 0] =
    /^([\d.]+)[x×]([\d.]+)(?:mm)?$/.exec(text)?.slice(1).map(Number) ?? [];
  if (width > 0 && height > 0) return { width, height };
  throw new InvalidArgumentError("It must be a width and a height in millimetres, such as 100x55.");
}

export function addQuirks(program: Command): void {
  const command = program
    .command("quirks")
    .description("List the quirks that libinput applies to each device, and the file of each.")
    .argument("[recording]", "or a device's node (default: this machine's devices)")
    .addOption(
      new Option("--format <format>", "for people or for programs")
        .choices(["text", "json"])
        .default("text"),
    )
    .option("--device <path>", "list this device only; may be repeated", collect);
  addRecordingFlags(command).action(async (recording: string | undefined, flags: QuirksFlags) => {
    await (await import("../inspect.js")).quirks(recording, flags);
  });
}

export function addMeasure(program: Command): void {
  const command = program
    .command("measure")
    .description("Measure a device, and print the quirk or hwdb entry that corrects it.")
    .addArgument(new Argument("<what>", "what to measure").choices(MEASUREMENT_NAMES))
    .argument("[recording]", "or a device's node (default: this machine's devices, until Ctrl+C)")
    .option("--size <WIDTHxHEIGHT>", "the touchpad's real size in millimetres", parseSize);
  addSourceFlags(addRecordingFlags(command))
    .option(...VERBOSE)
    .action(async (name: MeasurementName, recording: string | undefined, flags: MeasureFlags) => {
      await (await import("../inspect.js")).measure(name, recording, flags);
    });
}
