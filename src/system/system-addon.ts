// The types of the `system` addon (native/system), which has the system calls that Node lacks.
import { loadAddon } from "./addons.js";
import { lazy } from "./lazy.js";

/** Calls back from Node's loop for as long as an fd is ready. Close it before closing the fd. */
export interface FdWatcher {
  /** Chooses what to wait for. The watcher keeps the process alive unless both are false. */
  watch(readable: boolean, writable: boolean): void;
  close(): void;
}

// NodeJS.TypedArray would make users of the declarations install @types/node.
type TypedArray = ArrayBufferView & ArrayLike<unknown>;

/** An argument that fits in a register: a pointer, an `int`, a `double`, or an array's address. */
export type RegisterArgument = bigint | number | { double: number } | TypedArray;

/** A failure is thrown with errno's name as its `code`. Every new fd is close-on-exec. */
interface SystemAddon {
  FdWatcher: new (fd: number, onReady: () => void) => FdWatcher;
  /** This takes the place of `FdWatcher` in a runtime whose event loop is not libuv's. */
  ThreadedFdWatcher: SystemAddon["FdWatcher"];
  /** These two are the addresses of the C functions. */
  readonly dlopen: bigint;
  readonly dlsym: bigint;
  /** These call the C function at `address`, and are named after its return type. */
  callForInt(address: bigint, ...args: RegisterArgument[]): number;
  callForDouble(address: bigint, ...args: RegisterArgument[]): number;
  callForPointer(address: bigint, ...args: RegisterArgument[]): bigint;
  callForFourDoubles(address: bigint, ...args: RegisterArgument[]): number[];
  monotonicNow(): number;
  open(path: string, flags: number): number;
  close(fd: number): void;
  /** Hands an fd over to the user. Until then, the addon closes it when its thread ends. */
  disown(fd: number): void;
  // Deno's node:fs refuses an fd that it did not open, so an addon's fds are used through these four.
  /** Returns how many bytes were read. Without a `position` it reads from the fd's own. */
  read(fd: number, into: Uint8Array, position?: number): number;
  /** Writes all of the bytes. */
  write(fd: number, bytes: Uint8Array): void;
  truncate(fd: number, size: number): void;
  /** Returns whether this is a regular file, as a memfd is. */
  isFile(fd: number): boolean;
  duplicate(fd: number): number;
  isReadable(fd: number): boolean;
  isOpen(fd: number): boolean;
  /** Creates a memfd that can be sealed. */
  createMemoryFile(name: string): number;
  /** Seals a memfd, so that nobody can write to it or resize it. */
  seal(fd: number): void;
  socketPair(): [number, number];
  /** Returns a new pipe's ends for reading and for writing. */
  pipe(): [number, number];
  /** Writes what a socket or a non-blocking pipe takes at once, and returns how much that was. */
  writeSome(fd: number, bytes: Uint8Array): number;
  ioctl(fd: number, request: number, argument: number | Uint8Array): number;
  /**
   * Creates a timerfd, which is readable from the time given to `setTimer` until it is set again.
   */
  createTimer(): number;
  /** Arms a timerfd for `time`, in microseconds of the monotonic clock. Zero disarms it. */
  setTimer(fd: number, time: number): void;
  /** Connects a non-blocking Unix stream socket. An abstract name starts with "\0". */
  connect(path: string): number;
  /** Listens on a non-blocking Unix stream socket, whose path is as for `connect`. */
  listen(path: string): number;
  /** Accepts a connection and closes it. Returns false if none was waiting. */
  refuse(fd: number): boolean;
  /** Sends bytes, with `fds` attached to the first. Returns how many the socket accepted. */
  send(fd: number, bytes: Uint8Array, fds: readonly number[]): number;
  /** Returns undefined if there is nothing to read, and a length of zero if the peer has closed. */
  receive(
    fd: number,
    into: Uint8Array,
  ): { length: number; fds: number[]; fdsLost: boolean } | undefined;
}

/** Bun and Deno claim a version of libuv, but Bun aborts in uv_poll_init and Deno only imitates it. */
export const RUNS_ON_LIBUV = !("bun" in process.versions || "deno" in process.versions);

/** Returns the `system` addon, which is loaded on the first call. */
export const system: () => SystemAddon = lazy(() => {
  const addon = loadAddon("system") as SystemAddon;
  if (!RUNS_ON_LIBUV) addon.FdWatcher = addon.ThreadedFdWatcher;
  return addon;
});

/** Calls `onReadable` for as long as `fd` is readable, until the watcher is closed. */
export function watchReadable(fd: number, onReadable: () => void): FdWatcher {
  const watcher = new (system().FdWatcher)(fd, onReadable);
  watcher.watch(true, false);
  return watcher;
}

/** Returns CLOCK_MONOTONIC, the clock of live events, in microseconds. */
export function monotonicNow(): number {
  // process.hrtime starts from zero in Bun and Deno, and a test runner's fake timers replace it.
  return system().monotonicNow();
}
