// `tsinput doctor`: prints the diagnosis, and exits with 1 if it found a problem.
import { createLogger, printable } from "../system/index.js";
import { diagnose, diagnosisText, problemCount } from "../tools/index.js";
import { printAll, stdoutHasColor } from "./output.js";
import { withConsole, type SourceFlags } from "./source.js";

export interface DoctorFlags extends SourceFlags {
  readonly format: "text" | "json";
}

export async function doctor(flags: DoctorFlags): Promise<void> {
  const log = createLogger(flags.verbose === true ? "debug" : "error");
  const diagnosis = await withConsole(flags, log, (console) => diagnose(console, flags.udev, log));
  await printAll(
    flags.format === "json"
      ? printable(JSON.stringify({ v: 1, ...diagnosis }))
      : diagnosisText(diagnosis, stdoutHasColor()),
  );
  if (problemCount(diagnosis) > 0) process.exitCode = 1;
}
