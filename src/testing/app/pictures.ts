// Takes pictures of a launched application, and waits for them to change or to settle.
import type { Automation } from "../../compositor/automation/index.js";
import type { Screenshot } from "../../compositor/index.js";
import type { WaitOptions } from "./types.js";
import { checkDuration, nowMs, type Waiter } from "./waiter.js";

const QUIET_MS = 300;

interface SettleOptions extends WaitOptions {
  readonly quiet?: number;
  readonly limit?: number;
  readonly screen?: boolean;
}

const bytesOf = ({ pixels }: Screenshot): Buffer => Buffer.from(pixels.buffer);

const areEqual = (first: Screenshot | undefined, second: Screenshot | undefined): boolean =>
  first && second
    ? first.width === second.width && bytesOf(first).equals(bytesOf(second))
    : first === second;

export class Pictures {
  private beforeAction: Screenshot | undefined;

  constructor(
    private readonly automation: Automation,
    private readonly waiter: Waiter,
  ) {}

  /** Returns the picture of the front window or of its output, or undefined if there is none. */
  take(screen = false): Screenshot | undefined {
    const { frontWindow: window, compositor } = this.automation;
    const area = screen ? (window?.output ?? compositor.outputs[0])?.area : window?.area;
    return area && this.automation.capture(area);
  }

  noteAction(): void {
    this.beforeAction = this.take();
  }

  async changed(options?: WaitOptions): Promise<void> {
    const current = this.watch(false);
    await this.waiter.until(
      "the picture to change",
      () => !areEqual(current(), this.beforeAction),
      options,
    );
    // A second wait is for a further change.
    this.noteAction();
  }

  /** Waits until the picture has been the same for `quiet` milliseconds, or `limit` have passed. */
  async settled({
    quiet = QUIET_MS,
    limit = Infinity,
    screen = false,
    ...options
  }: SettleOptions): Promise<void> {
    checkDuration("The quiet time", quiet);
    await this.waiter.caughtUp();
    const current = this.watch(screen);
    const start = nowMs();
    let last = { picture: current(), since: start };
    const isSettled = async (): Promise<boolean> => {
      const isQuiet = nowMs() - last.since >= quiet;
      // An application that is starved of time is quiet too, but it does not answer.
      if (isQuiet) await this.waiter.caughtUp();
      const picture = current();
      if (areEqual(picture, last.picture)) return isQuiet;
      last = { picture, since: nowMs() };
      return last.since - start > limit;
    };
    await this.waiter.until("the picture to settle", isSettled, options);
  }

  /** Returns a function that gives the current picture, and takes it anew only after a new frame. */
  private watch(screen: boolean): () => Screenshot | undefined {
    let taken: { version: number; picture: Screenshot | undefined } | undefined;
    return () => {
      const version = this.automation.frameVersion;
      if (taken?.version !== version) taken = { version, picture: this.take(screen) };
      return taken.picture;
    };
  }
}
