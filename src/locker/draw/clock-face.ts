// Lays out and draws the time and the date at the top of the card.
import type { Settings } from "../settings.js";
import type { Canvas } from "./canvas.js";
import type { Area } from "./job.js";
import { strftime } from "./strftime.js";

const GAP_BELOW = 32;
/** A line that is too wide shrinks to this share of its size at most, and is then cut short. */
const MIN_ZOOM = 0.25;
/** The top, the height and the width of a line are in units of its font size. */
const TIME = { top: -0.1, height: 1.17, width: 5.2, weight: 300, defaultSize: 58 };
const DATE = { top: 0, height: 1.5, width: 14, weight: 400, defaultSize: 16 };

interface Line {
  readonly text: string;
  readonly size: number;
  readonly colour: number;
  readonly metrics: typeof TIME;
}

export class ClockFace {
  /** This is the room that it asks for. The height includes the gap above the ring. */
  readonly width: number;
  readonly height: number;
  private readonly lines: readonly Line[];

  /** `time` is in seconds since 1970. A line that needs more than `maxWidth` shrinks. */
  constructor(
    private readonly settings: Settings,
    time: number,
    maxWidth: number,
  ) {
    const { timestr, datestr, numbers, colours } = settings;
    const now = new Date(1000 * time);
    const line = (name: "time" | "date", metrics: Line["metrics"], text: string): Line => ({
      text,
      metrics,
      size: numbers[`${name}-font-size`] ?? metrics.defaultSize,
      colour: colours.get(name) ?? 0,
    });
    const format = (given: string | undefined, fallback: Intl.DateTimeFormatOptions): string =>
      given === undefined ? now.toLocaleString(undefined, fallback) : strftime(given, time);
    this.lines = [
      line("time", TIME, format(timestr, { timeStyle: "short" })),
      line("date", DATE, format(datestr, { weekday: "long", day: "numeric", month: "long" })),
    ].filter(({ text }) => text !== "");
    const widths = this.lines.map(({ size, metrics }) => size * metrics.width);
    this.width = Math.min(Math.max(0, ...widths), maxWidth);
    this.height = this.lines.reduce(
      (sum, line) => sum + heightOf(line),
      this.lines.length > 0 ? GAP_BELOW : 0,
    );
  }

  draw(canvas: Canvas, { x, y, width }: Omit<Area, "height">): void {
    let top = y;
    for (const line of this.lines) {
      const { text, size, colour, metrics } = line;
      const style = { size, colour, weight: metrics.weight, font: this.settings.clockFont };
      const natural = canvas.text(text, 0, undefined, { ...style, width: width / MIN_ZOOM }).width;
      // Glyphs are rounded to whole pixels, so a line that is shrunk needs some room to spare.
      const fitted = natural < width ? size : (0.95 * size * width) / natural;
      const lineTop = Math.round(top + size * metrics.top + size - fitted);
      canvas.text(text, x + width / 2, lineTop, { ...style, size: fitted, width });
      top += heightOf(line);
    }
  }
}

const heightOf = ({ size, metrics }: Line): number => Math.round(size * metrics.height);
