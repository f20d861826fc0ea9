import { codeOf } from "../system/index.js";

export interface OutputListener {
  /** Called with true when the reader has fallen behind, and with false when it has caught up. */
  onBackPressure(full: boolean): void;
  /**
   * Called when stdout fails. `error` is undefined if the reader has just closed the pipe, as
   * `head` does.
   */
  onClosed(error?: Error): void;
}

/** Writes lines to stdout, buffered until the end of the current batch of events. */
export class LineOutput {
  private pending = "";
  private closed = false;

  constructor(private readonly listener: OutputListener) {
    process.stdout.on("drain", () => listener.onBackPressure(false));
    process.stdout.on("error", (error: Error) => {
      this.closed = true;
      listener.onClosed(codeOf(error) === "EPIPE" ? undefined : error);
    });
  }

  write(line: string): void {
    if (this.pending === "") queueMicrotask(() => this.flush());
    this.pending += `${line}\n`;
  }

  private flush(): void {
    const text = this.pending;
    this.pending = "";
    if (!this.closed && !process.stdout.write(text)) this.listener.onBackPressure(true);
  }
}

export function stdoutHasColor(): boolean {
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
  if (FORCE_COLOR !== undefined) return FORCE_COLOR !== "0";
  return process.stdout.isTTY && !NO_COLOR && TERM !== "dumb";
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
