import { Option, type Command } from "commander";
import { parseNumber } from "../arguments.js";
import type { MirFlags } from "../mir.js";
import { VERBOSE } from "./shared.js";

export function addMir(program: Command): void {
  program
    .command("mir")
    .description("Run an unmodified Mir server with tsinput as its input platform.")
    .argument("[command...]", "the server, such as miral-kiosk, and its arguments, after --")
    .option("--replay <file>", "take the input from a recording, and not from the live devices")
    .option("--speed <factor>", "its pace (default: 1, which is real time)", parseNumber)
    .option(
      "--delay <seconds>",
      "how long applications get to open their windows before it starts (default: 2)",
      parseNumber,
    )
    .addOption(
      new Option(
        "--socket <name>",
        "take the input from the service at this path, or this name in XDG_RUNTIME_DIR",
      ).conflicts("replay"),
    )
    .addOption(
      new Option(
        "--build",
        "only build the module, and print the folder to give Mir as --platform-path",
      ).conflicts(["replay", "socket"]),
    )
    .addOption(new Option("--service", "be the process that the module starts").hideHelp())
    .option(...VERBOSE)
    .action(async (command: string[], flags: MirFlags) => {
      await (await import("../mir.js")).mir(command, flags);
    });
}
