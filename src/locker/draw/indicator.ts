// Lays out and draws the unlock indicator: a box with the clock, the ring and PAM's messages.
import type { Phase } from "../entry.js";
import type { ColourName } from "../flags.js";
import type { Settings } from "../settings.js";
import { rasterize, type Canvas } from "./canvas.js";
import type { Area, IndicatorState, Job } from "./job.js";

const MARGIN = 28;
const CLOCK_HEIGHT = 124;
/** The distance from the ring's centre to the bottom of an indicator that has no messages. */
const BELOW_RING = 150;
const HIGHLIGHT_ANGLE = Math.PI / 3;
/** Text has colours of its own, since a swaylock theme's are made for the inside of its ring. */
const COLOURS = {
  box: 0x0b0e14c8,
  clock: 0xffffffff,
  plain: 0xeef1f6ff,
  soft: 0xc3cad6ff,
  warning: 0xe8c468ff,
  wrong: 0xff9494ff,
  verifying: 0x9cc7ffff,
};
const STATUS: Readonly<Record<Phase, readonly [text: string, colour: number]>> = {
  ready: ["Enter your password", COLOURS.plain],
  cleared: ["Cleared", COLOURS.warning],
  verifying: ["Verifying…", COLOURS.verifying],
  wrong: ["Wrong password", COLOURS.wrong],
};

class Indicator {
  readonly width: number;
  /** The distance from the top to the ring's centre. */
  readonly ringY: number;
  private readonly radius: number;
  private readonly thickness: number;
  private readonly size: number;

  constructor(
    private readonly settings: Settings,
    private readonly state: IndicatorState,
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

  measureHeight(): number {
    let bottom = 0;
    const extent = { width: 1, height: 1, scale: 1 };
    rasterize(extent, this.settings.font, (canvas) => (bottom = this.writeLines(canvas, false)));
    return Math.ceil(bottom + MARGIN);
  }

  draw(canvas: Canvas, height: number): void {
    canvas.roundedBox(0, 0, this.width, height, 22, COLOURS.box);
    if (this.hasClock) this.drawClock(canvas);
    this.drawRing(canvas);
    this.writeLines(canvas, true);
  }

  private colour(part: string): number {
    const { colours, switches } = this.settings;
    const marksCaps = this.state.capsLock && switches.has("indicator-caps-lock");
    const suffix = {
      ready: marksCaps ? "-caps-lock" : "",
      cleared: "-clear",
      verifying: "-ver",
      wrong: "-wrong",
    }[this.state.phase];
    const line = ["inside", "ring"].find((it) => switches.has(`line-uses-${it}`)) ?? "line";
    const name =
      part.endsWith("-hl") && marksCaps ? `caps-lock-${part}` : part === "line" ? line : part;
    return colours.get(`${name}${suffix}` as ColourName) ?? colours.get(name as ColourName) ?? 0;
  }

  private drawClock(canvas: Canvas): void {
    const now = new Date();
    const [x, width] = [this.width / 2, this.width - 2 * MARGIN];
    const time = now.toLocaleTimeString(undefined, { timeStyle: "short" });
    const style = { size: 58, weight: 300, colour: COLOURS.clock, width: 4 * width };
    const size =
      style.size * Math.min(1, width / (canvas.text(time, x, undefined, style).width + 1));
    canvas.text(time, x, MARGIN + 52 - size, { ...style, size });
    canvas.text(
      now.toLocaleDateString(undefined, { weekday: "long", day: "numeric", month: "long" }),
      x,
      MARGIN + 68,
      { size: 16, colour: COLOURS.soft, width },
    );
  }

  private drawRing(canvas: Canvas): void {
    const {
      ringY: y,
      radius,
      thickness,
      state: { highlight },
    } = this;
    const x = this.width / 2;
    const inner = Math.max(radius - thickness / 2, 1);
    canvas.roundedBox(x - inner, y - inner, 2 * inner, 2 * inner, inner, this.colour("inside"));
    canvas.arc(x, y, radius, thickness, this.colour("ring"));
    for (const edge of [inner, radius + thickness / 2])
      canvas.arc(x, y, edge, 2, this.colour("line"));
    if (highlight) {
      canvas.arc(
        x,
        y,
        radius,
        thickness,
        this.colour("separator"),
        highlight.angle - 0.04,
        HIGHLIGHT_ANGLE + 0.08,
      );
      canvas.arc(
        x,
        y,
        radius,
        thickness,
        this.colour(`${highlight.kind}-hl`),
        highlight.angle,
        HIGHLIGHT_ANGLE,
      );
    }
    // The padlock is an arc above a box.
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

  /** Draws or only measures the text below the ring, and returns the y at which it ends. */
  private writeLines(canvas: Canvas, visible: boolean): number {
    const {
      state,
      width,
      size,
      settings: { switches },
    } = this;
    const style = { size, colour: COLOURS.soft, width: width - 2 * MARGIN };
    const [status, colour] = STATUS[state.phase];
    const lines = [
      { text: state.prompt ?? status, size: 1.15 * size, colour, lines: 2 },
      ...state.messages.map((text) => ({ text, lines: 3 })),
      state.failures > 0 && {
        text: `${state.failures} failed ${state.failures === 1 ? "attempt" : "attempts"}`,
        colour: COLOURS.wrong,
      },
      state.capsLock &&
        !switches.has("disable-caps-lock-text") && {
          text: "Caps Lock is on",
          colour: COLOURS.warning,
        },
      state.offersKeyboard && { text: "Touch the screen for a keyboard" },
    ].filter((it) => it !== false);
    let y = this.ringY + this.radius + this.thickness / 2 + size;
    for (const line of lines)
      y +=
        canvas.text(line.text, width / 2, visible ? y : undefined, { ...style, ...line }).height +
        0.3 * size;
    if (state.layout === "" || switches.has("hide-keyboard-layout")) return y;

    const layoutStyle = { ...style, size: 0.85 * size, colour: this.colour("layout-text") };
    const label = canvas.text(state.layout, 0, undefined, layoutStyle);
    const [pillWidth, pillHeight] = [label.width + 1.5 * size, label.height + 0.5 * size];
    if (visible) {
      canvas.roundedBox(
        (width - pillWidth) / 2,
        y + 0.5 * size,
        pillWidth,
        pillHeight,
        pillHeight / 2,
        this.colour("layout-bg"),
        this.colour("layout-border"),
      );
      canvas.text(state.layout, width / 2, y + 0.75 * size, layoutStyle);
    }
    return y + 0.5 * size + pillHeight;
  }
}

/** Where space is short the indicator loses its clock and then shrinks, since PAM's messages must be seen. */
export function layOutIndicator(job: Job & { kind: "indicator" }): {
  area: Area;
  draw: (canvas: Canvas) => void;
} {
  const { extent, settings, state, freeHeight } = job;
  let indicator = new Indicator(settings, state, true);
  let fullHeight = indicator.measureHeight();
  if (fullHeight > freeHeight) {
    indicator = new Indicator(settings, state, false);
    fullHeight = indicator.measureHeight();
  }
  const zoom = Math.min(1, Math.max(freeHeight, 1) / fullHeight, extent.width / indicator.width);
  const width = Math.ceil(zoom * indicator.width);
  const height = Math.ceil(zoom * fullHeight);
  const ringY = zoom * indicator.ringY;
  // The ring stays where it is when a message appears, if there is room.
  const {
    "indicator-x-position": centreX = extent.width / 2,
    "indicator-y-position": centreY = (freeHeight + ringY - zoom * BELOW_RING) / 2,
  } = settings.numbers;
  const clamp = (value: number, max: number): number =>
    Math.round(Math.max(0, Math.min(value, max)));
  const x = clamp(centreX - width / 2, extent.width - width);
  const y = clamp(centreY - ringY, freeHeight - height);
  return {
    area: { x, y, width, height },
    draw(canvas) {
      canvas.call("scale", zoom, zoom);
      indicator.draw(canvas, fullHeight);
    },
  };
}
