// Keeps the indicator and the on-screen keyboard of every output up to date. While the renderer is
// slow or fails, a coloured square stands in for the indicator.
import { setImmediate, setTimeout as delay } from "node:timers/promises";
import { logError, messageOf, type Logger } from "../system/index.js";
import type { Connection } from "../wayland/index.js";
import { WlSubcompositor } from "../wayland/protocols/wayland.client.js";
import type { IndicatorState } from "./draw/job.js";
import type { Phase } from "./entry.js";
import { Renderer } from "./renderer.js";
import { Screen } from "./screen.js";
import type { LockSurface, SessionLock } from "./session-lock.js";
import type { Settings } from "./settings.js";
import type { TouchKeyboard } from "./touch-keyboard.js";

const FALLBACK_COLOURS: Readonly<Record<Phase | "typing", number>> = {
  ready: 0x3a4150,
  cleared: 0x3a4150,
  typing: 0x24405c,
  verifying: 0x2f5fa8,
  wrong: 0x8a2a2a,
};
const SLOW_RENDERER_MS = 2000;
const RETRY_MS = 1000;
/** This is longer than the tick of a clock that shows seconds, which so keeps its renderer. */
const RENDERER_IDLE_MS = 1500;

interface DisplayOptions {
  readonly connection: Connection;
  readonly lock: SessionLock;
  readonly settings: Settings;
  readonly log: Logger;
}

/** The display reads these at each redraw. */
interface Content {
  indicator(): IndicatorState | undefined;
  keyboardOn(surface: LockSurface): TouchKeyboard | undefined;
  /** Returns whether somebody is entering a password, and so will soon need another picture. */
  isInUse(): boolean;
}

export class PromptView {
  readonly screens = new Map<LockSurface, Screen>();
  private readonly renderer = new Renderer();
  private readonly subcompositor: WlSubcompositor | undefined;
  private drawing = false;
  private stale = false;
  private usesFallback = false;
  private idleTimer: NodeJS.Timeout | undefined;
  private lastProblem: string | undefined;

  constructor(
    private readonly options: DisplayOptions,
    private readonly content: Content,
  ) {
    if (options.connection.versionOf(WlSubcompositor) > 0)
      this.subcompositor = options.connection.bind(WlSubcompositor, { version: 1 });
    else options.log.warn("The compositor lacks wl_subcompositor, so no indicator is shown.");
  }

  resized(surface: LockSurface): void {
    const { subcompositor, renderer, screens } = this;
    if (subcompositor && !screens.has(surface))
      screens.set(surface, new Screen(surface, { ...this.options, subcompositor, renderer }));
    this.refresh();
  }

  removed(surface: LockSurface): void {
    this.screens.get(surface)?.destroy();
    this.screens.delete(surface);
  }

  /** Schedules a redraw. There is at most one for each round trip to the compositor. */
  refresh(): void {
    this.stale = true;
    if (this.usesFallback) this.setFallback(true);
    if (!this.drawing) void this.drawWhileStale();
  }

  close(): void {
    for (const surface of this.screens.keys()) this.removed(surface);
    this.renderer.stop();
  }

  private async drawWhileStale(): Promise<void> {
    const { connection } = this.options;
    this.drawing = true;
    clearTimeout(this.idleTimer);
    await setImmediate();
    while (this.stale && connection.alive) {
      this.stale = false;
      const problem = await this.draw().then(() => undefined, messageOf);
      this.setFallback(problem !== undefined);
      if (problem !== undefined) await this.backOff(problem);
      this.lastProblem = problem;
      await connection.roundtrip().catch(() => undefined);
    }
    this.drawing = false;
    // The renderer takes more memory than the locker, and a locked screen is mostly left alone.
    if (!this.content.isInUse())
      this.idleTimer = setTimeout(() => this.renderer.stop(), RENDERER_IDLE_MS).unref();
  }

  private async draw(): Promise<void> {
    const slow = setTimeout(() => this.setFallback(true), SLOW_RENDERER_MS);
    try {
      for (const [surface, screen] of this.screens)
        await screen.update(this.content.indicator(), this.content.keyboardOn(surface));
    } finally {
      clearTimeout(slow);
    }
  }

  /** The first failure is retried by itself, and later ones only when something has changed. */
  private async backOff(problem: string): Promise<void> {
    if (problem !== this.lastProblem && this.screens.size > 0)
      this.options.log.warn(`The indicator is only a colour: ${problem}.`);
    if (this.lastProblem === undefined) this.stale = true;
    await delay(RETRY_MS, undefined, { ref: false });
  }

  private setFallback(used: boolean): void {
    this.usesFallback = used;
    const state = used ? this.content.indicator() : undefined;
    const rgb = state && FALLBACK_COLOURS[state.highlight ? "typing" : state.phase];
    for (const screen of this.screens.values())
      screen.showFallback(rgb).catch((error: unknown) => logError(this.options.log, error));
  }
}
