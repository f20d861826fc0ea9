// Checks and converts message arguments between JavaScript and the addon, for both client and
// server.
import { system, TsinputError } from "../system/index.js";
import type { Argument, InterfaceSpec, MessageSpec } from "./spec.js";

const FIXED_LIMIT = 2 ** 23 - 1;

/**
 * A file descriptor that came with a message. It is closed when the handler returns, unless the
 * handler calls `take`.
 */
export class ReceivedFd {
  private ownedFd: number | undefined;

  constructor(fd: number) {
    this.ownedFd = fd;
  }

  /**
   * The descriptor, borrowed until the handler returns. Reading it later, or after `take`, throws
   * CLOSED.
   */
  get fd(): number {
    if (this.ownedFd !== undefined) return this.ownedFd;
    throw new TsinputError("CLOSED", "This fd has been taken, or its handler has returned.");
  }

  /** Returns the descriptor and transfers its ownership to the caller, who must close it. */
  take(): number {
    const { fd } = this;
    this.ownedFd = undefined;
    return fd;
  }

  /** Closes the descriptor now, unless it has been taken. */
  close(): void {
    if (this.ownedFd !== undefined) system().close(this.take());
  }
}

/** The addon makes its arrays in the main realm, which in a `vm` context is not the handler's. */
export const inOwnRealm = (bytes: Uint8Array): Uint8Array =>
  new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);

export function closeReceived(values: readonly unknown[]): void {
  for (const value of values) if (value instanceof ReceivedFd) value.close();
}

export function argumentError(
  spec: InterfaceSpec,
  message: MessageSpec,
  index: number,
  problem: string,
): TsinputError {
  return new TsinputError(
    "INVALID_ARGUMENT",
    `Argument ${index + 1} of ${spec.name}.${message.name} ${problem}.`,
  );
}

export const EXPECTED: Readonly<Record<string, string>> = {
  i: "a whole number that fits 32 bits",
  u: "a whole number from 0 that fits 32 bits",
  f: "a number",
  s: "text without a NUL",
  a: "a typed array",
  h: "an open fd",
};

/**
 * Converts a value for the addon, or returns undefined if it is not valid. The caller handles
 * object arguments.
 */
export function toWire({ kind, nullable }: Argument, value: unknown): unknown {
  switch (kind) {
    case "u":
      return typeof value === "number" && value >>> 0 === value ? value : undefined;
    case "i":
      return typeof value === "number" && (value | 0) === value ? value : undefined;
    case "f":
      if (typeof value !== "number" || Number.isNaN(value)) return undefined;
      return Math.min(Math.max(value, -FIXED_LIMIT), FIXED_LIMIT);
    case "s":
      return (value === null && nullable) || (typeof value === "string" && !value.includes("\0"))
        ? value
        : undefined;
    case "a":
      return ArrayBuffer.isView(value)
        ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
        : undefined;
    default:
      // libwayland would end the whole connection over an fd that is not open.
      return typeof value === "number" && system().isOpen(value) ? value : undefined;
  }
}

/** Removes NULs and cuts text to at most `bytes` of UTF-8, so that it fits a message. */
export function fitText(text: string, bytes = 1024): string {
  const clean = text.replaceAll("\0", "");
  return clean.slice(0, new TextEncoder().encodeInto(clean, new Uint8Array(bytes)).read);
}
