// Turns a recording into the devices and steps of a Feed.
import type { DeviceRefusal } from "../../devices/index.js";
import { LIMITS, type RecordedDevice } from "../../recording/index.js";
import type { Logger } from "../../system/index.js";
import { describeRefusal, noDevicesError } from "../common/refusals.js";
import type { Options } from "../contract.js";
import { loadRecording } from "../replay/load.js";
import { earliestTrack } from "../replay/player.js";
import {
  chooseSysnames,
  preparePlug,
  warnOfUndeclared,
  type PreparedDevice,
} from "../replay/plug.js";
import { simulatedComputer } from "../replay/quirks.js";
import { NO_DMI } from "../replay/constants.js";
import type { Step } from "./feed.js";
import type { Computer } from "./protocol.js";

interface Playback {
  readonly computer: Computer;
  readonly devices: readonly PreparedDevice[];
  /** Returns every frame from the start. Each step is valid only until the next is taken. */
  steps(): Iterable<Step>;
}

/** The first frame's time. It is later than those that a Feed gives the initial devices. */
const START_TIME = 1000;

function* framesOf(devices: ReadonlyMap<PreparedDevice, RecordedDevice>): Generator<Step> {
  const tracks = [...devices].map(([device, { events }]) => ({ device, frames: events.frames() }));
  const origin = Math.min(...tracks.map(({ frames }) => frames.time));
  const buffer = new Int32Array(3 * LIMITS.frameEvents);
  for (let track = earliestTrack(tracks); track; track = earliestTrack(tracks)) {
    const time = track.frames.time - origin + START_TIME;
    const events = buffer.subarray(0, 3 * track.frames.next(buffer));
    yield { kind: "frame", time, device: track.device, events };
  }
}

/** Reads a recording by the replay platform's options. Throws NO_DEVICES if none is valid. */
export async function loadPlayback(options: Options, log: Logger): Promise<Playback> {
  const recording = await loadRecording(options, log);
  const dmi = recording.dmi ?? NO_DMI;
  const descriptions = recording.devices.map(({ description }) => description);
  const computer = simulatedComputer(descriptions, dmi, (message) => log.warn(message));
  const sysnames = chooseSysnames(descriptions);
  const devices = new Map<PreparedDevice, RecordedDevice>();
  const refusals: DeviceRefusal[] = [];
  for (const [index, recorded] of recording.devices.entries()) {
    const device = preparePlug(recorded.description, sysnames[index] ?? "", dmi, log);
    if ("reason" in device) {
      refusals.push(device);
    } else {
      warnOfUndeclared(recorded, log);
      devices.set(device, recorded);
    }
  }
  if (devices.size === 0) throw noDevicesError(refusals, recording.source);
  for (const refusal of refusals) log.warn(describeRefusal(refusal));
  return { computer, devices: [...devices.keys()], steps: () => framesOf(devices) };
}
