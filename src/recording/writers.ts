// The two ways to write a recording: every frame as it comes, or only the most recent ones.
import { closeSync, writeFileSync } from "node:fs";
import { ABS, EV } from "../system/index.js";
import { DeviceState } from "./device-state.js";
import { hasCode, type DeviceDescription, type Frame } from "./recording.js";
import { replaceFile, SectionedFile } from "./sectioned-file.js";
import { deviceText, frameText, headerText, type Header } from "./write-yaml.js";

export interface RecordingWriter {
  /** Adds frames for the device that has this index among the descriptions. */
  write(device: number, frames: readonly Frame[]): void;
  close(): void;
}

/** The path of a regular file, or a function that receives the text in order. */
export type Destination = string | ((text: string) => void);

const framesText = (frames: readonly Frame[]): string =>
  frames.map(({ time, events }) => frameText(time, events)).join("");

/** Returns the text of a whole recording. */
export function recordingText(
  header: Header,
  devices: readonly { description: DeviceDescription; frames: readonly Frame[] }[],
): string {
  const sections = devices.map(
    ({ description, frames }) => deviceText(description) + framesText(frames),
  );
  return headerText(header, devices.length) + sections.join("");
}

/** Creates a writer that writes each frame immediately. Only a file can hold several devices. */
export function liveWriter(
  destination: Destination,
  header: Header,
  devices: readonly DeviceDescription[],
): RecordingWriter {
  const texts = [headerText(header, devices.length), ...devices.map(deviceText)];
  if (typeof destination !== "string") {
    destination(texts.join(""));
    return { write: (_, frames) => destination(framesText(frames)), close: () => undefined };
  }
  const file = new SectionedFile(destination, texts);
  return {
    write: (device, frames) => file.append(device + 1, framesText(frames)),
    close: () => file.close(),
  };
}

interface Tail {
  readonly description: DeviceDescription;
  /** The device's state before the first frame that is kept. */
  readonly state: DeviceState;
  frames: Frame[];
}

/** Keeps only the frames within `window` microseconds of the newest. */
export class TailWriter implements RecordingWriter {
  private readonly tails: Tail[];
  private newest = 0;
  private lastTrim = 0;
  private timer: NodeJS.Timeout | undefined;
  private saveInterval = 1000;

  constructor(
    private readonly destination: Destination,
    private readonly header: Header,
    devices: readonly DeviceDescription[],
    private readonly window: number,
    private readonly onError: (error: unknown) => void,
  ) {
    this.tails = devices.map((description) => ({
      description,
      state: new DeviceState(hasCode(description, EV.ABS, ABS.MT_SLOT)).apply(
        description.initialState,
      ),
      frames: [],
    }));
    if (typeof destination === "string") this.save();
  }

  write(device: number, frames: readonly Frame[]): void {
    this.tails[device]?.frames.push(...frames);
    this.newest = Math.max(this.newest, frames.at(-1)?.time ?? 0);
    if (this.newest - this.lastTrim > this.window / 4) this.trim();
    if (typeof this.destination !== "string") return;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      try {
        this.save();
      } catch (error) {
        this.onError(error);
      }
    }, this.saveInterval);
  }

  close(): void {
    clearTimeout(this.timer);
    this.save();
  }

  private trim(): void {
    this.lastTrim = this.newest;
    for (const tail of this.tails) {
      const firstKept = tail.frames.findIndex(({ time }) => time >= this.newest - this.window);
      for (const { events } of tail.frames.splice(0, firstKept < 0 ? Infinity : firstKept))
        tail.state.apply(events);
    }
  }

  private save(): void {
    const started = performance.now();
    this.trim();
    const pieces = [
      headerText(this.header, this.tails.length),
      ...this.tails.map(
        ({ description, state, frames }) =>
          deviceText({ ...description, initialState: state.changesFrom() }) + framesText(frames),
      ),
    ];
    const { destination } = this;
    if (typeof destination === "string")
      closeSync(replaceFile(destination, (fd) => pieces.forEach((it) => writeFileSync(fd, it))));
    else pieces.forEach((it) => destination(it));
    // No device is read during a save, so saves are spaced to use at most 5% of the time.
    this.saveInterval = Math.max(1000, 20 * (performance.now() - started));
  }
}
