import { types } from "node:util";
import { isError, logError, TsinputError, type Logger } from "../../system/index.js";

/** Runs `work`, and reports what it throws. It never throws, and returns undefined on failure. */
export type Guard = <T>(work: () => T) => T | undefined;

type ErrorHandler = (error: unknown) => void;

/** Wraps a program's error handler, so that reporting an error cannot raise another. */
export function safeErrorHandler(onError: ErrorHandler | undefined, log: Logger): ErrorHandler {
  const logWithStack: ErrorHandler = (error) =>
    logError(log, error instanceof TsinputError || !isError(error) ? error : error.stack);
  return (error) => {
    for (const report of [onError, logWithStack]) {
      try {
        if (report) return report(error);
      } catch {
        // The log gets the error instead, and if that fails too nothing is left to try.
      }
    }
  };
}

export const createGuard =
  (onError: ErrorHandler): Guard =>
  (work) => {
    try {
      return work();
    } catch (error) {
      onError(error);
      return undefined;
    }
  };

/**
 * Calls a module's method and returns its result. An async function fits a method that returns
 * nothing, and its rejection would end the process, so that goes to `onError`.
 */
export function catchRejection<T>(call: () => T, onError: ErrorHandler): T {
  const result = call();
  if (types.isPromise(result)) result.catch(onError);
  return result;
}

/** Returns a handler that reports an error as `guard` would. */
export const reportingTo =
  (guard: Guard): ErrorHandler =>
  (error) =>
    guard(() => {
      throw error;
    });
