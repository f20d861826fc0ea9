import {
  createFormatter,
  type AnyEvent,
  type FormatName,
  type Formatter,
} from "../events/index.js";
import type { Presenter } from "../tools/index.js";
import { stdoutHasColor, type LineOutput } from "./output.js";

export interface LineFlags {
  readonly format: FormatName;
  readonly showKeycodes?: boolean;
  readonly compressMotionEvents?: boolean;
}

const MOTION = /motion|update|axis|scroll|frame/;

/** Prints a line for each event. */
export class EventLines implements Presenter {
  private readonly format: Formatter;
  /**
   * With --compress-motion-events, holds the kinds of motion, by device, that have been printed
   * since the last other event.
   */
  private readonly runs: Set<string> | undefined;

  constructor(
    { format, showKeycodes, compressMotionEvents }: LineFlags,
    private readonly output: LineOutput,
  ) {
    this.format = createFormatter(format, { showKeycodes, color: stdoutHasColor() });
    this.runs = compressMotionEvents === true ? new Set() : undefined;
  }

  handleEvent(event: AnyEvent): void {
    if (!this.runs || !continuesRun(event, this.runs)) this.output.write(this.format(event));
  }
}

function continuesRun(event: AnyEvent, runs: Set<string>): boolean {
  const stops =
    event.type === "scroll" && (event.vertical?.stop === true || event.horizontal?.stop === true);
  const run = `${event.device} ${event.type}`;
  if (!MOTION.test(event.type) || stops) runs.clear();
  else if (runs.has(run)) return true;
  else runs.add(run);
  return false;
}
