// The clock, the ring and the messages.
import type { Phase } from "../entry.js";
import type { ColourName } from "../flags.js";
import type { Settings } from "../settings.js";
import type { Canvas } from "./canvas.js";

const MARGIN = 28;
const CLOCK_HEIGHT = 124;
const MARK_LENGTH = Math.PI / 3;
/** The words have colours of their own, since a swaylock theme's are made for the inside of its ring. */
const INK = {
  card: 0x0b0e14c8,
  clock: 0xffffffff,
  plain: 0xeef1f6ff,
  soft: 0xc3cad6ff,
  warning: 0xe8c468ff,
  wrong: 0xff9494ff,
  verifying: 0x9cc7ffff,
};
const STATUS: Readonly<Record<Phase, readonly [text: string, colour: number]>> = {
  ready: ["Enter your password", INK.plain],
  cleared: ["Cleared", INK.warning],
  verifying: ["Verifying…", INK.verifying],
  wrong: ["Wrong password", INK.wrong],
};

export interface Look {
  readonly phase: Phase;
  /** The last key, at a random angle, so that it tells nothing of the length. */
  readonly mark: { readonly kind: "key" | "bs"; readonly angle: number } | undefined;
  readonly prompt: string | undefined;
  readonly notices: readonly string[];
  readonly failures: number;
  readonly capsLock: boolean;
  readonly layout: string;
  readonly offersKeyboard: boolean;
}

/** One picture of it. Its `height` is known once it has been measured. */
export class Card {
  readonly width: number;
  /** From its top to the ring's centre. */
  readonly ringY: number;
  private readonly radius: number;
  private readonly thickness: number;
  private readonly size: number;

  constructor(
    private readonly settings: Settings,
    private readonly look: Look,
    private readonly hasClock: boolean,
  ) {
    const {
      "indicator-radius": radius = 44,
      "indicator-thickness": thickness = 6,
      "font-size": size = 15,
    } = settings.numbers;
    [this.radius, this.thickness, this.size] = [radius, thickness, size];
    this.width = Math.ceil(Math.max(22 * size, 2 * radius + thickness, 304) + 2 * MARGIN);
    this.ringY = MARGIN + (hasClock ? CLOCK_HEIGHT : 0) + radius + thickness / 2;
  }

  measure(canvas: Canvas): number {
    return Math.ceil(this.writeLines(canvas, false) + MARGIN);
  }

  draw(canvas: Canvas): void {
    canvas.roundedBox(0, 0, this.width, this.measure(canvas), 22, INK.card);
    if (this.hasClock) this.drawClock(canvas);
    this.drawRing(canvas);
    this.writeLines(canvas, true);
  }

  private colour(part: string): number {
    const { colours, switches } = this.settings;
    const marksCaps = this.look.capsLock && switches.has("indicator-caps-lock");
    const state = {
      ready: marksCaps ? "-caps-lock" : "",
      cleared: "-clear",
      verifying: "-ver",
      wrong: "-wrong",
    }[this.look.phase];
    const line = ["inside", "ring"].find((it) => switches.has(`line-uses-${it}`)) ?? "line";
    const name =
      part.endsWith("-hl") && marksCaps ? `caps-lock-${part}` : part === "line" ? line : part;
    return colours.get(`${name}${state}` as ColourName) ?? colours.get(name as ColourName) ?? 0;
  }

  private drawClock(canvas: Canvas): void {
    const now = new Date();
    const [x, width] = [this.width / 2, this.width - 2 * MARGIN];
    const time = now.toLocaleTimeString(undefined, { timeStyle: "short" });
    const style = { size: 58, weight: 300, colour: INK.clock, width: 4 * width };
    const size =
      style.size * Math.min(1, width / (canvas.text(time, x, undefined, style).width + 1));
    canvas.text(time, x, MARGIN + 52 - size, { ...style, size });
    canvas.text(
      now.toLocaleDateString(undefined, { weekday: "long", day: "numeric", month: "long" }),
      x,
      MARGIN + 68,
      { size: 16, colour: INK.soft, width },
    );
  }

  private drawRing(canvas: Canvas): void {
    const {
      ringY: y,
      radius,
      thickness,
      look: { mark },
    } = this;
    const x = this.width / 2;
    const inner = Math.max(radius - thickness / 2, 1);
    canvas.roundedBox(x - inner, y - inner, 2 * inner, 2 * inner, inner, this.colour("inside"));
    canvas.arc(x, y, radius, thickness, this.colour("ring"));
    for (const edge of [inner, radius + thickness / 2])
      canvas.arc(x, y, edge, 2, this.colour("line"));
    if (mark) {
      canvas.arc(
        x,
        y,
        radius,
        thickness,
        this.colour("separator"),
        mark.angle - 0.04,
        MARK_LENGTH + 0.08,
      );
      canvas.arc(x, y, radius, thickness, this.colour(`${mark.kind}-hl`), mark.angle, MARK_LENGTH);
    }
    // A padlock.
    const unit = inner / 10;
    canvas.arc(
      x,
      y - 1.9 * unit,
      1.9 * unit,
      0.8 * unit,
      this.colour("text"),
      0.85 * Math.PI,
      1.3 * Math.PI,
    );
    canvas.roundedBox(
      x - 3 * unit,
      y - 1.1 * unit,
      6 * unit,
      5 * unit,
      0.9 * unit,
      this.colour("text"),
    );
  }

  /** Returns where they end. */
  private writeLines(canvas: Canvas, visible: boolean): number {
    const {
      look,
      width,
      size,
      settings: { switches },
    } = this;
    const style = { size, colour: INK.soft, width: width - 2 * MARGIN };
    const [status, colour] = STATUS[look.phase];
    const lines = [
      { text: look.prompt ?? status, size: 1.15 * size, colour, lines: 2 },
      ...look.notices.map((text) => ({ text, lines: 3 })),
      look.failures > 0 && {
        text: `${look.failures} failed ${look.failures === 1 ? "attempt" : "attempts"}`,
        colour: INK.wrong,
      },
      look.capsLock &&
        !switches.has("disable-caps-lock-text") && { text: "Caps Lock is on", colour: INK.warning },
      look.offersKeyboard && { text: "Touch the screen for a keyboard" },
    ].filter((it) => it !== false);
    let y = this.ringY + this.radius + this.thickness / 2 + size;
    for (const line of lines)
      y +=
        canvas.text(line.text, width / 2, visible ? y : undefined, { ...style, ...line }).height +
        0.3 * size;
    if (look.layout === "" || switches.has("hide-keyboard-layout")) return y;

    const layoutStyle = { ...style, size: 0.85 * size, colour: this.colour("layout-text") };
    const label = canvas.text(look.layout, 0, undefined, layoutStyle);
    const [across, down] = [label.width + 1.5 * size, label.height + 0.5 * size];
    if (visible) {
      canvas.roundedBox(
        (width - across) / 2,
        y + 0.5 * size,
        across,
        down,
        down / 2,
        this.colour("layout-bg"),
        this.colour("layout-border"),
      );
      canvas.text(look.layout, width / 2, y + 0.75 * size, layoutStyle);
    }
    return y + 0.5 * size + down;
  }
}
