// The types of native/secret, the only place where the password is kept.
import type { NativeBuffer } from "../seat/index.js";
import { lazy, loadAddon } from "../system/index.js";

/** A password of up to 1,020 bytes, in memory that is neither swapped, dumped nor inherited. Only `submit` reads it. */
export interface Secret {
  /** False if the kernel has refused to keep the memory out of swap. */
  readonly isLocked: boolean;
  /** The buffer into which xkbcommon writes the text of one key. */
  readonly keyText: NativeBuffer;
  /** Appends that text. Returns false if it is empty, a control character, or does not fit. */
  appendKeyText(): boolean;
  discardKeyText(): void;
  /** Removes the last character. */
  erase(): void;
  wipe(): void;
  isEmpty(): boolean;
  /** Writes the password to a PAM helper's socket, and wipes it. */
  submit(fd: number): void;
}

interface SecretAddon {
  Secret: new () => Secret;
  /** Forbids core dumps, and unprivileged debuggers and readers of this process's memory. */
  harden(): void;
  canLoad(library: string): boolean;
  /** Starts a program with `output` as its stdout, and returns its pid. The caller must reap it. */
  spawn(argv: readonly [string, ...string[]], output: number): number;
}

export const secrets: () => SecretAddon = lazy(() => loadAddon("secret") as SecretAddon);
