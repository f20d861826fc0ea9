// What the test kit's `launch` needs of its own private compositor, beyond the public interface.
// Nothing here is exported from the package, because it can unlock the session.
import type { Rectangle } from "../../events/index.js";
import type { Client } from "../../wayland/index.js";
import type { Compositor, CompositorOptions } from "../compositor.js";
import type { Core } from "../frontend/core.js";
import { textFieldsOf } from "../frontend/text-input.js";
import { ping } from "../frontend/xdg-shell.js";
import type { Screenshot } from "../render/output-renderer.js";
import type { Output } from "../scene/output.js";
import type { Window } from "../shell/policy.js";
import { startWithCore } from "../server/start.js";
import { intersection, isEmpty, type Matrix, type Point } from "../util/geometry.js";

export { centreOf, contains } from "../util/geometry.js";

const transformed = ([a, b, c, d, e, f]: Matrix, { x, y }: Point): Point => ({
  x: a * x + b * y + c,
  y: d * x + e * y + f,
});

export class Automation {
  private constructor(
    readonly compositor: Compositor,
    private readonly core: Core,
  ) {}

  static async start(options: CompositorOptions): Promise<Automation> {
    const { compositor, core } = await startWithCore(options);
    return new Automation(compositor, core);
  }

  /** This rises whenever any output shows something new. */
  get frameVersion(): number {
    return this.core.outputs.renderers.reduce((sum, { version }) => sum + version, 0);
  }

  /** The window in front of the others that are not minimised. */
  get frontWindow(): Window | undefined {
    return this.compositor.windows.findLast(({ minimized }) => !minimized);
  }

  /** The clients that can get input now: those that are shown, and the one with the keyboard. */
  get shownClients(): Client[] {
    const { scene, input } = this.core;
    const surfaces = [...scene.placements.map(({ surface }) => surface), input.keyboard.focus];
    return [...new Set(surfaces.flatMap((surface) => surface?.client ?? []))];
  }

  /** Whether a locker holds the lock, and has been told that it does. */
  get lockIsHeld(): boolean {
    return this.core.lock.established;
  }

  /** Calls `onAnswer` once the client has read every earlier event, or can no longer answer. */
  ping(client: Client, onAnswer: () => void): void {
    const { xwayland } = this.core;
    ping(client, xwayland?.owns(client) ? () => xwayland.ping(onAnswer) : onAnswer);
  }

  /** The client with the keyboard, unless the session is locked. */
  get focusedClient(): Client | undefined {
    return this.core.lock.locked ? undefined : this.core.input.keyboard.focus?.client;
  }

  /** Inserts text as an input method does. Returns false if no text field takes it. */
  commitText(text: string): boolean {
    const field = textFieldsOf.get(this.core)?.active;
    field?.object.sendCommitString(text);
    field?.object.sendDone(field.commits);
    return field !== undefined;
  }

  unlock(): void {
    this.core.lock.forceUnlock();
  }

  /** Returns where a point of the layout is on a device that spans all of it, from 0 to 1. */
  normalize({ x, y }: Point): Point {
    const bounds = this.compositor.sink.boundingRectangle?.() ?? { x, y, width: 1, height: 1 };
    return { x: (x - bounds.x) / bounds.width, y: (y - bounds.y) / bounds.height };
  }

  /**
   * Returns the part of `area` that one output shows, upright and with no cursor. It is undefined if
   * no output shows any of it.
   */
  capture(area: Rectangle): Screenshot | undefined {
    const overlap = ({ output }: { output: Output }): number => {
      const part = intersection(area, output.area);
      return isEmpty(part) ? 0 : part.width * part.height;
    };
    const [renderer] = this.core.outputs.renderers.toSorted((a, b) => overlap(b) - overlap(a));
    if (!renderer || overlap(renderer) === 0) return undefined;
    const { scale, toFrame, mode } = renderer.output;
    const { memory } = renderer.paintCopy();
    const frame = new Uint32Array(memory.read(0, 4 * mode.width * mode.height).buffer);
    memory.close();

    const part = intersection(area, renderer.output.area);
    const [width = 1, height = 1] = [part.width, part.height].map((side) =>
      Math.max(1, Math.round(side * scale)),
    );
    const origin = transformed(toFrame, { x: part.x + 0.5 / scale, y: part.y + 0.5 / scale });
    // A transform only turns and flips, so each step along the picture is one pixel of the frame.
    const [a = 0, b = 0, , d = 0, e = 0] = toFrame.map((value) => Math.round(value / scale));
    const [left, top] = [Math.floor(origin.x), Math.floor(origin.y)];
    const pixels = new Uint32Array(width * height);
    for (let row = 0; row < height; row++) {
      for (let column = 0; column < width; column++) {
        const x = Math.max(0, Math.min(left + a * column + b * row, mode.width - 1));
        const y = Math.max(0, Math.min(top + d * column + e * row, mode.height - 1));
        pixels[row * width + column] = (frame[y * mode.width + x] as number) & 0xffffff;
      }
    }
    return { width, height, pixels };
  }
}
