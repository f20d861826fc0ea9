import { defaultBuilder, type EventBuilder } from "../events/index.js";

/** A builder returns this in place of an event that must not reach the sink. */
export const WITHHELD: unique symbol = Symbol("withheld");

/**
 * Wraps a builder in plain functions that never throw. An event is withheld if its method throws or
 * is missing, as the methods for newer kinds are from a builder written for an earlier release.
 */
export function guardBuilder<E>(
  builder: EventBuilder<E>,
  onError: (error: unknown) => void,
): EventBuilder<E> {
  if (builder === defaultBuilder) return builder;
  const methods = builder as unknown as Partial<Record<string, (...fields: unknown[]) => E>>;
  const guarded =
    (name: string) =>
    (...fields: unknown[]): unknown => {
      try {
        return methods[name] ? methods[name](...fields) : WITHHELD;
      } catch (error) {
        onError(error);
        return WITHHELD;
      }
    };
  return Object.fromEntries(
    Object.keys(defaultBuilder).map((name) => [name, guarded(name)]),
  ) as unknown as EventBuilder<E>;
}
