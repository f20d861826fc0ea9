// Recreates a recording's devices in the kernel, and writes their frames in real time.
import { setTimeout } from "node:timers/promises";
import { LIMITS, type FrameCursor, type RawEvent, type Recording } from "../../recording/index.js";
import { codeOf, messageOf, TsinputError, type Logger } from "../../system/index.js";
import { Pacer } from "../pacer.js";
import type { UinputDevice } from "./device.js";
import type { UinputTarget } from "./target.js";

interface Track {
  readonly device: UinputDevice;
  readonly frames: FrameCursor;
}

interface PlayOptions {
  readonly speed: number;
  /** How many milliseconds the desktop gets to open the devices. */
  readonly delay: number;
  readonly log: Logger;
  readonly signal: AbortSignal;
}

/** Throws INVALID_ARGUMENT for a speed at which the kernel would drop events. */
export function checkUinputSpeed(speed: number): void {
  if (speed !== Infinity) return;
  const message = "uinput needs a finite speed, because the kernel drops what its readers miss.";
  throw new TsinputError("INVALID_ARGUMENT", message);
}

function plugAll(target: UinputTarget, { devices, source }: Recording, log: Logger): Track[] {
  const refusals: string[] = [];
  const tracks = devices.flatMap(({ description, events }) => {
    try {
      return { device: target.plug(description), frames: events.frames() };
    } catch (error) {
      if (codeOf(error) !== "DEVICE_REFUSED") throw error;
      refusals.push(messageOf(error));
      return [];
    }
  });
  if (tracks.length === 0) {
    const lines = [`${source}: no device can be used.`, ...refusals];
    throw new TsinputError("NO_DEVICES", lines.join("\n  "));
  }
  for (const refusal of refusals) log.warn(refusal);
  return tracks;
}

/** Reads the next frame without its SYN_REPORT. */
function nextFrame(frames: FrameCursor, words: Int32Array): RawEvent[] {
  return Array.from({ length: frames.next(words) - 1 }, (_, index) => {
    const [type = 0, code = 0, value = 0] = words.subarray(3 * index, 3 * index + 3);
    return [type, code, value];
  });
}

/** Plays a recording to its end, or rejects when `signal` aborts. The caller closes the target. */
export async function playRecording(
  target: UinputTarget,
  recording: Recording,
  { speed, delay, log, signal }: PlayOptions,
): Promise<void> {
  checkUinputSpeed(speed);
  const pacer = new Pacer(speed);
  const tracks = plugAll(target, recording, log);
  await target.initialized(signal);
  await setTimeout(delay, undefined, { signal });
  log.info("Forwarding.");
  const words = new Int32Array(3 * LIMITS.frameEvents);
  for (;;) {
    const { device, frames } = tracks.reduce((a, b) => (b.frames.time < a.frames.time ? b : a));
    if (frames.time === Infinity) break;
    await pacer.until(frames.time, signal);
    device.send(nextFrame(frames, words));
  }
  await target.unplug(tracks.map(({ device }) => device));
}
