// How generated code describes an interface. Code that users have generated depends on this shape.
import { waylandAddon } from "./addon.js";

export interface MessageSpec {
  /** As in the XML. */
  readonly name: string;
  /** The name of its handler. */
  readonly method: string;
  /** libwayland's letter for each argument, after a "?" if it may be null. */
  readonly signature: string;
  readonly since?: number;
  readonly destructor?: boolean;
  /** For each argument, the class of its object. Left out if none has one. */
  readonly types?: () => readonly (Described | null)[];
}

export interface InterfaceSpec {
  readonly name: string;
  readonly version: number;
  readonly requests: readonly MessageSpec[];
  readonly events: readonly MessageSpec[];
}

export interface Described {
  readonly spec: InterfaceSpec;
}

/** A value of an enum that this program does not know, as a newer or faulty peer may send. */
export type UnknownValue = number & Record<never, never>;

export interface Argument {
  readonly kind: string;
  readonly nullable: boolean;
  readonly type: Described | undefined;
}

const parsed = new WeakMap<MessageSpec, readonly Argument[]>();
const indices = new WeakMap<InterfaceSpec, number>();

export function argumentsOf(message: MessageSpec): readonly Argument[] {
  let found = parsed.get(message);
  if (found) return found;
  const types = message.types?.() ?? [];
  found = (message.signature.match(/\??\w/g) ?? []).map((text, index) => ({
    kind: text.slice(-1),
    nullable: text.length > 1,
    type: types[index] ?? undefined,
  }));
  parsed.set(message, found);
  return found;
}

/** The addon's number for an interface. Those that it refers to are made known too. */
export function indexOf({ spec }: Described): number {
  let index = indices.get(spec);
  if (index !== undefined) return index;
  const addon = waylandAddon();
  indices.set(spec, (index = addon.declareInterface(spec.name, spec.version)));
  const [requests = [], events = []] = [spec.requests, spec.events].map((messages) =>
    messages.map((message) => ({
      name: message.name,
      signature: `${message.since ?? ""}${message.signature}`,
      types: argumentsOf(message).map(({ type }) => (type ? indexOf(type) : null)),
    })),
  );
  addon.defineInterface(index, requests, events);
  return index;
}
