// The flags and help of the commands that make one recording from others: convert and minimize.
import { Option, type Command } from "commander";
import { collect, parseNumber } from "../arguments.js";
import type { ConvertFlags } from "../convert.js";
import type { MinimizeFlags } from "../minimize.js";

function addEditFlags(command: Command): Command {
  return command
    .option("-o, --output-file <file>", "where to write (default: standard output)")
    .option("--force", "replace that file if it exists")
    .addOption(
      new Option(
        "--format <format>",
        "what to write (default: by the extension .evemu, .evtest or .bin, or else libinput)",
      ).choices(["libinput", "evemu", "evtest", "raw"]),
    )
    .option("--description <file>", "the device's description, if the recording has only events")
    .option(
      "--device <node>",
      "keep only the device with this node or name; may be repeated",
      collect,
    );
}

export function addConvert(program: Command): void {
  const command = program
    .command("convert")
    .description("Write recordings in another format, merged, trimmed or with their keys masked.")
    .argument("<files...>", 'the recordings, which are merged; "-" is standard input');
  addEditFlags(command)
    .option(
      "--start <seconds>",
      "leave out what comes earlier, counted from the first frame",
      parseNumber,
    )
    .option("--end <seconds>", "leave out what comes later", parseNumber)
    .option("--mask-keys", "turn every ordinary key and scan code into A, to hide what was typed")
    .action(async (files: string[], flags: ConvertFlags) => {
      await (await import("../convert.js")).convert(files, flags);
    });
}

export function addMinimize(program: Command): void {
  const command = program
    .command("minimize")
    .description("Cut a recording down to the fewest frames that still make a command fail.")
    .usage("[options] <file> -- <command...>")
    .argument("<file>", 'the recording; "-" is standard input')
    .argument(
      "<command...>",
      "run on each candidate, whose path replaces {} or comes last, and is in $TSINPUT_RECORDING",
    );
  addEditFlags(command)
    .option(
      "--timeout <seconds>",
      "end a run that takes longer, which does not count as failing",
      parseNumber,
      60,
    )
    .option("--verbose", "show the command's output")
    .action(async (file: string, words: string[], flags: MinimizeFlags) => {
      await (await import("../minimize.js")).minimize(file, words, flags);
    });
}
