export type ErrorHandler = (error: unknown) => void;

/** Calls code that the seat does not control. If it throws, reports the error and returns undefined. */
export function guarded<T>(call: () => T, onError: ErrorHandler): T | undefined {
  try {
    return call();
  } catch (error) {
    onError(error);
    return undefined;
  }
}
