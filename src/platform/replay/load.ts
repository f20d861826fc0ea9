import { readRecording, type Recording } from "../../recording/index.js";
import { TsinputError, type Logger } from "../../system/index.js";
import type { Options } from "../contract.js";
import { withOverrides } from "./overrides.js";
import { chooseSysnames } from "./plug.js";

const INITIAL_STATES = ["header", "explicit", "ignore"] as const;

/** Reads the recording that the replay platform's options name, and logs its warnings. */
export async function loadRecording(options: Options, log: Logger): Promise<Recording> {
  const initialState = INITIAL_STATES.find((it) => it === (options["initial-state"] ?? "header"));
  if (initialState === undefined) {
    const message = `initial-state must be one of: ${INITIAL_STATES.join(", ")}.`;
    throw new TsinputError("INVALID_ARGUMENT", message);
  }
  const recording = await readRecording(
    options.recording as string,
    options.description as string | undefined,
    { initialState },
  );
  for (const warning of recording.warnings) log.warn(warning);
  const sysnames = chooseSysnames(recording.devices.map(({ description }) => description));
  return withOverrides(recording, sysnames, options);
}
