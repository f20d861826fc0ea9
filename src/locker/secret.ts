import { lazy, loadAddon } from "../system/index.js";

/** A password of up to 1,020 bytes, in memory that is neither swapped, dumped nor inherited. Nothing reads it but `submit`. */
export interface Secret {
  /** False if the kernel has refused to keep it out of swap. */
  readonly isLocked: boolean;
  /** Where xkbcommon is to write what a key types. */
  readonly inlet: bigint;
  readonly inletSize: bigint;
  /** Appends that. False if it is nothing, a control character, or too much. */
  accept(): boolean;
  discard(): void;
  /** Takes off the last character. */
  erase(): void;
  wipe(): void;
  isEmpty(): boolean;
  /** Writes it to a helper's socket, and wipes it. */
  submit(fd: number): void;
}

/** native/secret. */
interface SecretAddon {
  Secret: new () => Secret;
  /** No core dump, and no debugger or reader of memory without privilege. */
  harden(): void;
  canLoad(library: string): boolean;
}

export const secrets: () => SecretAddon = lazy(() => loadAddon("secret") as SecretAddon);
