/**
 * Makes an object's fields non-enumerable, except those named. TypeScript's `private` ends at
 * compile time, so an object that users hold would show its internals in JSON and in logs.
 */
export function hideFields<T extends object>(object: T, ...visible: (keyof T)[]): void {
  for (const name of Object.keys(object))
    if (!visible.includes(name as keyof T))
      Object.defineProperty(object, name, { enumerable: false });
}
