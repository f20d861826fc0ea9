// How generated code describes an interface, as `wl_interface` and `wl_message` do in C. Code that
// users have generated depends on this shape.
import { waylandAddon } from "./addon.js";

/** Describes one request or event. */
export interface MessageSpec {
  /** The message's name in the XML. */
  readonly name: string;
  /** The name of the handler method that receives it. */
  readonly method: string;
  /** The `wl_message` signature: a letter for each argument, after a "?" if it may be null. */
  readonly signature: string;
  /** The version that introduced the message. The default is 1. */
  readonly since?: number;
  /** Whether the message destroys its object. */
  readonly destructor?: boolean;
  /**
   * Returns the class of each object argument, and null for the others. It is left out if no
   * argument has a class.
   */
  readonly types?: () => readonly (InterfaceClass | null)[];
}

/** Describes one interface. A message's opcode is its index in `requests` or `events`. */
export interface InterfaceSpec {
  /** The interface's name in the XML, such as "wl_seat". */
  readonly name: string;
  /** The highest version that the XML defines. */
  readonly version: number;
  /** The messages that a client sends, in the order of the XML. */
  readonly requests: readonly MessageSpec[];
  /** The messages that a server sends, in the order of the XML. */
  readonly events: readonly MessageSpec[];
}

/** A generated class, which carries the description of its interface. */
export interface InterfaceClass {
  /** The description of the class's interface. */
  readonly spec: InterfaceSpec;
}

/** An enum value that this program does not know, which a newer or faulty peer may send. */
export type UnknownValue = number & Record<never, never>;

export interface Argument {
  readonly kind: string;
  readonly nullable: boolean;
  readonly type: InterfaceClass | undefined;
}

const parsed = new WeakMap<MessageSpec, readonly Argument[]>();
const indices = new WeakMap<InterfaceSpec, number>();

/** Returns a message's arguments, parsed from its signature once. */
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

/**
 * Returns the addon's index for an interface. On first use it registers the interface and those
 * that it refers to.
 */
export function indexOf({ spec }: InterfaceClass): number {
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
