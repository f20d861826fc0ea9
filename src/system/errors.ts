/**
 * The cause of a {@link TsinputError}. docs/errors.md gives the cause and the cure of each code.
 */
export type ErrorCode =
  | "ADDON_UNAVAILABLE"
  | "APP_EXITED"
  | "BAD_CONFIG"
  | "BAD_GOLDEN"
  | "BAD_PROTOCOL"
  | "BAD_RECORDING"
  | "CLOSED"
  | "CONSOLE_UNAVAILABLE"
  | "DEVICE_REFUSED"
  | "DEVICE_REMOVED"
  | "DISCONNECTED"
  | "IMAGE_MISMATCH"
  | "INVALID_ARGUMENT"
  | "LIBINPUT_ABORTED"
  | "LOCKED"
  | "NOT_CONSUMED"
  | "NO_ACCESS"
  | "NO_DEVICES"
  | "NO_PLATFORM"
  | "PROTOCOL_ERROR"
  | "SOCKET_UNAVAILABLE"
  | "TIMEOUT"
  | "UNSUPPORTED";

/**
 * An expected failure, caused by the input, the caller or the system. Its message is fit to show to
 * a user, and its `code` is stable.
 *
 * @example
 * ```ts
 * try {
 *   await openInput({ recording: "touchpad.yml" });
 * } catch (error) {
 *   if (error instanceof TsinputError && error.code === "BAD_RECORDING") console.error(error.message);
 * }
 * ```
 */
export class TsinputError extends Error {
  /** The class's name, which also identifies an error from another copy of tsinput. */
  override readonly name = "TsinputError";

  /** Creates an error, as a platform module does to report an expected failure. */
  constructor(
    /** The cause, for a program to branch on. */
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/**
 * Returns whether a value is an error of any realm. In a `vm` context, as under Jest, the errors of
 * Node and of the addons are not instances of the context's own `Error`.
 */
export function isError(value: unknown): value is Error {
  // A DOMException has another tag, and is recognised by its prototype.
  const tag = Object.prototype.toString.call(value);
  return (
    tag === "[object Error]" ||
    Object.prototype.isPrototypeOf.call(Error.prototype, value as object)
  );
}

/** Returns the message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return isError(error) ? error.message : String(error);
}

/** Returns the `code` of a TsinputError or of a system error, such as "EACCES". */
export function codeOf(error: unknown): string | undefined {
  return isError(error) && "code" in error ? String(error.code) : undefined;
}

const FILE_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "no such file",
  ENOTDIR: "no such file",
  EACCES: "permission denied",
  EISDIR: "this is a folder",
};

/** Says why a file could not be used, without the system call and path that Node adds. */
export function fileProblem(error: unknown): string {
  return FILE_PROBLEMS[codeOf(error) ?? ""] ?? messageOf(error);
}
