import { fstatSync, writeSync } from "node:fs";
import { codeOf, printable } from "../system/index.js";

interface OutputListener {
  /** Called with true when the reader has fallen behind, and with false when it has caught up. */
  onBackPressure(full: boolean): void;
  /**
   * Called when stdout fails. `error` is undefined if the reader has just closed the pipe, as
   * `head` does.
   */
  onClosed(error?: Error): void;
}

const STDOUT = 1;

/** Writes lines to stdout, buffered until the end of the current batch of events. */
export class LineOutput {
  private pending = "";
  private mode: "blocking" | "stream" | "closed" = "blocking";

  /**
   * Output that `mayBlock` the process goes straight to the fd, because loading Node's streams is
   * a large part of a short run.
   */
  constructor(
    private readonly listener: OutputListener,
    mayBlock: boolean,
  ) {
    if (!mayBlock) this.useStream();
  }

  write(line: string): void {
    if (this.pending === "") queueMicrotask(() => this.flush());
    this.pending += `${line}\n`;
  }

  private flush(): void {
    const text = this.pending;
    this.pending = "";
    if (this.mode === "blocking") this.writeBlocking(Buffer.from(text));
    else if (this.mode === "stream") this.writeToStream(text);
  }

  private writeBlocking(bytes: Buffer): void {
    let written = 0;
    try {
      while (written < bytes.length) written += writeSync(STDOUT, bytes, written);
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") return this.close(error as Error);
      // Any process that shares the pipe can make it non-blocking.
      this.useStream();
      this.writeToStream(bytes.subarray(written));
    }
  }

  private writeToStream(data: string | Buffer): void {
    if (!process.stdout.write(data)) this.listener.onBackPressure(true);
  }

  private useStream(): void {
    this.mode = "stream";
    process.stdout.on("drain", () => this.listener.onBackPressure(false));
    process.stdout.on("error", (error: Error) => this.close(error));
  }

  private close(error: Error): void {
    this.mode = "closed";
    this.listener.onClosed(codeOf(error) === "EPIPE" ? undefined : error);
  }
}

export function stdoutHasColor(): boolean {
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
  if (FORCE_COLOR !== undefined) return FORCE_COLOR !== "0";
  if (NO_COLOR || TERM === "dumb") return false;
  return fstatSync(STDOUT).isCharacterDevice() && process.stdout.isTTY;
}

/** Prints a command's whole output. A reader that has closed the pipe is not an error. */
export function printAll(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.on("error", () => undefined);
    process.stdout.write(`${text}\n`, (error) =>
      error && codeOf(error) !== "EPIPE" ? reject(error) : resolve(),
    );
  });
}

export const printNotice = (text: string): void =>
  void process.stderr.write(`${printable(text)}\n`);
