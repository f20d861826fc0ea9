// Every command's name, arguments and flags. What a command does is loaded only when it runs.
import { Command, Option } from "commander";
import { CONSOLE_KINDS } from "../console/index.js";
import { FORMAT_NAMES } from "../events/index.js";
import { VERSION } from "../platform/index.js";
import { printableLines } from "../system/index.js";
import { collect, parseNumber } from "./arguments.js";
import type { MonitorFlags } from "./monitor.js";
import type { ReplayFlags } from "./replay.js";
import { addSettingFlags } from "./setting-flags.js";

function addOutputFlags(command: Command): void {
  command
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
    .option("--quiet", "print no events")
    .option("--verbose", "log libinput's reasoning, and how the platform and console were chosen");
}

function addSourceFlags(command: Command): Command {
  return command
    .option("--device <path>", "read this device only; may be repeated", collect)
    .addOption(new Option("--udev <seat>", "read this seat, not the session's").conflicts("device"))
    .addOption(
      new Option(
        "--console <kind>",
        "how to get the devices (default: the first that works)",
      ).choices(CONSOLE_KINDS),
    );
}

function addMonitor(program: Command): void {
  const command = program
    .command("monitor")
    .description("Print the events of this machine's input devices.")
    .argument("[devices...]", "the same as --device");
  addSourceFlags(command)
    .option("--grab", "keep the events from every other program; Ctrl+C still ends it")
    .option("--platform <module>", "use this input platform: a name, a path or a package")
    .option("--option <name=value>", "set an option of the platform; may be repeated", collect);
  addOutputFlags(command);
  const settings = addSettingFlags(command);
  command.action(async (devices: string[], flags: MonitorFlags) => {
    await (await import("./monitor.js")).monitor(devices, flags, settings);
  });
}

function addReplay(program: Command): void {
  const command = program
    .command("replay")
    .description("Put a recording through libinput and print the events. Needs no privilege.")
    .argument("<file>", 'from `libinput record`, evemu or evtest; "-" is standard input')
    .option(
      "--description <file>",
      "the device's description, if the recording has only events (default: NAME.desc)",
    )
    .option(
      "--speed <factor>",
      "pace the replay: 1 is real time (default: no waiting)",
      parseNumber,
    )
    .option("--device <path>", "print only this device of the recording; may be repeated", collect)
    // Taken so that a line written for debug-events runs unchanged.
    .addOption(new Option("--grab").hideHelp())
    .addOption(new Option("--udev <seat>").hideHelp());
  addOutputFlags(command);
  const settings = addSettingFlags(command);
  command.action(async (file: string, flags: ReplayFlags) => {
    await (await import("./replay.js")).replay(file, flags, settings);
  });
}

export function createProgram(): Command {
  const program = new Command("tsinput")
    .description(
      "Linux input on the real libinput: watch devices, and replay recordings without root.",
    )
    .version(VERSION)
    .exitOverride()
    .configureOutput({
      outputError: (text, write) => write(printableLines(text.replace(/^error:/, "tsinput:"))),
    });
  addMonitor(program);
  addReplay(program);
  return program;
}
