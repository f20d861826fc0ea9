// The clock, the ring and the messages.
import type { Phase } from "../entry.js";
import type { ColourName } from "../flags.js";
import type { Settings } from "../settings.js";
import type { Canvas } from "./canvas.js";

const MARGIN = 28;
const CARD = 0x0b0e14c8;
const SOFT = 0xc3cad6ff;
const MARK_LENGTH = Math.PI / 3;

export interface Look {
  readonly phase: Phase;
  /** Where on the ring the last key is marked. It is random, so it tells nothing of the length. */
  readonly mark: number;
  readonly prompt: string | undefined;
  readonly notices: readonly string[];
  readonly failures: number;
  readonly capsLock: boolean;
  readonly layout: string;
  readonly offersKeyboard: boolean;
}

interface Measures {
  readonly width: number;
  /** The most that it can need. */
  readonly height: number;
  /** From the top to the ring's centre. */
  readonly ringY: number;
  readonly radius: number;
  readonly thickness: number;
  readonly size: number;
}

export function measuresOf({ numbers }: Settings): Measures {
  const {
    "indicator-radius": radius = 44,
    "indicator-thickness": thickness = 6,
    "font-size": size = 15,
  } = numbers;
  const reach = radius + thickness / 2;
  const ringY = MARGIN + 124 + reach;
  return {
    width: Math.ceil(Math.max(22 * size, 2 * reach, 304) + 2 * MARGIN),
    height: Math.ceil(ringY + reach + 24 * size + MARGIN),
    ringY,
    radius,
    thickness,
    size,
  };
}

const STATUS: Readonly<Record<Phase, string>> = {
  idle: "Enter your password",
  typed: "Enter your password",
  erased: "Enter your password",
  cleared: "Cleared",
  verifying: "Verifying…",
  wrong: "Wrong password",
};

function palette(
  { colours, switches }: Settings,
  { phase, capsLock }: Look,
): (part: string) => number {
  const marksCaps = capsLock && switches.has("indicator-caps-lock");
  const state =
    { cleared: "-clear", verifying: "-ver", wrong: "-wrong" }[phase as string] ??
    (marksCaps ? "-caps-lock" : "");
  const line = ["inside", "ring"].find((it) => switches.has(`line-uses-${it}`)) ?? "line";
  return (part) => {
    const name =
      part.endsWith("-hl") && marksCaps ? `caps-lock-${part}` : part === "line" ? line : part;
    return colours.get(`${name}${state}` as ColourName) ?? colours.get(name as ColourName) ?? 0;
  };
}

function drawRing(
  canvas: Canvas,
  { width, ringY: y, radius, thickness }: Measures,
  { phase, mark }: Look,
  colour: (part: string) => number,
): void {
  const x = width / 2;
  const inner = Math.max(radius - thickness / 2, 1);
  canvas.roundedBox(x - inner, y - inner, 2 * inner, 2 * inner, inner, colour("inside"));
  canvas.arc(x, y, radius, thickness, colour("ring"));
  for (const edge of [inner, radius + thickness / 2]) canvas.arc(x, y, edge, 2, colour("line"));
  if (phase === "typed" || phase === "erased") {
    canvas.arc(x, y, radius, thickness, colour("separator"), mark - 0.04, MARK_LENGTH + 0.08);
    canvas.arc(
      x,
      y,
      radius,
      thickness,
      colour(phase === "typed" ? "key-hl" : "bs-hl"),
      mark,
      MARK_LENGTH,
    );
  }
  // A padlock.
  const unit = inner / 10;
  canvas.arc(
    x,
    y - 1.9 * unit,
    1.9 * unit,
    0.8 * unit,
    colour("text"),
    0.85 * Math.PI,
    1.3 * Math.PI,
  );
  canvas.roundedBox(x - 3 * unit, y - 1.1 * unit, 6 * unit, 5 * unit, 0.9 * unit, colour("text"));
}

export function drawCard(canvas: Canvas, settings: Settings, look: Look): void {
  const measures = measuresOf(settings);
  const { width, size, ringY, radius, thickness } = measures;
  const { switches, colours } = settings;
  const colour = palette(settings, look);
  const style = { size, colour: SOFT, width: width - 2 * MARGIN };
  const lines = [
    {
      text:
        look.prompt !== undefined && look.phase !== "cleared" ? look.prompt : STATUS[look.phase],
      size: 1.15 * size,
      colour: colour("text"),
      lines: 2,
    },
    ...look.notices.map((text) => ({ text, lines: 3 })),
    look.failures > 0 && {
      text: `${look.failures} failed ${look.failures === 1 ? "attempt" : "attempts"}`,
      colour: colours.get("text-wrong") ?? SOFT,
    },
    look.capsLock &&
      !switches.has("disable-caps-lock-text") && {
        text: "Caps Lock is on",
        colour: colours.get("text-caps-lock") ?? SOFT,
      },
    look.offersKeyboard && { text: "Touch the screen for a keyboard" },
  ].filter((it) => it !== false);
  const layout = switches.has("hide-keyboard-layout") ? "" : look.layout;
  const layoutStyle = { ...style, size: 0.85 * size, colour: colour("layout-text") };

  /** Returns where it ends. */
  const writeLines = (visible: boolean): number => {
    let y = ringY + radius + thickness / 2 + size;
    for (const line of lines)
      y +=
        canvas.text(line.text, width / 2, visible ? y : undefined, { ...style, ...line }).height +
        0.3 * size;
    if (layout === "") return y;
    const label = canvas.text(layout, 0, undefined, layoutStyle);
    const [across, down] = [label.width + 1.5 * size, label.height + 0.5 * size];
    if (visible) {
      canvas.roundedBox(
        (width - across) / 2,
        y + 0.5 * size,
        across,
        down,
        down / 2,
        colour("layout-bg"),
        colour("layout-border"),
      );
      canvas.text(layout, width / 2, y + 0.75 * size, layoutStyle);
    }
    return y + 0.5 * size + down;
  };

  const now = new Date();
  canvas.roundedBox(0, 0, width, Math.min(writeLines(false) + MARGIN, measures.height), 22, CARD);
  canvas.text(now.toLocaleTimeString(undefined, { timeStyle: "short" }), width / 2, MARGIN - 6, {
    ...style,
    size: 58,
    weight: 300,
    colour: 0xffffffff,
  });
  canvas.text(
    now.toLocaleDateString(undefined, { weekday: "long", day: "numeric", month: "long" }),
    width / 2,
    MARGIN + 68,
    { ...style, size: 16 },
  );
  drawRing(canvas, measures, look, colour);
  writeLines(true);
}
