// The flags and help of the commands that run beside a desktop: bind, remap, config, serve and forward.
import { Option, type Command } from "commander";
import type { TargetName } from "../../forward/index.js";
import { collect, parseCount, parseNumber } from "../arguments.js";
import type { BindFlags } from "../bind.js";
import type { ConfigFlags } from "../config.js";
import type { ForwardFlags } from "../forward.js";
import type { RemapFlags } from "../remap.js";
import type { ServeFlags } from "../serve.js";
import { addSettingFlags } from "../setting-flags.js";
import { addPlatformFlags, addSourceFlags, ALLOW, CONFIG, USER_FILE, VERBOSE } from "./shared.js";

export function addBind(program: Command): void {
  const command = program
    .command("bind")
    .description("Run the commands that the configuration binds to chords, wheels and gestures.")
    .option(CONFIG, `the file to follow (default: ${USER_FILE})`)
    .option("--ignore-lock", "do without logind, and so run them while the screen is locked too");
  addPlatformFlags(addSourceFlags(command))
    .option(...VERBOSE)
    .action(async (flags: BindFlags) => {
      await (await import("../bind.js")).bind(flags);
    });
}

export function addRemap(program: Command): void {
  program
    .command("remap")
    .description(
      "Apply the configuration's remapping to any desktop, by grabbing the devices and writing to uinput. Backspace+Escape+Enter ends it.",
    )
    .option(CONFIG, `the file to follow (default: ${USER_FILE})`)
    .option("--verbose", "log which devices are grabbed and let go")
    .action(async (flags: RemapFlags) => {
      await (await import("../remap.js")).remap(flags);
    });
}

export function addConfig(program: Command): void {
  program
    .command("config")
    .description("Check a configuration file.")
    .argument("[file]", `(default: ${USER_FILE})`)
    .option("--schema", "print its JSON schema instead, for an editor")
    .action(async (file: string | undefined, flags: ConfigFlags) => {
      await (await import("../config.js")).config(file, flags);
    });
}

export function addServe(program: Command): void {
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
    await (await import("../serve.js")).serve(recording, flags, settings);
  });
}

export function addForward(program: Command): void {
  const command = program
    .command("forward")
    .description(
      "Feed this machine's keyboards and pointers, or a recording, into a running desktop: by wlroots' virtual devices, libei or uinput. Only uinput carries a recording's gestures, tablets and switches.",
    )
    .argument("[recording]")
    .addOption(
      new Option(
        "--target <name>",
        "the way into the desktop; mutter and portal are ways to libei (default: the first on offer)",
      ).choices(["wayland", "libei", "mutter", "portal", "uinput"] satisfies TargetName[]),
    )
    .option(
      "--display <name>",
      "the compositor's socket, for the target wayland (default: WAYLAND_DISPLAY)",
    )
    .option(
      "--eis-socket <name>",
      "an EIS server's socket, for the target libei (default: LIBEI_SOCKET)",
    )
    .option(
      CONFIG,
      `the keymap, rules and accessibility to apply (default: ${USER_FILE}, if it exists)`,
    )
    .option(
      "--ignore-lock",
      "do without logind, and so keep the devices on the lock screen and on other VTs",
    )
    .option("--speed <factor>", "a recording's pace (default: 1, which is real time)", parseNumber)
    .option(
      "--delay <seconds>",
      "how long applications get to notice the new devices before a recording starts (default: 0.25)",
      parseNumber,
    );
  addPlatformFlags(addSourceFlags(command)).option(...VERBOSE);
  const settings = addSettingFlags(command);
  command.action(async (recording: string | undefined, flags: ForwardFlags) => {
    await (await import("../forward.js")).forward(recording, flags, settings);
  });
}
