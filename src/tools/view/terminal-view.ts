import { createFormatter, type InputEvent } from "../../events/index.js";
import { emergencyCleanup, printable, TsinputError, type Logger } from "../../system/index.js";
import type { Presenter } from "../presenter.js";
import { SeatModel } from "./model.js";
import { renderView } from "./render.js";

const FRAME_MS = 33;
const RECENT_LINES = 50;
/**
 * Switches to the alternate screen, and turns off the cursor and line wrapping. LEAVE undoes that.
 */
const ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l";
const LEAVE = "\x1b[?7h\x1b[?25h\x1b[?1049l";
const CONTROL_C = 3;

/**
 * Draws the devices live in the terminal. It redraws only after a change, and prints its last state
 * on closing.
 */
export class TerminalView implements Presenter {
  private readonly model = new SeatModel();
  private readonly format;
  private readonly recent: string[] = [];
  private timer: NodeJS.Timeout | undefined;
  private removeCleanup: (() => void) | undefined;

  constructor(
    private readonly options: { readonly showKeycodes: boolean; readonly color: boolean },
  ) {
    if (!process.stdout.isTTY)
      throw new TsinputError("INVALID_ARGUMENT", "--view needs a terminal as its output.");
    this.format = createFormatter("text", { showKeycodes: options.showKeycodes });
  }

  /**
   * Wraps a logger so that, while the view is open, messages for the same terminal appear inside
   * the view.
   */
  capture(log: Logger): Logger {
    const method =
      (level: "debug" | "info" | "warn" | "error") =>
      (message: string): void => {
        if (!this.removeCleanup || !process.stderr.isTTY) log[level](message);
        else if (log.isLevelEnabled(level)) this.addRecent(printable(`${level}: ${message}`));
      };
    return {
      isLevelEnabled: (level) => log.isLevelEnabled(level),
      debug: method("debug"),
      info: method("info"),
      warn: method("warn"),
      error: method("error"),
    };
  }

  open(): void {
    this.removeCleanup = emergencyCleanup.add(() => this.close());
    process.stdout.write(ENTER);
    process.stdout.on("resize", this.scheduleDraw);
    // Without raw mode, typed text would be echoed over the view and then run by the shell.
    if (process.stdin.isTTY) process.stdin.setRawMode(true).on("data", this.onTyped);
    this.draw();
  }

  kernelEvent(device: number, time: number, type: number, code: number, value: number): void {
    this.model.devices.get(device)?.kernelEvent(time, type, code, value);
    this.scheduleDraw();
  }

  handleEvent(event: InputEvent): void {
    this.model.handleEvent(event);
    // The formatter counts time from the first event that it sees, so it must see them all.
    const line = this.format(event);
    // Motion is drawn but not listed, since it would push out every other line.
    if (/motion|update|axis|frame|scroll/.test(event.type)) this.scheduleDraw();
    else this.addRecent(line);
  }

  close(): void {
    clearTimeout(this.timer);
    if (!this.removeCleanup) return;
    this.removeCleanup();
    this.removeCleanup = undefined;
    process.stdout.off("resize", this.scheduleDraw);
    if (process.stdin.isTTY) process.stdin.off("data", this.onTyped).setRawMode(false).pause();
    process.stdout.write(`${LEAVE}${this.lines(1).join("\n")}\n`);
  }

  private readonly onTyped = (bytes: Buffer): void => {
    if (bytes.includes(CONTROL_C)) process.kill(process.pid, "SIGINT");
  };

  private readonly scheduleDraw = (): void => {
    if (this.removeCleanup) this.timer ??= setTimeout(() => this.draw(), FRAME_MS);
  };

  private addRecent(line: string): void {
    if (this.recent.push(line) > RECENT_LINES) this.recent.shift();
    this.scheduleDraw();
  }

  private lines(rowsToSpare: number): string[] {
    const size = {
      columns: process.stdout.columns || 80,
      rows: (process.stdout.rows || 24) - rowsToSpare,
    };
    return renderView(this.model, { ...this.options, ...size, recent: this.recent });
  }

  private draw(): void {
    this.timer = undefined;
    const lines = this.lines(0);
    // Each row is erased before it is written: erasing after a full one would take its last character.
    const rows = Array.from(
      { length: process.stdout.rows || 24 },
      (_, row) => `\x1b[${row + 1}H\x1b[2K${lines[row] ?? ""}`,
    );
    process.stdout.write(rows.join(""));
  }
}
