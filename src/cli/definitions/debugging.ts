// The flags and help of the diagnostic commands: monitor, replay, list, record and doctor.
import { Option, type Command } from "commander";
import { FORMAT_NAMES } from "../../events/index.js";
import { collect, parseNumber, parseTolerance } from "../arguments.js";
import type { DoctorFlags } from "../doctor.js";
import type { ListFlags } from "../list.js";
import type { MonitorFlags } from "../monitor.js";
import type { RecordFlags } from "../record.js";
import type { ReplayFlags } from "../replay.js";
import { addSettingFlags } from "../setting-flags.js";
import {
  addPlatformFlags,
  addRecordingFlags,
  addSeatFlags,
  addSourceFlags,
  CONFIG,
  IGNORE_INITIAL_STATE,
  USER_FILE,
  VERBOSE,
} from "./shared.js";

function addOutputFlags(command: Command): void {
  command
    .option(
      CONFIG,
      `put the events through this configuration (default: ${USER_FILE}, if it exists)`,
    )
    .option("--no-config", "show libinput's own events")
    .optionsGroup("Output:")
    .addOption(
      new Option(
        "--format <format>",
        "text for people, json for programs, or the text of `libinput debug-events` 1.22",
      )
        .choices(FORMAT_NAMES)
        .default("text"),
    )
    .option("--show-keycodes", "show ordinary keys, and so any password that is typed")
    .option("--compress-motion-events", "show one line for each run of motion")
    .addOption(
      new Option("--view", "draw keys, pointer, touches and pen live in the terminal").conflicts([
        "format",
        "quiet",
      ]),
    )
    .option("--quiet", "print no events")
    .option(...VERBOSE);
}

export function addMonitor(program: Command): void {
  const command = program
    .command("monitor")
    .description("Print the events of this machine's input devices.")
    .argument("[devices...]", "the same as --device");
  addSourceFlags(command).option(
    "--grab",
    "keep the events from every other program; Ctrl+C still ends it",
  );
  addPlatformFlags(command);
  addOutputFlags(command);
  const settings = addSettingFlags(command);
  command.action(async (devices: string[], flags: MonitorFlags) => {
    await (await import("../monitor.js")).monitor(devices, flags, settings);
  });
}

export function addReplay(program: Command): void {
  const command = program
    .command("replay")
    .description("Put a recording through libinput and print the events. Needs no privilege.")
    .argument("<file>", 'from `libinput record`, evemu or evtest; "-" is standard input');
  addRecordingFlags(command)
    .option(...IGNORE_INITIAL_STATE)
    .option(
      "--speed <factor>",
      "pace the replay: 1 is real time (default: no waiting)",
      parseNumber,
    )
    .option("--device <path>", "print only this device of the recording; may be repeated", collect)
    .option("--svg <file>", "draw strokes, taps and gestures as a picture, and print no lines")
    .addOption(
      new Option(
        "--explain",
        "say why libinput ignored or changed input, and print no events",
      ).conflicts(["expect", "view"]),
    )
    .option("--expect <golden>", "compare the events with this file, and fail if they differ")
    .option("--update", "write that file instead")
    .addOption(
      new Option(
        "--compare <what>",
        "every event, or only the keys, buttons, touches and gestures (default: events)",
      ).choices(["events", "actions"]),
    )
    .option(
      "--tolerance <amount>",
      "let distances and times in seconds differ by this much, such as 0.05 or 5%",
      parseTolerance,
    )
    // These are accepted and ignored, so that a command line for `libinput debug-events` runs
    // unchanged.
    .addOption(new Option("--grab").hideHelp())
    .addOption(new Option("--udev <seat>").hideHelp());
  addOutputFlags(command);
  const settings = addSettingFlags(command);
  command.action(async (file: string, flags: ReplayFlags) => {
    await (await import("../replay.js")).replay(file, flags, settings);
  });
}

export function addList(program: Command): void {
  const command = program
    .command("list")
    .description("Describe this machine's input devices, or those of a recording.")
    .argument("[recording]", "or a device's node")
    .addOption(
      new Option(
        "--format <format>",
        "for people, for programs, or the text of `libinput list-devices` 1.22",
      )
        .choices(["table", "json", "libinput"])
        .default("table"),
    );
  addSourceFlags(addRecordingFlags(command))
    .option(...VERBOSE)
    .action(async (recording: string | undefined, flags: ListFlags) => {
      await (await import("../list.js")).list(recording, flags);
    });
}

export function addRecord(program: Command): void {
  const command = program
    .command("record")
    .description("Record devices in the format of `libinput record`, until Ctrl+C.")
    .argument("[devices...]", "the same as --device (default: all of the seat)")
    .option(
      "-o, --output-file <file>",
      "where to write; several devices need it (default: standard output)",
    )
    .option("--force", "replace that file if it exists")
    .option("--last <seconds>", "keep only this much of the end", parseNumber)
    .option("--show-keycodes", "record ordinary keys as typed, and so any password")
    // `libinput record` needs this flag for what is the default here, so it is accepted and
    // ignored.
    .addOption(new Option("--all").hideHelp());
  addSourceFlags(command)
    .option(...VERBOSE)
    .action(async (devices: string[], flags: RecordFlags) => {
      await (await import("../record.js")).record(devices, flags);
    });
}

export function addDoctor(program: Command): void {
  const command = program
    .command("doctor")
    .description(
      "Check the libraries, the session and each device, and say how to mend what is wrong.",
    )
    .addOption(
      new Option("--format <format>", "for people or for programs")
        .choices(["text", "json"])
        .default("text"),
    );
  addSeatFlags(command)
    .option(...VERBOSE)
    .action(async (flags: DoctorFlags) => {
      await (await import("../doctor.js")).doctor(flags);
    });
}
