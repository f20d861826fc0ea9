// The model of a protocol's XML, with a type for each element of wayland.dtd.
export interface Documented {
  readonly name: string;
  readonly summary: string;
  /** The description's text, without the XML's indentation. */
  readonly description: string;
  readonly line: number;
}

interface Versioned extends Documented {
  readonly since: number;
  readonly deprecatedSince: number | undefined;
}

/** Each argument type's letter in a `wl_message` signature. */
export const ARG_LETTERS = {
  int: "i",
  uint: "u",
  fixed: "f",
  string: "s",
  object: "o",
  new_id: "n",
  array: "a",
  fd: "h",
} as const;

export interface Arg extends Documented {
  readonly type: keyof typeof ARG_LETTERS;
  readonly interface: string | undefined;
  readonly nullable: boolean;
  readonly enum: { readonly interface: string; readonly name: string } | undefined;
}

export interface Message extends Versioned {
  readonly destructor: boolean;
  readonly args: readonly Arg[];
}

export interface Entry extends Versioned {
  readonly value: number;
}

export interface Enum extends Versioned {
  readonly bitfield: boolean;
  readonly entries: readonly Entry[];
}

export interface Interface extends Documented {
  readonly version: number;
  readonly requests: readonly Message[];
  readonly events: readonly Message[];
  readonly enums: readonly Enum[];
}

export interface Protocol extends Documented {
  readonly file: string;
  readonly copyright: string;
  readonly interfaces: readonly Interface[];
}

export type Side = "client" | "server";
