// Calls C libraries from TypeScript. This is the only module that uses ffi-rs. "Calling C" in
// docs/architecture.md says which calls belong here and which in an addon.
import type * as Ffi from "ffi-rs";
import { lazy, requirePackage } from "./lazy.js";
import { system, type WordArgument } from "./system-addon.js";

const RTLD_NOW = 2;
const RTLD_NODELETE = 0x1000;

const ffi = lazy(() => {
  const module = requirePackage("ffi-rs") as typeof Ffi;
  // Node unloads an addon with the last worker to use it, but this one still has destructors to
  // run when that thread ends.
  const addon = Object.keys(requirePackage.cache).find((file) => /ffi-rs[^/]*\.node$/.test(file));
  const { String: text, I32, BigInt: pointer } = module.DataType;
  module.open({ library: "tsinput:", path: "" });
  const call = { funcName: "dlopen", retType: pointer, paramsType: [text, I32] };
  module.load({
    library: "tsinput:",
    ...call,
    paramsValue: [addon ?? "", RTLD_NOW | RTLD_NODELETE],
  });
  return module;
});

/**
 * An argument of a C function. A bigint is a pointer or a size, a number is an `int`, and a string
 * or an array is passed by address.
 */
type FfiArgument = bigint | number | string | { double: number } | ArrayBufferView;

function marshal(argument: FfiArgument): [Ffi.DataType, unknown] {
  const { DataType } = ffi();
  if (typeof argument === "bigint") return [DataType.BigInt, argument];
  if (typeof argument === "number") return [DataType.I32, argument];
  if (typeof argument === "string") return [DataType.U8Array, Buffer.from(`${argument}\0`)];
  if ("double" in argument) return [DataType.Double, argument.double];
  return [DataType.U8Array, Buffer.from(argument.buffer, argument.byteOffset, argument.byteLength)];
}

/**
 * A C library that is loaded on first use. Each calling method is named after the C function's
 * return type. A call through ffi-rs costs microseconds, so a call that each key makes uses
 * `quick`.
 */
export class SharedLibrary {
  private opened = false;
  private handle = 0n;
  private readonly addresses = new Map<string, bigint>();

  /** An empty name stands for the program itself, and so for libc. */
  constructor(private readonly soname: string) {}

  /** Loads the library for the life of the process. Returns false if it is not installed. */
  load(): boolean {
    this.handle ||= libc.pointer("dlopen", this.soname, RTLD_NOW);
    return this.handle !== 0n;
  }

  /** Returns whether the installed version has this function. */
  has(name: string): boolean {
    return this.addressOf(name) !== 0n;
  }

  /**
   * Calls a function that takes only integers and pointers and returns an `int`, without ffi-rs.
   */
  quick(name: string, ...args: WordArgument[]): number {
    return system().callDirectly(this.addressOf(name), ...args);
  }

  void(name: string, ...args: FfiArgument[]): void {
    this.call(name, ffi().DataType.Void, args);
  }

  int(name: string, ...args: FfiArgument[]): number {
    return this.call(name, ffi().DataType.I32, args) as number;
  }

  double(name: string, ...args: FfiArgument[]): number {
    return this.call(name, ffi().DataType.Double, args) as number;
  }

  /** Calls a function that returns a pointer or a 64-bit integer. */
  pointer(name: string, ...args: FfiArgument[]): bigint {
    return this.call(name, ffi().DataType.BigInt, args) as bigint;
  }

  /**
   * Calls a function that returns a string which the library still owns, and copies it. Bytes that
   * are not UTF-8 become U+FFFD.
   */
  text(name: string, ...args: FfiArgument[]): string | null {
    const address = this.pointer(name, ...args);
    return address === 0n ? null : textAt(address);
  }

  /** Calls a function that returns a struct of doubles by value. */
  doubles<Field extends string>(
    name: string,
    fields: readonly Field[],
    ...args: FfiArgument[]
  ): Record<Field, number> {
    const { DataType } = ffi();
    const layout = Object.fromEntries(fields.map((field) => [field, DataType.Double]));
    const struct = { ...layout, ffiTypeTag: DataType.StackStruct };
    return this.call(name, struct, args) as Record<Field, number>;
  }

  private addressOf(name: string): bigint {
    let address = this.addresses.get(name);
    if (address !== undefined) return address;
    if (!this.load()) return 0n;
    this.addresses.set(name, (address = libc.pointer("dlsym", this.handle, name)));
    return address;
  }

  private call(funcName: string, retType: Ffi.FieldType, args: FfiArgument[]): unknown {
    const library = `tsinput:${this.soname}`;
    if (!this.opened) ffi().open({ library, path: this.soname });
    this.opened = true;
    const marshalled = args.map(marshal);
    return ffi().load({
      library,
      funcName,
      retType,
      paramsType: marshalled.map(([type]) => type),
      paramsValue: marshalled.map(([, value]) => value),
    });
  }
}

export const libc = new SharedLibrary("");

/** Copies the C string at `address`. */
export function textAt(address: bigint): string {
  const length = libc.pointer("strlen", address);
  const bytes = Buffer.alloc(Number(length) + 1);
  libc.pointer("memcpy", bytes, address, length);
  return bytes.toString("utf8", 0, Number(length));
}

/** Matches a shell pattern with fnmatch(3), as libinput's tools do. */
export function matchesPattern(pattern: string, text: string): boolean {
  return libc.int("fnmatch", pattern, text, 0) === 0;
}
