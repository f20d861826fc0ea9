import { EventLog } from "../event-log.js";
import type { EventStore } from "../formats/event-store.js";
import type { Frame } from "../recording.js";

interface Run {
  readonly start: number;
  /** What was added to the frames' times. */
  readonly offset: number;
  readonly frames: Frame[];
}

/**
 * Leaves out each run of frames that a longer run has too, as when a reply quotes a few lines. A
 * run starts wherever other text is followed by a time that does not advance.
 */
export function dropRepeats({ log, cuts, restarts }: EventStore): {
  log: EventLog;
  cuts: ReadonlySet<number>;
  warnings: string[];
} {
  if (restarts.size === 0) return { log, cuts, warnings: [] };
  const runs: Run[] = [];
  let index = 0;
  for (const frame of log) {
    const offset = restarts.get(index);
    if (offset !== undefined || index === 0)
      runs.push({ start: index, offset: offset ?? 0, frames: [] });
    runs.at(-1)?.frames.push(frame);
    index++;
  }

  const seen = new Map<number, string>();
  const repeated = new Set<Run>();
  for (const run of runs.toSorted((a, b) => b.frames.length - a.frames.length)) {
    const texts = run.frames.map(
      ({ time, events }) => [time - run.offset, events.join(";")] as const,
    );
    // An excerpt may start and end within a frame.
    if (texts.every(([time, text]) => seen.get(time)?.includes(text))) repeated.add(run);
    else for (const [time, text] of texts) seen.set(time, text);
  }

  const kept = runs.filter((run) => !repeated.has(run));
  const frames: Frame[] = [];
  const keptCuts = new Set<number>();
  for (const run of kept) {
    for (const [position, frame] of run.frames.entries()) {
      if (cuts.has(run.start + position)) keptCuts.add(frames.length);
      frames.push(frame);
    }
  }
  if (cuts.has(index)) keptCuts.add(frames.length);
  const warnings = [
    repeated.size > 0 && `left out ${index - frames.length} frames that the text has twice`,
    new Set(kept.map(({ offset }) => offset)).size > 1 &&
      "the events' clock starts over, so the later ones are played after a pause of a second",
  ];
  return {
    log: EventLog.from(frames),
    cuts: keptCuts,
    warnings: warnings.filter((it) => it !== false),
  };
}
