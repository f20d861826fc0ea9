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
  addRun(program);
  addList(program);
  addRecord(program);
  addQuirks(program);
  addMeasure(program);
  addConvert(program);
  addMinimize(program);
  addDoctor(program);
  addBind(program);
  addRemap(program);
  addConfig(program);
  addServe(program);
  addForward(program);
  addMir(program);
  addProtocol(program);
  addCompositor(program);
  addLock(program);
  addCompletions(program);
  return program;
}
