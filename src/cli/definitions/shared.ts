// Flags that several commands share.
import { Option, type Command } from "commander";
import { CONSOLE_KINDS } from "../../console/index.js";
import { collect } from "../arguments.js";

export const VERBOSE = [
  "--verbose",
  "log libinput's reasoning, and how the platform and console were chosen",
] as const;

export const ALLOW = [
  "--allow <rights[=program]>",
  "give clients of the input service, or only that program, any of: keys,settings,operations; may be repeated",
] as const;

export const consoleOption = (): Option =>
  new Option("--console <kind>", "how to get the devices (default: the first that works)").choices(
    CONSOLE_KINDS,
  );

export const CONFIG = "--config <file>";
export const USER_FILE = "$XDG_CONFIG_HOME/tsinput/config.toml";

/** Adds the flags that say how a recording's devices are described to libinput. */
export function addRecordingFlags(command: Command): Command {
  return command
    .option(
      "--description <file>",
      "the device's description, if the recording has only events (default: NAME.desc)",
    )
    .option(
      "--quirk <name=value>",
      "give the recorded devices this quirk; may be repeated",
      collect,
    )
    .option(
      "--udev-property <name=value>",
      "give them this udev property, or with no value remove it; may be repeated",
      collect,
    );
}

export const IGNORE_INITIAL_STATE = [
  "--ignore-initial-state",
  "start every key, switch and axis at zero, whatever the recording's header says",
] as const;

/** A flag that takes a module's path or package, or one of the names that a shell completes. */
export class ModuleOption extends Option {
  constructor(
    flags: string,
    description: string,
    readonly builtIn: readonly string[],
  ) {
    super(flags, description);
  }
}

export function addPlatformFlags(command: Command): Command {
  return command
    .addOption(
      new ModuleOption(
        "--platform <module>",
        "use this input platform: a name, a path or a package",
        ["evdev", "replay", "remote", "wayland", "x11"],
      ),
    )
    .option("--option <name=value>", "set an option of the platform; may be repeated", collect);
}

export function addSourceFlags(command: Command): Command {
  return addSeatFlags(
    command.option("--device <path>", "read this device only; may be repeated", collect),
  );
}

export function addSeatFlags(command: Command): Command {
  return command
    .addOption(new Option("--udev <seat>", "read this seat, not the session's").conflicts("device"))
    .addOption(consoleOption());
}
