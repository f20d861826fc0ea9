// Lays out and draws the unlock indicator: a card with the clock, the ring and PAM's messages.
import type { Phase } from "../entry.js";
import type { ColourName } from "../flags.js";
import type { Settings } from "../settings.js";
import { rasterize, type Canvas } from "./canvas.js";
import { ClockFace } from "./clock-face.js";
import type { Area, IndicatorState, Job } from "./job.js";

const MARGIN = 28;
/** The distance from the ring's centre to the bottom of an indicator that has no messages. */
const BELOW_RING = 150;
const HIGHLIGHT_ANGLE = Math.PI / 3;
const STATUS_TEXTS: Readonly<Record<Phase, keyof Settings["texts"]>> = {
  ready: "text-ready",
  cleared: "text-clear",
  verifying: "text-ver",
  wrong: "text-wrong",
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
    private readonly clock: ClockFace | undefined,
  ) {
    const {
      "indicator-radius": radius = 44,
      "indicator-thickness": thickness = 6,
      "font-size": size = 15,
    } = settings.numbers;
    [this.radius, this.thickness, this.size] = [radius, thickness, size];
    this.width = Math.ceil(
      Math.max(22 * size, 2 * radius + thickness, clock?.width ?? 0, 304) + 2 * MARGIN,
    );
    this.ringY = MARGIN + (clock?.height ?? 0) + radius + thickness / 2;
  }

  measureHeight(): number {
    let bottom = 0;
    const extent = { width: 1, height: 1, scale: 1 };
    rasterize(extent, this.settings.font, (canvas) => (bottom = this.writeLines(canvas, false)));
    return Math.ceil(bottom + MARGIN);
  }

  draw(canvas: Canvas, height: number): void {
    const { width } = this;
    const radius = Math.min(this.settings.numbers["card-radius"] ?? 22, width / 2, height / 2);
    canvas.roundedBox(0, 0, width, height, radius, this.colour("card"));
    // The outline is inset by half its width, so that none of it is cut off.
    const inner = Math.max(radius - 0.5, 0);
    canvas.roundedBox(0.5, 0.5, width - 1, height - 1, inner, 0, this.colour("card-border"));
    this.clock?.draw(canvas, { x: MARGIN, y: MARGIN, width: width - 2 * MARGIN });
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
      settings: { switches, texts, colours },
    } = this;
    const style = { size, colour: this.colour("message"), width: width - 2 * MARGIN };
    const status = texts[STATUS_TEXTS[state.phase]];
    // Caps Lock has a line of its own, so it does not colour this one.
    const colour = state.phase === "ready" ? (colours.get("status") ?? 0) : this.colour("status");
    const lines = [
      { text: state.prompt ?? status, size: 1.15 * size, colour, lines: 2 },
      ...state.messages.map((text) => ({ text, lines: 3 })),
      state.failures > 0 && {
        text: `${state.failures} failed ${state.failures === 1 ? "attempt" : "attempts"}`,
        colour: this.colour("status-wrong"),
      },
      state.capsLock &&
        !switches.has("disable-caps-lock-text") && {
          text: texts["text-caps-lock"],
          colour: this.colour("status-caps-lock"),
        },
      state.offersKeyboard && { text: "Touch the screen for a keyboard" },
    ]
      .filter((it) => it !== false)
      .filter((it) => it.text !== "");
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
  const { extent, settings, state, freeHeight, time } = job;
  const clock = new ClockFace(settings, time, extent.width - 2 * MARGIN);
  let indicator = new Indicator(settings, state, clock);
  let fullHeight = indicator.measureHeight();
  if (fullHeight > freeHeight) {
    indicator = new Indicator(settings, state, undefined);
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
