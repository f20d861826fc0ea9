// Replaces each lock surface's plain colour with its --image. Images have a renderer process of
// their own, so that none can delay the indicator, and it runs only while there is work.
import { messageOf, system, type Logger } from "../system/index.js";
import { Renderer } from "./renderer.js";
import type { LockSurface, SessionLock } from "./session-lock.js";
import type { Settings } from "./settings.js";

export class Backgrounds {
  private readonly renderer = new Renderer();
  private readonly waiting = new Set<LockSurface>();
  private state: "idle" | "rendering" | "closed" = "idle";

  constructor(
    private readonly options: {
      readonly lock: SessionLock;
      readonly settings: Settings;
      readonly log: Logger;
    },
  ) {}

  resized(surface: LockSurface): void {
    this.waiting.add(surface);
    if (this.state === "idle") void this.renderWaiting();
  }

  close(): void {
    this.state = "closed";
    this.waiting.clear();
    this.renderer.stop();
  }

  private async renderWaiting(): Promise<void> {
    this.state = "rendering";
    for (const surface of this.waiting) {
      this.waiting.delete(surface);
      await this.render(surface);
    }
    this.renderer.stop();
    if (!this.closed) this.state = "idle";
  }

  private get closed(): boolean {
    return this.state === "closed";
  }

  private async render(lockSurface: LockSurface): Promise<void> {
    const { lock, settings, log } = this.options;
    const { surface, extent, outputName } = lockSurface;
    const file = settings.images.get(outputName) ?? settings.images.get("");
    if (file === undefined || settings.scaling === "solid_color") return;
    try {
      const picture = await this.renderer.render({ kind: "image", extent, settings, file });
      if (surface.alive && extent === lockSurface.extent) lock.present(surface, picture);
      else system().close(picture.fd);
    } catch (error) {
      if (!this.closed) log.warn(`The image ${file} is not shown: ${messageOf(error)}.`);
    }
  }
}
