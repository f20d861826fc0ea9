import type { Line, TextLine } from "../line.js";
import type { DeviceDescription, RawEvent } from "../recording.js";
import type { EventStore } from "./event-store.js";

/** A device as its file has it. `readRecording` decides what to assume for whatever is missing. */
export interface FoundDevice {
  readonly description: DeviceDescription;
  readonly store: EventStore;
  /** Whether lines of the description may have been left out. */
  readonly abridged?: boolean;
  /** The state that the list of its codes gives. */
  readonly headerState?: readonly RawEvent[];
  /** The axes' resolutions that are only in comments, by code. */
  readonly commentedResolutions?: ReadonlyMap<number, number>;
}

/** What a reader found in one file. */
export interface Contents {
  readonly dmi: string | undefined;
  readonly devices: FoundDevice[];
  readonly warnings: string[];
  /** Whether the file ends within a line. */
  readonly cutShort?: boolean;
}

/**
 * Reads the lines of one format. `interrupted` says that other text came just before a line, which
 * must then be unmistakable to count.
 */
export interface FormatReader {
  readonly eventCount: number;
  /** Stores a whole event row straight from its bytes. Returns false for any other line. */
  scan?(line: Line): boolean;
  /** Returns whether a line starts like one of the recording, whole or not. */
  claims(text: string, interrupted: boolean): boolean;
  /** Reads a line that it claimed. Throws DamagedLine if the line does not parse. */
  read(line: TextLine): void;
  /** Offers a comment or any other line. Returns false if that is foreign text. */
  readOther(line: TextLine, interrupted: boolean): boolean;
  /** Notes that lines may be missing here. `marked` says that the text admits it, as by "[snip]". */
  cut(marked: boolean): void;
  finish(): Contents;
}

export interface Format {
  readonly name: string;
  /** Returns whether a line can only be of this format. */
  recognises(text: string): boolean;
  /** Returns whether a line lacks nothing, which shows how to join one that was wrapped. */
  isWhole(text: string): boolean;
  /** Returns whether `text` goes on from an incomplete `head`, though it starts like a line itself. */
  continues?(head: string, text: string): boolean;
  createReader(): FormatReader;
}
