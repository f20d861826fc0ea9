// Assembles the commands' definitions. A command's implementation is loaded only when it runs.
import { Argument, Command } from "commander";
import { VERSION } from "../platform/index.js";
import { printableLines } from "../system/index.js";
import { addDoctor, addList, addMonitor, addRecord, addReplay } from "./definitions/debugging.js";
import { addCompositor, addLock, addProtocol } from "./definitions/desktop.js";
import { addMeasure, addQuirks } from "./definitions/inspecting.js";
import { addMir } from "./definitions/mir.js";
import { addConvert, addMinimize } from "./definitions/editing.js";
import { addRun } from "./definitions/run.js";
import { addBind, addConfig, addForward, addRemap, addServe } from "./definitions/session.js";

function addCompletions(program: Command): void {
  program
    .command("completions")
    .description("Print the completions for a shell.")
    .addArgument(new Argument("<shell>", "the shell").choices(["bash", "zsh", "fish"]))
    .action(async (shell: "bash" | "zsh" | "fish") => {
      process.stdout.write((await import("./documents.js")).COMPLETIONS[shell](createProgram()));
    });
}

const COMMANDS = {
  monitor: addMonitor,
  replay: addReplay,
  run: addRun,
  list: addList,
  record: addRecord,
  quirks: addQuirks,
  measure: addMeasure,
  convert: addConvert,
  minimize: addMinimize,
  doctor: addDoctor,
  bind: addBind,
  remap: addRemap,
  config: addConfig,
  serve: addServe,
  forward: addForward,
  mir: addMir,
  protocol: addProtocol,
  compositor: addCompositor,
  lock: addLock,
  completions: addCompletions,
};

/** If `firstArgument` names a command, the others are left out, since they are slow to define. */
export function createProgram(firstArgument?: string): Command {
  const program = new Command("tsinput")
    .description(
      "Linux input on the real libinput: watch devices, and replay recordings without root.",
    )
    .version(VERSION)
    .exitOverride()
    .configureOutput({
      outputError: (text, write) => write(printableLines(text.replace(/^error:/, "tsinput:"))),
    });
  const only = Object.entries(COMMANDS).filter(([name]) => name === firstArgument);
  for (const [, add] of only.length > 0 ? only : Object.entries(COMMANDS)) add(program);
  return program;
}
