import { loadAddon } from "./addons.js";
import { lazy } from "./lazy.js";

/** Calls back from Node's loop for as long as an fd is ready. Close it before closing the fd. */
export interface FdWatcher {
  /** It keeps the process alive unless both are false. */
  watch(readable: boolean, writable: boolean): void;
  close(): void;
}

/** An argument that fits a register. */
export type WordArgument = bigint | number | Uint8Array;

/** native/system. Failures are thrown with errno's name as `code`. Every fd is close-on-exec. */
interface SystemAddon {
  FdWatcher: new (fd: number, onReady: () => void) => FdWatcher;
  /** Calls the C function at that address, with at most six arguments, for an `int`. */
  callDirectly(address: bigint, ...args: WordArgument[]): number;
  open(path: string, flags: number): number;
  close(fd: number): void;
  /** An fd from here is closed when its thread ends, unless it has been handed to the user by this. */
  disown(fd: number): void;
  duplicate(fd: number): number;
  isReadable(fd: number): boolean;
  isOpen(fd: number): boolean;
  createMemoryFile(name: string): number;
  /** From now on nobody can change that file. */
  seal(fd: number): void;
  socketPair(): [number, number];
  ioctl(fd: number, request: number, argument: number | Uint8Array): number;
  /** An fd that is readable from the time given to `setTimer` until the next such call. */
  createTimer(): number;
  /** `time` is in microseconds of the monotonic clock. Zero disarms. */
  setTimer(fd: number, time: number): void;
  /** A non-blocking Unix stream socket. An abstract name starts with "\0". */
  connect(path: string): number;
  /** Returns how many bytes the socket took. The fds go with the first of them. */
  send(fd: number, bytes: Uint8Array, fds: readonly number[]): number;
  /** Undefined when there is nothing to read; a length of zero when the peer has closed. */
  receive(
    fd: number,
    into: Uint8Array,
  ): { length: number; fds: number[]; fdsLost: boolean } | undefined;
}

export const system: () => SystemAddon = lazy(() => loadAddon("system") as SystemAddon);

export function watchReadable(fd: number, onReadable: () => void): FdWatcher {
  const watcher = new (system().FdWatcher)(fd, onReadable);
  watcher.watch(true, false);
  return watcher;
}

/** Microseconds of the monotonic clock, which is the clock of live events. */
export function monotonicNow(): number {
  return Number(process.hrtime.bigint() / 1000n);
}
