// Calls the drawing libraries through ffi-rs. That is safe only in a process of our own with no
// workers, as the locker's drawing process is.
import type * as Ffi from "ffi-rs";
import { lazy, requirePackage, SharedLibrary } from "../../system/index.js";

const ffi = lazy(() => requirePackage("ffi-rs") as typeof Ffi);

type Argument = Parameters<SharedLibrary["int"]>[1];

function marshal(argument: Argument): [Ffi.DataType, unknown] {
  const { DataType } = ffi();
  if (typeof argument === "bigint") return [DataType.BigInt, argument];
  if (typeof argument === "number") return [DataType.I32, argument];
  if (typeof argument === "string") return [DataType.U8Array, Buffer.from(`${argument}\0`)];
  if ("double" in argument) return [DataType.Double, argument.double];
  return [DataType.U8Array, Buffer.from(argument.buffer, argument.byteOffset, argument.byteLength)];
}

/** A SharedLibrary whose calls go through ffi-rs. */
export class FfiLibrary extends SharedLibrary {
  private opened = false;

  override int(name: string, ...args: Argument[]): number {
    return this.call(name, ffi().DataType.I32, args) as number;
  }

  override pointer(name: string, ...args: Argument[]): bigint {
    return this.call(name, ffi().DataType.BigInt, args) as bigint;
  }

  private call(funcName: string, retType: Ffi.DataType, args: Argument[]): unknown {
    if (!this.opened) ffi().open({ library: this.soname, path: this.soname });
    this.opened = true;
    const marshalled = args.map(marshal);
    return ffi().load({
      library: this.soname,
      funcName,
      retType,
      paramsType: marshalled.map(([type]) => type),
      paramsValue: marshalled.map(([, value]) => value),
    });
  }
}
