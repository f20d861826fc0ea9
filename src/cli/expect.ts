// `tsinput replay --expect`: writes a golden file, or checks a replay against one.
import { statSync } from "node:fs";
import type { Options } from "../platform/index.js";
import { printable, TsinputError } from "../system/index.js";
import { checkReplaceable, Golden, readGolden, type Comparison } from "../tools/index.js";
import { printAll } from "./output.js";

export interface ExpectFlags extends Comparison {
  readonly update?: boolean;
  readonly showKeycodes?: boolean;
  readonly ignoreInitialState?: boolean;
}

/** Replays the recording into `golden`, with further options. A `repeated` replay logs nothing. */
type Play = (golden: Golden, options: Options, repeated: boolean) => Promise<void>;

/** How the first release replayed, whose golden files have no header. */
const FIRST_RELEASE = { "initial-state": "explicit", virtual: true };

export async function expectGolden(
  file: string,
  recording: string,
  flags: ExpectFlags,
  play: Play,
): Promise<void> {
  const replayed = async (options: Options, repeated = false): Promise<Golden> => {
    const golden = new Golden(file, flags.showKeycodes === true);
    await play(golden, options, repeated);
    return golden;
  };
  if (flags.update === true) {
    checkReplaceable(file);
    const count = (await replayed({})).write();
    return printAll(`Wrote ${count} events to ${printable(file)}.`);
  }

  const expected = readGolden(file);
  const hasHeader = expected.libinput !== undefined;
  const options = hasHeader || flags.ignoreInitialState === true ? {} : FIRST_RELEASE;
  const difference = (await replayed(options)).compare(expected, flags);
  if (difference === undefined) return;
  // Today's `--format json` serves as a golden file too, and has no header either.
  const canRepeat = recording !== "-" && statSync(recording).isFile();
  if (options === FIRST_RELEASE && canRepeat) {
    if ((await replayed({}, true)).compare(expected, flags) === undefined) return;
  }
  await printAll(difference);
  throw new TsinputError(
    "BAD_GOLDEN",
    `The events differ from ${file}. If they should, --update rewrites it.`,
  );
}
