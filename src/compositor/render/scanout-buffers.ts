// Draws an output's frames straight into its monitor's dmabufs, where the monitor has them and the
// renderer can. Each buffer gets only the damage since it was last drawn.
import type { Monitor } from "../display/contract.js";
import { addDamage, type Rectangle } from "../util/geometry.js";
import type { Dmabuf } from "./contract.js";
import { whole, type Drawable } from "./paint.js";
import { Region } from "./region.js";
import type { Rendering } from "./rendering.js";

/** A monitor does not say when it frees a buffer, so the oldest is released past this number. */
const MAX_BUFFERS = 4;

export class ScanoutBuffers {
  private readonly stale = new Map<Dmabuf, Rectangle[]>();
  private hasFailed = false;

  constructor(
    private readonly monitor: Monitor,
    private readonly rendering: Rendering,
  ) {}

  /** Notes the damage of a frame, wherever that is drawn. */
  addDamage(damage: Region): void {
    if (this.stale.size === 0) return;
    for (const areas of this.stale.values())
      for (const area of damage.rectangles) addDamage(areas, area);
  }

  /** Brings the monitor's next buffer up to date. Returns undefined if the frame must be in memory. */
  paint(drawables: readonly Drawable[], background: number): Dmabuf | undefined {
    const { rendering, stale } = this;
    const { importer } = rendering;
    if (!importer || this.hasFailed) return undefined;
    const buffer = this.monitor.scanout?.next(importer.device);
    if (!buffer) return undefined;
    const areas = stale.get(buffer);
    const damage = areas ? Region.of(areas) : whole(buffer);
    if (!areas) rendering.import(buffer);
    stale.set(buffer, []);
    this.hasFailed = !rendering.paintDmabuf(buffer, drawables, damage, background);
    this.keepNewest(this.hasFailed ? 0 : MAX_BUFFERS);
    return this.hasFailed ? undefined : buffer;
  }

  clear(): void {
    this.keepNewest(0);
  }

  private keepNewest(count: number): void {
    for (const buffer of this.stale.keys()) {
      if (this.stale.size <= count) return;
      this.stale.delete(buffer);
      this.rendering.releaseDmabuf(buffer);
    }
  }
}
