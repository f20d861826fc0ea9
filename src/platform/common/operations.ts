import { TsinputError } from "../../system/index.js";
import type { PlatformMessage } from "../contract.js";

interface Operation {
  /** The exact size of the request's data. */
  readonly bytes: number;
  /** The exact number of the request's fds. */
  readonly fds: number;
  run(data: DataView, fds: readonly number[]): Partial<Omit<PlatformMessage, "type">>;
}

/** Checks a request against a platform's table of operations, and runs it. */
export function runOperation(
  table: Readonly<Record<string, Operation>>,
  { type, data, fds }: PlatformMessage,
): PlatformMessage {
  const operation = Object.hasOwn(table, type) ? table[type] : undefined;
  if (!operation) {
    const known = Object.keys(table).join(", ");
    throw new TsinputError(
      "UNSUPPORTED",
      `There is no operation "${type}". This platform has: ${known}.`,
    );
  }
  if (data.byteLength !== operation.bytes || fds.length !== operation.fds) {
    const message = `"${type}" takes ${operation.bytes} bytes and ${operation.fds} fds, not ${data.byteLength} and ${fds.length}.`;
    throw new TsinputError("INVALID_ARGUMENT", message);
  }
  const view = new DataView(data.buffer, data.byteOffset, data.byteLength);
  return { type, data: new Uint8Array(), fds: [], ...operation.run(view, fds) };
}
