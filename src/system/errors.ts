export type ErrorCode =
  | "ADDON_UNAVAILABLE"
  | "BAD_CONFIG"
  | "BAD_GOLDEN"
  | "BAD_PROTOCOL"
  | "BAD_RECORDING"
  | "CLOSED"
  | "CONSOLE_UNAVAILABLE"
  | "DEVICE_REFUSED"
  | "DEVICE_REMOVED"
  | "DISCONNECTED"
  | "INVALID_ARGUMENT"
  | "LIBINPUT_ABORTED"
  | "LOCKED"
  | "NOT_CONSUMED"
  | "NO_ACCESS"
  | "NO_DEVICES"
  | "NO_PLATFORM"
  | "PROTOCOL_ERROR"
  | "SOCKET_UNAVAILABLE"
  | "UNSUPPORTED";

/** A failure that is the input's, the caller's or the machine's, and whose message says which. */
export class TsinputError extends Error {
  override readonly name = "TsinputError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of one of our errors or of a system error, such as "EACCES". */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

const FILE_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "no such file",
  ENOTDIR: "no such file",
  EACCES: "permission denied",
  EISDIR: "this is a folder",
};

/** Why a file could not be used, without the system call and path that Node puts around it. */
export function fileProblem(error: unknown): string {
  return FILE_PROBLEMS[codeOf(error) ?? ""] ?? messageOf(error);
}
