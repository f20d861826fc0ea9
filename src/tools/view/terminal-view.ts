import { createFormatter, type InputEvent } from "../../events/index.js";
import { emergencyCleanup, printable, TsinputError, type Logger } from "../../system/index.js";
import type { Presenter } from "../presenter.js";
import { SeatModel } from "./model.js";
import { renderView } from "./render.js";

const FRAME_MS = 33;
const RECENT_LINES = 50;
/** The other screen, no cursor and no wrapping; and back. */
const ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l";
const LEAVE = "\x1b[?7h\x1b[?25h\x1b[?1049l";
const CONTROL_C = 3;

/** A live picture of the devices. It draws only after a change, and leaves its last state behind. */
export class TerminalView implements Presenter {
  private readonly model = new SeatModel();
  private readonly format;
  private readonly recent: string[] = [];
  private timer: NodeJS.Timeout | undefined;
  private withdraw: (() => void) | undefined;

  constructor(
    private readonly options: { readonly showKeycodes: boolean; readonly color: boolean },
  ) {
    if (!process.stdout.isTTY)
      throw new TsinputError("INVALID_ARGUMENT", "--view needs a terminal as its output.");
    this.format = createFormatter("text", { showKeycodes: options.showKeycodes });
  }

  /** While the view is up, a message for the same terminal would tear it, so it shows it itself. */
  capture(log: Logger): Logger {
    const at =
      (level: "debug" | "info" | "warn" | "error") =>
      (message: string): void => {
        if (!this.withdraw || !process.stderr.isTTY) log[level](message);
        else if (log.isLevelEnabled(level)) this.note(printable(`${level}: ${message}`));
      };
    return {
      isLevelEnabled: (level) => log.isLevelEnabled(level),
      debug: at("debug"),
      info: at("info"),
      warn: at("warn"),
      error: at("error"),
    };
  }

  open(): void {
    this.withdraw = emergencyCleanup.add(() => this.close());
    process.stdout.write(ENTER);
    process.stdout.on("resize", this.changed);
    // What is typed would be echoed over the picture, and then run by the shell.
    if (process.stdin.isTTY) process.stdin.setRawMode(true).on("data", this.onTyped);
    this.draw();
  }

  kernelEvent(device: number, time: number, type: number, code: number, value: number): void {
    this.model.devices.get(device)?.kernelEvent(time, type, code, value);
    this.changed();
  }

  handleEvent(event: InputEvent): void {
    this.model.handleEvent(event);
    // Motion is in the picture, and would leave room for nothing else.
    if (/motion|update|axis|frame|scroll/.test(event.type)) this.changed();
    else this.note(this.format(event));
  }

  close(): void {
    clearTimeout(this.timer);
    if (!this.withdraw) return;
    this.withdraw();
    this.withdraw = undefined;
    process.stdout.off("resize", this.changed);
    if (process.stdin.isTTY) process.stdin.off("data", this.onTyped).setRawMode(false).pause();
    process.stdout.write(`${LEAVE}${this.lines(1).join("\n")}\n`);
  }

  private readonly onTyped = (bytes: Buffer): void => {
    if (bytes.includes(CONTROL_C)) process.kill(process.pid, "SIGINT");
  };

  private readonly changed = (): void => {
    if (this.withdraw) this.timer ??= setTimeout(() => this.draw(), FRAME_MS);
  };

  private note(line: string): void {
    if (this.recent.push(line) > RECENT_LINES) this.recent.shift();
    this.changed();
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
