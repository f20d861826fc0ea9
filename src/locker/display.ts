import type { Logger } from "../system/index.js";
import type { Connection } from "../wayland/index.js";
import { WlSubcompositor } from "../wayland/protocols/wayland.client.js";
import { canDraw } from "./draw/canvas.js";
import type { Look } from "./draw/card.js";
import type { Phase } from "./entry.js";
import { plainColour, type Cover, type SessionLock } from "./lock.js";
import { Screen } from "./screen.js";
import type { Settings } from "./settings.js";
import type { TouchKeyboard } from "./touch-keyboard.js";

/** Without cairo, the whole screen says what is going on. */
const PLAIN: Readonly<Partial<Record<Phase, number>>> = { verifying: 0x2f5fa8, wrong: 0x8a2a2a };
const TYPING = 0x24405c;

interface Scene {
  readonly look: Look;
  /** And the output that it is on. */
  readonly keyboard: readonly [TouchKeyboard, Cover] | undefined;
}

/** Keeps every output's picture up to date, at most once for each round trip to the compositor. */
export class Display {
  readonly screens = new Map<Cover, Screen>();
  private readonly subcompositor: WlSubcompositor | undefined;
  private state: "current" | "drawing" | "stale" = "current";

  constructor(
    private readonly connection: Connection,
    private readonly parts: {
      readonly lock: SessionLock;
      readonly settings: Settings;
      readonly log: Logger;
    },
    private readonly scene: () => Scene,
    private readonly onError: (error: unknown) => void,
  ) {
    if (canDraw() && connection.versionOf(WlSubcompositor) > 0)
      this.subcompositor = connection.bind(WlSubcompositor, { version: 1 });
    else
      parts.log.warn(
        "cairo and pango are not installed, so only colours are shown. On Debian they come with libpangocairo-1.0-0.",
      );
  }

  /** For one that has its plain colour at its new extent. */
  resized(cover: Cover): void {
    const { subcompositor, screens } = this;
    if (subcompositor && !screens.has(cover))
      screens.set(cover, new Screen(cover, { ...this.parts, subcompositor }));
    screens.get(cover)?.showImage();
    this.refresh();
  }

  removed(cover: Cover): void {
    this.screens.get(cover)?.close();
    this.screens.delete(cover);
  }

  refresh(): void {
    const isIdle = this.state === "current";
    this.state = "stale";
    if (isIdle) setImmediate(() => void this.draw());
  }

  private async draw(): Promise<void> {
    const { lock, settings } = this.parts;
    while (this.state === "stale" && this.connection.alive) {
      this.state = "drawing";
      try {
        const { look, keyboard } = this.scene();
        for (const cover of lock.covers) {
          const screen = this.screens.get(cover);
          if (screen) screen.update(look, keyboard?.[1] === cover ? keyboard[0] : undefined);
          else
            lock.show(
              cover.surface,
              cover,
              plainColour(PLAIN[look.phase] ?? (look.mark ? TYPING : settings.background), cover),
            );
        }
      } catch (error) {
        this.onError(error);
      }
      await this.connection.roundtrip().catch(() => undefined);
    }
    this.state = "current";
  }
}
