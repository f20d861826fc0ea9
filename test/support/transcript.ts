import { EventEmitter, once } from "node:events";

/** What a process has printed so far, and ways to wait for more. */
export class Transcript {
  stdout = "";
  stderr = "";
  /** An exit code or a signal's name, once it has ended. */
  status: number | string | undefined;
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private readonly parsed = [];
  private parsedLength = 0;

  constructor(private readonly timeoutMs = 30_000) {}

  append(stream: "stdout" | "stderr", text: string) {
    this[stream] += text;
    this.changes.emit("change");
  }

  end(status: number | string) {
    this.status = status;
    this.changes.emit("change");
  }

  /** The complete lines of standard output, as JSON. */
  get messages() {
    const end = this.stdout.lastIndexOf("\n") + 1;
    const lines = this.stdout.slice(this.parsedLength, end).split("\n").slice(0, -1);
    for (const line of lines) this.parsed.push(JSON.parse(line));
    this.parsedLength = end;
    return this.parsed;
  }

  get events() {
    return this.messages.filter((it) => it.type);
  }

  /** Resolves with the first truthy result. Fails, showing the output, if none can come. */
  async until<T>(condition: () => T): Promise<NonNullable<T>> {
    const signal = AbortSignal.timeout(this.timeoutMs);
    for (;;) {
      const result = condition();
      if (result) return result;
      if (this.status !== undefined || signal.aborted) {
        const state = this.status === undefined ? "Timed out" : `Ended with ${this.status}`;
        throw new Error(
          `${state} waiting for ${condition}\n${this.stdout.slice(-3000)}\n${this.stderr.slice(-3000)}`,
        );
      }
      await once(this.changes, "change", { signal }).catch(() => undefined);
    }
  }

  async ended() {
    await this.until(() => this.status !== undefined);
    return this;
  }
}
