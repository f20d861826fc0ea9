import { Transcript } from "../../support/transcript.js";

export const DRIVER = ["node", "test/system/guest/driver.mjs"];

/** A process in the guest. The methods about messages suit JSON output, as from the driver. */
export class GuestProcess extends Transcript {
  private lastCall = 0;
  /** How many messages `next` has gone past. */
  private seen = 0;

  constructor(
    private readonly agent: (method: string, ...args: unknown[]) => Promise<unknown>,
    timeoutMs = 90_000,
  ) {
    super(timeoutMs);
  }

  kill(signal: string) {
    return this.agent("kill", signal);
  }

  type(text: string) {
    return this.agent("write", text);
  }

  /** Waits for a message with these fields, later than the last one found. */
  async next(fields: object | ((message) => unknown)) {
    const matches =
      typeof fields === "function"
        ? fields
        : (it) => Object.entries(fields).every(([key, value]) => it[key] === value);
    const search = () => {
      while (this.seen < this.messages.length) {
        const message = this.messages[this.seen++];
        if (matches(message)) return message;
      }
    };
    search.toString = () =>
      typeof fields === "function" ? String(fields) : JSON.stringify(fields);
    return this.until(search);
  }

  /** Waits for a device to be announced, and gives its id. */
  async added(node: string): Promise<number> {
    return (await this.next((it) => it.type === "device-added" && it.info.node === node)).device;
  }

  /** Waits for the driver to have opened its input. */
  ready() {
    return this.until(() => this.messages.find((it) => it.ready));
  }

  /** Runs an expression in the driver. */
  async evaluate(code: string) {
    const call = ++this.lastCall;
    await this.type(`${JSON.stringify({ call, code })}\n`);
    const { result, error } = await this.until(() =>
      this.messages.findLast((it) => it.call === call),
    );
    if (error) throw Object.assign(new Error(error.message), error);
    return result;
  }
}
