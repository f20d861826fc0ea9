// The flags and help of `tsinput run`.
import { InvalidArgumentError, type Command } from "commander";
import { parseNumber } from "../arguments.js";
import type { RunFlags } from "../run.js";
import { addRecordingFlags, IGNORE_INITIAL_STATE } from "./shared.js";

const MAX_SECONDS = 86_400;

function parseSeconds(text: string): number {
  const seconds = parseNumber(text);
  if (seconds >= 0 && seconds <= MAX_SECONDS) return seconds;
  throw new InvalidArgumentError(`It must be from 0 to ${MAX_SECONDS}.`);
}

export function addRun(program: Command): void {
  const command = program
    .command("run")
    .description(
      "Run a program whose own libinput finds a recording's devices. Needs no privilege.",
    )
    .usage("--replay <file> [options] -- <command...>")
    .argument("<command...>", "the program and its arguments")
    .requiredOption("--replay <file>", "the recording, which is played in real time")
    .option("--delay <seconds>", "wait this long after the program has the devices", parseSeconds)
    .option(
      "--stop-after <seconds>",
      "end the program this long after the recording (default: it runs on)",
      parseSeconds,
    )
    .option("--children", "give the devices to the processes that the program starts too");
  addRecordingFlags(command)
    .option(...IGNORE_INITIAL_STATE)
    .action(async (words: string[], flags: RunFlags) => {
      await (await import("../run.js")).run(words, flags);
    });
}
