// Calls C libraries from TypeScript. "Calling C" in docs/architecture.md says which calls belong
// here and which in an addon.
//
// The calls go through the `system` addon, because they run in other people's processes and
// workers. ffi-rs shares an unlocked table between threads, and aborts in a terminated worker.
import { TsinputError } from "./errors.js";
import { system, type RegisterArgument } from "./system-addon.js";

const RTLD_NOW = 2;

/**
 * An argument of a C function. A bigint is a pointer or a size, a number is an `int`, and a string
 * or an array is passed by address.
 */
type FfiArgument = RegisterArgument | string;

const marshal = (argument: FfiArgument): RegisterArgument =>
  typeof argument === "string" ? Buffer.from(`${argument}\0`) : argument;

/**
 * A C library that is loaded on first use. Each calling method is named after the C function's
 * return type, and throws UNSUPPORTED if the library or the function is missing. A function may
 * take up to six doubles and eight other arguments.
 */
export class SharedLibrary {
  private handle = 0n;
  private readonly addresses = new Map<string, bigint>();

  /**
   * An empty name stands for the program itself, and so for libc. `lookUp` names the library's own
   * function for finding those that it does not export, such as eglGetProcAddress.
   */
  constructor(
    readonly soname: string,
    private readonly lookUp?: string,
  ) {}

  /** Loads the library for the life of the process. Returns false if it is not installed. */
  load(): boolean {
    this.handle ||= system().callForPointer(
      system().dlopen,
      this.soname === "" ? 0n : marshal(this.soname),
      RTLD_NOW,
    );
    return this.handle !== 0n;
  }

  /** Returns whether the installed version has this function. */
  has(name: string): boolean {
    return this.find(name) !== 0n;
  }

  /** This is `int` without strings, for the calls that each key makes. */
  directInt(name: string, ...args: RegisterArgument[]): number {
    return system().callForInt(this.addressOf(name), ...args);
  }

  void(name: string, ...args: FfiArgument[]): void {
    this.int(name, ...args);
  }

  int(name: string, ...args: FfiArgument[]): number {
    return this.directInt(name, ...args.map(marshal));
  }

  double(name: string, ...args: FfiArgument[]): number {
    return system().callForDouble(this.addressOf(name), ...args.map(marshal));
  }

  /** Calls a function that returns a pointer or a 64-bit integer. */
  pointer(name: string, ...args: FfiArgument[]): bigint {
    return system().callForPointer(this.addressOf(name), ...args.map(marshal));
  }

  /**
   * Calls a function that returns a string which the library still owns, and copies it. Bytes that
   * are not UTF-8 become U+FFFD.
   */
  text(name: string, ...args: FfiArgument[]): string | null {
    const address = this.pointer(name, ...args);
    return address === 0n ? null : textAt(address);
  }

  /** Calls a function that returns a struct of four doubles by value. */
  doubles<Field extends string>(
    name: string,
    fields: readonly [Field, Field, Field, Field],
    ...args: FfiArgument[]
  ): Record<Field, number> {
    const values = system().callForFourDoubles(this.addressOf(name), ...args.map(marshal));
    const entries = fields.map((field, index) => [field, values[index]]);
    return Object.fromEntries(entries) as Record<Field, number>;
  }

  private find(name: string): bigint {
    let address = this.addresses.get(name);
    if (address !== undefined) return address;
    if (!this.load()) return 0n;
    address = system().callForPointer(system().dlsym, this.handle, marshal(name));
    if (address === 0n && this.lookUp !== undefined && name !== this.lookUp)
      address = this.pointer(this.lookUp, name);
    this.addresses.set(name, address);
    return address;
  }

  private addressOf(name: string): bigint {
    const address = this.find(name);
    if (address !== 0n) return address;
    const problem = this.handle === 0n ? "is not installed" : `has no function ${name}`;
    throw new TsinputError("UNSUPPORTED", `${this.soname || "The C library"} ${problem}.`);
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
