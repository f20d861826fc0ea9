// `tsinput minimize`: cuts a recording down to the fewest frames that still make a command fail.
import { recordingBytes, startOf } from "../recording/edit/index.js";
import type { RecordedDevice } from "../recording/index.js";
import { frameCount, minimizeRecording } from "../tools/minimize/index.js";
import { usageError } from "./arguments.js";
import { readDevices, RECORDER, type EditFlags } from "./convert.js";
import { EXTENSIONS, formatFor, openOutput } from "./output-file.js";
import { printNotice } from "./output.js";

export interface MinimizeFlags extends EditFlags {
  readonly timeout: number;
}

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const MAX_TIMEOUT = 86_400;

export async function minimize(
  file: string,
  command: string[],
  flags: MinimizeFlags,
): Promise<void> {
  const { timeout } = flags;
  if (!(timeout > 0 && timeout <= MAX_TIMEOUT))
    throw usageError(`--timeout must be above 0 and at most ${MAX_TIMEOUT}, not ${timeout}.`);
  if (command[0] === "") throw usageError("The command's name is empty.");
  const write = openOutput(flags, [file, flags.description]);
  const { devices, dmi } = await readDevices([file], flags);
  const format = formatFor(flags);
  const encode = (candidate: readonly RecordedDevice[]): Iterable<Buffer> =>
    recordingBytes(candidate, { format, recorder: RECORDER, dmi, origin: startOf(candidate) });

  const interrupt = new AbortController();
  const stop = (): void => interrupt.abort();
  for (const signal of ENDING_SIGNALS) process.on(signal, stop);
  let fewest = frameCount(devices);
  const { smallest, runs } = await minimizeRecording(devices, {
    command,
    timeoutSeconds: timeout,
    showOutput: flags.verbose === true,
    signal: interrupt.signal,
    fileName: `candidate${EXTENSIONS[format]}`,
    encode,
    onProgress(frames, run) {
      if (frames < fewest && process.stderr.isTTY)
        printNotice(`Run ${run}: it still fails on ${frames} frames.`);
      fewest = Math.min(fewest, frames);
    },
  }).finally(() => ENDING_SIGNALS.forEach((signal) => process.off(signal, stop)));

  if (interrupt.signal.aborted) process.exitCode = 1;
  if (!smallest) return;
  await write(encode(smallest));
  const result = `${frameCount(smallest)} of ${frameCount(devices)} frames after ${runs} runs`;
  printNotice(interrupt.signal.aborted ? `Interrupted, with ${result}.` : `Kept ${result}.`);
}
