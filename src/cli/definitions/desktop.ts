import { Option, type Command } from "commander";
import { recoverFlags, SWAYLOCK_FLAGS, THEME_FLAGS, type GivenFlag } from "../../locker/index.js";
import { VERSION } from "../../platform/index.js";
import { collect, parseNumber } from "../arguments.js";
import type { CompositorFlags } from "../compositor.js";
import type { LockCommandFlags } from "../lock.js";
import type { ProtocolFlags } from "../protocol.js";
import {
  addPlatformFlags,
  ALLOW,
  CONFIG,
  consoleOption,
  ModuleOption,
  USER_FILE,
  VERBOSE,
} from "./shared.js";

export function addProtocol(program: Command): void {
  program
    .command("protocol")
    .description("Compile Wayland protocols to TypeScript for clients and servers.")
    .argument("<files...>", "their XML")
    .requiredOption("--out <folder>", "where to write")
    .option("--docs", "write a Markdown reference too")
    .action(async (files: string[], flags: ProtocolFlags) => {
      await (await import("../protocol.js")).protocol(files, flags);
    });
}

export function addCompositor(program: Command): void {
  const command = program
    .command("compositor")
    .description("Run a small Wayland compositor that knows about the lock.")
    .argument("[command...]", "a client to start, after --; the compositor ends with it")
    .addOption(
      new ModuleOption(
        "--display <platform>",
        "where to draw: kms, wayland, x11, headless, or a module's path or package (default: the best that can run)",
        ["kms", "wayland", "x11", "headless"],
      ),
    )
    .option(
      "--display-option <name=value>",
      "set an option of the display; may be repeated",
      collect,
    )
    .addOption(
      new ModuleOption(
        "--renderer <platform>",
        "what draws: pixman, gl, or a module's path or package (default: gl on a GPU, or else pixman)",
        ["pixman", "gl"],
      ),
    )
    .option(
      "--renderer-option <name=value>",
      "set an option of the renderer; may be repeated",
      collect,
    )
    .option(
      "--output <spec>",
      "such as 1920x1080,name=A,x=0,y=0,scale=2,transform=90; may be repeated",
      collect,
    )
    .option("--control", 'read "output SPEC" and "remove NAME" from standard input')
    .option(
      "--blank-after <seconds>",
      "turn the monitors off after this long without input",
      parseNumber,
    )
    .option(
      "--socket <name>",
      "a path, or a name in XDG_RUNTIME_DIR (default: the first free wayland-N)",
    )
    .option("--xwayland", "run X11 applications too, through Xwayland")
    .option("--kiosk", "make every window fullscreen, and leave out the window bindings")
    .option("--restart", "start the command again whenever it ends, after a growing pause")
    .option("--no-vt-switching", "let no key switch the VT or quit")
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
      await (await import("../compositor.js")).compositor(client, flags);
    });
}

export function addLock(program: Command): void {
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
    // Another locker's option must not be a reason to leave the session unlocked.
    .allowUnknownOption()
    .allowExcessArguments();
  for (const flag of [...SWAYLOCK_FLAGS, ...THEME_FLAGS]) {
    const { name, short, value, help } = flag;
    command.optionsGroup(
      THEME_FLAGS.includes(flag) ? "The card and the clock:" : "As in swaylock:",
    );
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
    await (await import("../lock.js")).lock([...given, ...unknown], flags);
  });
}
