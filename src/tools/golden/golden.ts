// Golden files for `tsinput replay --expect`: the events that a replay should produce.
import {
  createFormatter,
  MASKED_CODE,
  isOrdinaryKey,
  type AnyEvent,
  type Formatter,
} from "../../events/index.js";
import { printable, TsinputError } from "../../system/index.js";
import { libinputVersion } from "../host-info.js";
import type { Presenter } from "../presenter.js";
import { actionsOf } from "./actions.js";
import { differenceOf, type Tolerance } from "./difference.js";
import { MAX_BYTES, normalize, writeGolden, type Fields, type GoldenFile } from "./file.js";

export interface Comparison {
  /** "actions" compares only what happened, without its times and distances. */
  readonly compare?: "events" | "actions";
  readonly tolerance?: Tolerance;
}

/** Says how the libinput that wrote a golden file differs from the installed one, if it may. */
function versionNotice(name: string, { libinput }: GoldenFile, { compare }: Comparison): string[] {
  const installed = libinputVersion() ?? "unknown";
  if (libinput === installed) return [];
  const notice =
    libinput === undefined
      ? `${name} does not say which libinput wrote it, and this is libinput ${installed}.`
      : `${name} was written with libinput ${printable(libinput)}, and this is libinput ${installed}.`;
  const advice = "Versions differ in detail. --tolerance and --compare actions allow for that.";
  return [notice, ...(compare === "actions" ? [] : [advice]), ""];
}

/** Collects a replay's events, to write them or to compare them. */
export class Golden implements Presenter {
  private readonly format: Formatter;
  private readonly lines: string[] = [];
  private bytes = 0;

  constructor(
    private readonly file: string,
    private readonly showKeycodes: boolean,
  ) {
    this.format = createFormatter("json", { showKeycodes });
  }

  handleEvent(event: AnyEvent): void {
    const line = printable(JSON.stringify(JSON.parse(this.format(event), normalize)));
    if ((this.bytes += Buffer.byteLength(line) + 1) > MAX_BYTES)
      throw new TsinputError("BAD_GOLDEN", "The events are past a golden file's limit of 256 MiB.");
    this.lines.push(line);
  }

  /** Writes the golden file, and returns the number of events in it. */
  write(): number {
    writeGolden(this.file, libinputVersion() ?? "unknown", this.lines);
    return this.lines.length;
  }

  /** Returns a readable diff against the golden file, or undefined if the events match. */
  compare(golden: GoldenFile, comparison: Comparison): string | undefined {
    this.checkMasking(golden);
    const { compare = "events", tolerance = { amount: 0 } } = comparison;
    const replayed = this.lines.map((line) => ({ fields: JSON.parse(line) as Fields, line: 0 }));
    const [expected = [], actual = []] = [golden.events, replayed].map((events) =>
      compare === "actions" ? actionsOf(events) : events,
    );
    const difference = differenceOf(expected, actual, { tolerance, timed: compare === "events" });
    if (difference.length === 0) return undefined;
    const name = printable(this.file);
    return [
      ...versionNotice(name, golden, comparison),
      `- ${name}: ${expected.length} ${compare}`,
      `+ this replay: ${actual.length} ${compare}`,
      ...difference,
    ].join("\n");
  }

  private checkMasking({ events }: GoldenFile): void {
    const codes = events.map(({ fields }) => (fields.type === "key" ? Number(fields.code) : 0));
    if (!codes.some((code) => (this.showKeycodes ? code === MASKED_CODE : isOrdinaryKey(code))))
      return;
    const problem = this.showKeycodes
      ? "without --show-keycodes. Leave it out"
      : "with --show-keycodes. Give it again";
    throw new TsinputError("BAD_GOLDEN", `${this.file} was written ${problem}.`);
  }
}
