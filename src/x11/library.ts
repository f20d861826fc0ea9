// The types of what we use from the `x11` package, which has none of its own. A user of further
// requests declares them in an interface that extends `X11Client`.
import type { Duplex } from "node:stream";
import { lazy, requirePackage } from "../system/index.js";

/** Receives a request's reply or error. Returning true marks the error as handled. */
export type X11Callback<Reply> = (error: Error | null | undefined, reply: Reply) => unknown;

/** Every event has these fields, and further ones that depend on its name. */
export interface X11Event {
  readonly name?: string;
  /** The event as it came over the wire. The highest bit of byte 0 says that a client sent it. */
  readonly rawData: Uint8Array;
}

export interface X11Screen {
  readonly root: number;
  readonly root_depth: number;
  readonly root_visual: number;
  readonly pixel_width: number;
}

export interface X11Client {
  atoms: Record<string, number>;
  atom_names: Record<number, string>;
  AllocID(): number;
  GetInputFocus(callback: X11Callback<{ focus: number }>): void;
  InternAtom(onlyIfExists: boolean, name: string, callback: X11Callback<number>): void;
  require(extension: string, callback: X11Callback<unknown>): void;
  on(name: "event", listener: (event: X11Event) => void): void;
  on(name: "error", listener: (error: Error) => void): void;
  on(name: "connect", listener: () => void): void;
}

export interface X11Cookie {
  readonly name: string;
  /** The cookie's bytes, as Latin-1. */
  readonly data: string;
}

interface X11Library {
  createClient(
    options: { display: string; stream: Duplex; auth: X11Cookie },
    callback: X11Callback<{ screen: X11Screen[] }>,
  ): X11Client;
  parseDisplay(name: string): { host: string; displayNum: string; screenNum: string | 0 };
  /** Looks a display up in the user's Xauthority file. */
  findCookie(
    displayNumber: string,
    host: string,
    family: string | undefined,
    callback: X11Callback<{ authName: string; authData: string }>,
  ): void;
  readonly eventMask: Readonly<Record<string, number>>;
}

/** Returns the `x11` package, which is loaded on the first call. */
export const x11: () => X11Library = lazy(() => requirePackage("#x11") as X11Library);
