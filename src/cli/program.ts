// Every command's name, arguments and flags. What a command does is loaded only when it runs.
import { Argument, Command, Option } from "commander";
import { CONSOLE_KINDS } from "../console/index.js";
import { FORMAT_NAMES } from "../events/index.js";
import { recoverFlags, SWAYLOCK_FLAGS, type GivenFlag } from "../locker/index.js";
import { VERSION } from "../platform/index.js";
import { printableLines } from "../system/index.js";
import { collect, parseCount, parseNumber } from "./arguments.js";
import type { BindFlags } from "./bind.js";
import type { CompositorFlags } from "./compositor.js";
import type { ConfigFlags } from "./config.js";
import type { DoctorFlags } from "./doctor.js";
import type { ForwardFlags } from "./forward.js";
import type { ListFlags } from "./list.js";
import type { LockCommandFlags } from "./lock.js";
import type { MonitorFlags } from "./monitor.js";
import type { ProtocolFlags } from "./protocol.js";
import type { RecordFlags } from "./record.js";
import type { ReplayFlags } from "./replay.js";
import type { ServeFlags } from "./serve.js";
import { addSettingFlags } from "./setting-flags.js";

const VERBOSE = [
  "--verbose",
  "log libinput's reasoning, and how the platform and console were chosen",
] as const;
const DESCRIPTION = [
  "--description <file>",
  "the device's description, if the recording has only events (default: NAME.desc)",
] as const;

const ALLOW = [
  "--allow <rights[=program]>",
  "give clients of the input service, or only that program, any of: keys,settings,operations; may be repeated",
] as const;

const consoleOption = (): Option =>
  new Option("--console <kind>", "how to get the devices (default: the first that works)").choices(
    CONSOLE_KINDS,
  );

const CONFIG = "--config <file>";
const USER_FILE = "$XDG_CONFIG_HOME/tsinput/config.toml";

function addPlatformFlags(command: Command): Command {
  return command
    .option("--platform <module>", "use this input platform: a name, a path or a package")
    .option("--option <name=value>", "set an option of the platform; may be repeated", collect);
}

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

function addSourceFlags(command: Command): Command {
  return addSeatFlags(
    command.option("--device <path>", "read this device only; may be repeated", collect),
  );
}

function addSeatFlags(command: Command): Command {
  return command
    .addOption(new Option("--udev <seat>", "read this seat, not the session's").conflicts("device"))
    .addOption(consoleOption());
}

function addMonitor(program: Command): void {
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
    await (await import("./monitor.js")).monitor(devices, flags, settings);
  });
}

function addReplay(program: Command): void {
  const command = program
    .command("replay")
    .description("Put a recording through libinput and print the events. Needs no privilege.")
    .argument("<file>", 'from `libinput record`, evemu or evtest; "-" is standard input')
    .option(...DESCRIPTION)
    .option(
      "--speed <factor>",
      "pace the replay: 1 is real time (default: no waiting)",
      parseNumber,
    )
    .option("--device <path>", "print only this device of the recording; may be repeated", collect)
    .option("--svg <file>", "draw strokes, taps and gestures as a picture, and print no lines")
    .option("--expect <golden>", "compare the events with this file, and fail if they differ")
    .option("--update", "write that file instead")
    // Taken so that a line written for debug-events runs unchanged.
    .addOption(new Option("--grab").hideHelp())
    .addOption(new Option("--udev <seat>").hideHelp());
  addOutputFlags(command);
  const settings = addSettingFlags(command);
  command.action(async (file: string, flags: ReplayFlags) => {
    await (await import("./replay.js")).replay(file, flags, settings);
  });
}

function addList(program: Command): void {
  const command = program
    .command("list")
    .description("Describe this machine's input devices, or those of a recording.")
    .argument("[recording]", "or a device's node")
    .addOption(
      new Option("--format <format>", "for people or for programs")
        .choices(["table", "json"])
        .default("table"),
    )
    .option(...DESCRIPTION);
  addSourceFlags(command)
    .option(...VERBOSE)
    .action(async (recording: string | undefined, flags: ListFlags) => {
      await (await import("./list.js")).list(recording, flags);
    });
}

function addRecord(program: Command): void {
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
    // `libinput record` needs it for what is the default here.
    .addOption(new Option("--all").hideHelp());
  addSourceFlags(command)
    .option(...VERBOSE)
    .action(async (devices: string[], flags: RecordFlags) => {
      await (await import("./record.js")).record(devices, flags);
    });
}

function addDoctor(program: Command): void {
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
      await (await import("./doctor.js")).doctor(flags);
    });
}

function addBind(program: Command): void {
  const command = program
    .command("bind")
    .description("Run the commands that the configuration binds to chords, wheels and gestures.")
    .option(CONFIG, `the file to follow (default: ${USER_FILE})`)
    .option("--ignore-lock", "do without logind, and so run them while the screen is locked too");
  addPlatformFlags(addSourceFlags(command))
    .option(...VERBOSE)
    .action(async (flags: BindFlags) => {
      await (await import("./bind.js")).bind(flags);
    });
}

function addConfig(program: Command): void {
  program
    .command("config")
    .description("Check a configuration file.")
    .argument("[file]", `(default: ${USER_FILE})`)
    .option("--schema", "print its JSON schema instead, for an editor")
    .action(async (file: string | undefined, flags: ConfigFlags) => {
      await (await import("./config.js")).config(file, flags);
    });
}

function addServe(program: Command): void {
  const command = program
    .command("serve")
    .description("Offer this machine's input, or a recording, to the user's other programs.")
    .argument("[recording]")
    .option(
      "--socket <name>",
      'a path, or a name in XDG_RUNTIME_DIR (default: TSINPUT_SOCKET, or "tsinput")',
    )
    .option(...ALLOW, collect)
    .option("--ignore-lock", "do without logind, and so serve input while the screen is locked too")
    .option("--speed <factor>", "a recording's pace (default: 1, which is real time)", parseNumber)
    .option("--clients <count>", "how many a recording waits for (default: 1)", parseCount);
  addPlatformFlags(addSourceFlags(command)).option(...VERBOSE);
  const settings = addSettingFlags(command);
  command.action(async (recording: string | undefined, flags: ServeFlags) => {
    await (await import("./serve.js")).serve(recording, flags, settings);
  });
}

function addForward(program: Command): void {
  const command = program
    .command("forward")
    .description(
      "Feed this machine's keyboards and pointers, or a recording, into a running compositor. Touches, gestures, tablets and switches cannot be carried.",
    )
    .argument("[recording]")
    .option("--display <name>", "the compositor's socket (default: WAYLAND_DISPLAY)")
    .option(CONFIG, `the keymap, rules and aids to apply (default: ${USER_FILE}, if it exists)`)
    .option(
      "--ignore-lock",
      "do without logind, and so keep the devices on the lock screen and on other VTs",
    )
    .option("--speed <factor>", "a recording's pace (default: 1, which is real time)", parseNumber)
    .option(
      "--delay <seconds>",
      "how long applications get to notice the new keyboard before a recording starts (default: 0.25)",
      parseNumber,
    );
  addPlatformFlags(addSourceFlags(command)).option(...VERBOSE);
  const settings = addSettingFlags(command);
  command.action(async (recording: string | undefined, flags: ForwardFlags) => {
    await (await import("./forward.js")).forward(recording, flags, settings);
  });
}

function addProtocol(program: Command): void {
  program
    .command("protocol")
    .description("Compile Wayland protocols to TypeScript for clients and servers.")
    .argument("<files...>", "their XML")
    .requiredOption("--out <folder>", "where to write")
    .option("--docs", "write a Markdown reference too")
    .action(async (files: string[], flags: ProtocolFlags) => {
      await (await import("./protocol.js")).protocol(files, flags);
    });
}

function addCompositor(program: Command): void {
  const command = program
    .command("compositor")
    .description("Run a small Wayland compositor that knows about the lock.")
    .argument("[command...]", "a client to start, after --; the compositor ends with it")
    .addOption(
      new Option("--display <platform>", "where to draw (default: the best that can run)").choices([
        "kms",
        "wayland",
        "headless",
      ]),
    )
    .option(
      "--output <spec>",
      "such as 1920x1080,name=A,x=0,y=0,scale=2,transform=90; may be repeated",
      collect,
    )
    .option("--control", 'read "output SPEC" and "remove NAME" from standard input')
    .option(
      "--socket <name>",
      "a path, or a name in XDG_RUNTIME_DIR (default: the first free wayland-N)",
    )
    .option("--kiosk", "make every window fullscreen, and leave out the window bindings")
    .option(CONFIG, `the keymap, rules and bindings (default: ${USER_FILE}, if it exists)`)
    .option("--no-config", "read no file")
    .addOption(
      new Option(
        "--replay <file>",
        "take the input from a recording, once there is a window",
      ).conflicts("platform"),
    )
    .option(
      "--speed <factor>",
      "that recording's pace (default: 1, which is real time)",
      parseNumber,
    )
    .addOption(consoleOption());
  addPlatformFlags(command)
    .option(...VERBOSE)
    .optionsGroup("The lock:")
    .option("--locked", "start locked")
    .option(
      "--locker <command>",
      "run this on Super+L, on logind's Lock and before sleep, and again if it dies",
    )
    .option("--obey-unlock", "unlock on logind's Unlock, which any program of the user can ask for")
    .option(
      "--keyboard <command>",
      "run this on-screen keyboard, which may type at the lock screen",
    )
    .optionsGroup("Extensions:")
    .option(
      "--restrict <name>",
      'offer it only to programs that the compositor starts; "all" is every privileged one',
      collect,
    )
    .option("--disable <name>", "offer it to nobody", collect)
    .option(...ALLOW, collect)
    .action(async (client: string[], flags: CompositorFlags) => {
      await (await import("./compositor.js")).compositor(client, flags);
    });
}

function addLock(program: Command): void {
  const given: GivenFlag[] = [];
  const command = program
    .command("lock")
    .description(
      "Lock a Wayland session until its user's password is typed. It takes swaylock's flags and file.",
    )
    .option(
      "--pam-service <name>",
      "authenticate with this (default: the first usable of tsinput, swaylock, login)",
    )
    .option("--second-pam-service <name>", "run this beside the password, as for a fingerprint")
    .option("--unlock-on-sigusr1", "let any program of the user unlock by that signal")
    .version(VERSION, "-v", "print the version")
    // An option of another locker's is no reason to leave the screen open.
    .allowUnknownOption()
    .allowExcessArguments()
    .optionsGroup("As in swaylock:");
  for (const { name, short, value, help } of SWAYLOCK_FLAGS) {
    command.addOption(
      new Option(
        `${short ? `-${short}, ` : ""}--${name}${value ? ` [${value}]` : ""}`,
        help,
      ).hideHelp(!help),
    );
    command.on(`option:${name}`, (text: string | null | undefined) =>
      given.push({ name, value: text ?? undefined, where: `--${name}` }),
    );
  }
  command.action(async (flags: LockCommandFlags) => {
    const unknown = recoverFlags(command.args);
    await (await import("./lock.js")).lock([...given, ...unknown], flags);
  });
}

function addCompletions(program: Command): void {
  program
    .command("completions")
    .description("Print the completions for a shell.")
    .addArgument(new Argument("<shell>", "the shell").choices(["bash", "zsh", "fish"]))
    .action(async (shell: "bash" | "zsh" | "fish") => {
      process.stdout.write((await import("./documents.js")).COMPLETIONS[shell](program));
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
  addList(program);
  addRecord(program);
  addDoctor(program);
  addBind(program);
  addConfig(program);
  addServe(program);
  addForward(program);
  addProtocol(program);
  addCompositor(program);
  addLock(program);
  addCompletions(program);
  return program;
}
