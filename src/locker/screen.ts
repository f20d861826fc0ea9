// What one output shows. The indicator and the on-screen keyboard are subsurfaces of its lock
// surface, so a key redraws little.
import { system } from "../system/index.js";
import {
  WlShmFormat,
  type WlSubcompositor,
  type WlSubsurface,
  type WlSurface,
} from "../wayland/protocols/wayland.client.js";
import { lastTick } from "./clock.js";
import type { Area, IndicatorState, Job } from "./draw/job.js";
import type { Picture, Renderer } from "./renderer.js";
import { plainColour, type LockSurface, type SessionLock } from "./session-lock.js";
import type { Settings } from "./settings.js";
import { clockPeriod } from "./time-format.js";
import { keyboardArea, type TouchKeyboard } from "./touch-keyboard.js";

const FALLBACK_SIZE = 96;

interface ScreenOptions {
  readonly lock: SessionLock;
  readonly subcompositor: WlSubcompositor;
  readonly renderer: Renderer;
  readonly settings: Settings;
}

/** A synchronized subsurface. It accepts no input, so touches arrive in its parent's coordinates. */
class Overlay {
  /** Its place on the lock surface, while it is mapped. */
  area: Area | undefined;
  private readonly surface: WlSurface;
  private readonly role: WlSubsurface;
  private contentKey: string | undefined;

  constructor(
    parent: WlSurface,
    private readonly options: ScreenOptions,
  ) {
    const { compositor } = options.lock;
    this.surface = compositor.createSurface();
    const empty = compositor.createRegion();
    this.surface.setInputRegion(empty);
    empty.destroy();
    this.role = options.subcompositor.getSubsurface(this.surface, parent);
  }

  /** Shows the result of `render`, unless `content` is the same as last time. */
  async show(content: unknown, render: () => Promise<Picture>): Promise<void> {
    const key = JSON.stringify(content);
    if (key === this.contentKey || !this.surface.alive) return;
    this.contentKey = key;
    const picture = await render().catch((error: unknown) => {
      this.hide();
      throw error;
    });
    if (key !== this.contentKey) {
      system().close(picture.fd);
      return;
    }
    this.area = picture;
    this.role.setPosition(picture.x, picture.y);
    this.options.lock.present(this.surface, picture, WlShmFormat.argb8888);
  }

  hide(): void {
    if (this.contentKey === undefined) return;
    this.contentKey = this.area = undefined;
    this.surface.attach(null, 0, 0);
    this.surface.commit();
  }

  destroy(): void {
    this.contentKey = undefined;
    this.role.destroy();
    this.surface.destroy();
  }
}

export class Screen {
  private readonly indicator: Overlay;
  private readonly keyboard: Overlay;
  private readonly fallback: Overlay;

  constructor(
    private readonly lockSurface: LockSurface,
    private readonly options: ScreenOptions,
  ) {
    this.indicator = new Overlay(lockSurface.surface, options);
    this.keyboard = new Overlay(lockSurface.surface, options);
    this.fallback = new Overlay(lockSurface.surface, options);
  }

  /** The place of the on-screen keyboard, if it is shown here. */
  get keyboardArea(): Area | undefined {
    return this.keyboard.area;
  }

  /** Redraws what has changed. An undefined argument is hidden. */
  async update(state: IndicatorState | undefined, keyboard?: TouchKeyboard): Promise<void> {
    const { extent } = this.lockSurface;
    const { settings, renderer } = this.options;
    const show = (overlay: Overlay, job: Job): Promise<void> =>
      overlay.show(job, () => renderer.render(job));
    let freeHeight = extent.height;
    if (keyboard) {
      const area = keyboardArea(extent);
      const keys = keyboard.keyCaps(area);
      freeHeight = area.y;
      await show(this.keyboard, { kind: "keyboard", extent, settings, area, keys });
    } else this.keyboard.hide();
    const time = lastTick(clockPeriod(settings));
    if (state)
      await show(this.indicator, { kind: "indicator", extent, settings, state, freeHeight, time });
    else this.indicator.hide();
    this.commit();
  }

  /** Shows a square of one colour in the middle, which needs no renderer. Undefined hides it. */
  async showFallback(rgb: number | undefined): Promise<void> {
    const { width, height } = this.lockSurface.extent;
    const place = { x: (width - FALLBACK_SIZE) >> 1, y: (height - FALLBACK_SIZE) >> 1 };
    const square = { width: FALLBACK_SIZE, height: FALLBACK_SIZE, scale: 1 };
    if (rgb === undefined) this.fallback.hide();
    else
      await this.fallback.show([rgb, place], async () => ({
        ...place,
        ...(await plainColour(rgb, square)),
      }));
    this.commit();
  }

  destroy(): void {
    for (const overlay of [this.indicator, this.keyboard, this.fallback]) overlay.destroy();
  }

  /** Makes the overlays' changes visible together. */
  private commit(): void {
    this.lockSurface.surface.commit();
  }
}
