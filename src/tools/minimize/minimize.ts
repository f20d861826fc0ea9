// Finds the fewest frames of a recording on which a command still fails.
import { createHash } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { keepFrames, writeBytes } from "../../recording/edit/index.js";
import type { RecordedDevice } from "../../recording/index.js";
import { emergencyCleanup, TsinputError } from "../../system/index.js";
import { deltaDebug } from "./delta-debug.js";
import { runTrial, type Outcome, type TrialOptions } from "./run-trial.js";

interface MinimizeOptions extends TrialOptions {
  /** The name that each candidate's file has. */
  readonly fileName: string;
  encode(devices: readonly RecordedDevice[]): Iterable<Buffer>;
  onProgress(frames: number, runs: number): void;
}

interface FrameId {
  readonly device: number;
  readonly index: number;
  readonly time: number;
}

export const frameCount = (devices: readonly RecordedDevice[]): number =>
  devices.reduce((sum, { events }) => sum + events.frameCount, 0);

function framesInOrder(devices: readonly RecordedDevice[]): FrameId[] {
  return devices
    .flatMap(({ events }, device) =>
      Array.from(events, ({ time }, index) => ({ device, index, time })),
    )
    .sort((a, b) => a.time - b.time);
}

function candidateOf(
  devices: readonly RecordedDevice[],
  frames: readonly FrameId[],
): RecordedDevice[] {
  const kept = devices.map(() => new Set<number>());
  for (const { device, index } of frames) kept[device]?.add(index);
  return devices.map((device, number) =>
    keepFrames(device, (index) => kept[number]?.has(index) === true),
  );
}

class Search {
  runs = 0;
  /** The smallest recording so far on which the command fails. */
  best: readonly RecordedDevice[] | undefined;
  private readonly outcomes = new Map<string, Outcome>();

  constructor(
    private readonly file: string,
    private readonly options: MinimizeOptions,
  ) {}

  async run(devices: readonly RecordedDevice[]): Promise<void> {
    const refusal = (message: string): Error => new TsinputError("INVALID_ARGUMENT", message);
    const frames = framesInOrder(devices);
    const whole = candidateOf(devices, frames);
    const failure = await this.outcomeOf(whole);
    if (failure === 0)
      throw refusal("The command succeeds on the whole recording, so there is no failure to keep.");
    if (failure === "timeout")
      throw refusal(
        `The command did not end within ${this.options.timeoutSeconds} s on the whole recording. Raise --timeout.`,
      );
    if ((await this.outcomeOf(candidateOf(devices, []))) === failure)
      throw refusal(
        "The command fails in the same way with no events at all. --verbose shows its output.",
      );
    this.best = whole;

    // Another status would be another failure.
    const stillFails = async (candidate: readonly RecordedDevice[]): Promise<boolean> => {
      if ((await this.outcomeOf(candidate)) !== failure) return false;
      this.best = candidate;
      this.options.onProgress(frameCount(candidate), this.runs);
      return true;
    };
    await deltaDebug(frames, (kept) => stillFails(candidateOf(devices, kept)));
    for (const idle of this.best.filter(({ events }) => events.length === 0))
      if (this.best.length > 1) await stillFails(this.best.filter((device) => device !== idle));
  }

  private async outcomeOf(devices: readonly RecordedDevice[]): Promise<Outcome> {
    const { options, file } = this;
    options.signal.throwIfAborted();
    const chunks = [...options.encode(devices)];
    // Different choices of frames can give one recording, since releases are kept in any case.
    const hash = chunks
      .reduce((sum, chunk) => sum.update(chunk), createHash("sha256"))
      .digest("hex");
    let outcome = this.outcomes.get(hash);
    if (outcome !== undefined) return outcome;
    writeBytes(file, chunks);
    this.runs++;
    outcome = await runTrial(file, options);
    options.signal.throwIfAborted();
    this.outcomes.set(hash, outcome);
    return outcome;
  }
}

/** If the signal aborts the search, this returns the smallest so far, or undefined if none. */
export async function minimizeRecording(
  devices: readonly RecordedDevice[],
  options: MinimizeOptions,
): Promise<{ smallest: readonly RecordedDevice[] | undefined; runs: number }> {
  const folder = mkdtempSync(path.join(tmpdir(), "tsinput-minimize-"));
  const removeFolder = (): void => rmSync(folder, { recursive: true, force: true });
  const removeCleanup = emergencyCleanup.add(removeFolder);
  const search = new Search(path.join(folder, options.fileName), options);
  try {
    await search.run(devices);
  } catch (error) {
    if (error !== options.signal.reason) throw error;
  } finally {
    removeCleanup();
    removeFolder();
  }
  return { smallest: search.best, runs: search.runs };
}
