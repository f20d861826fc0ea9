import { defaultBuilder, type EventBuilder } from "../events/index.js";

/** Built in place of an event that the sink must not get. */
export const WITHHELD: unique symbol = Symbol("withheld");

/**
 * The same builder as plain functions that never throw. One written for an earlier release lacks
 * the methods for later kinds of event, and those are withheld.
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
