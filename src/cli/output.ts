import { codeOf } from "../system/index.js";

export interface OutputListener {
  /** Called with true when the reader has fallen behind, and with false when it has caught up. */
  onBackPressure(full: boolean): void;
  /** `error` is undefined when the reader has simply gone, as `head` does. */
  onClosed(error?: Error): void;
}

/** Standard output by lines: written together at the end of each batch, and never held longer. */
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

/** For a command whose whole output is one text. A reader that has gone is no failure. */
export function printAll(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.on("error", () => undefined);
    process.stdout.write(`${text}\n`, (error) =>
      error && codeOf(error) !== "EPIPE" ? reject(error) : resolve(),
    );
  });
}
