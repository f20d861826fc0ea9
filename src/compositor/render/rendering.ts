// Runs the chosen renderer for all outputs. It tracks what the renderer holds, and replaces a
// renderer that fails with pixman, which draws the same frame again.
import { types } from "node:util";
import { messageOf, type Logger } from "../../system/index.js";
import type { LockStatus } from "../lock/state.js";
import type { Surface } from "../scene/surface.js";
import type { Rectangle, Size } from "../util/geometry.js";
import { catchRejection, createGuard } from "../util/guard.js";
import { Signal } from "../util/signal.js";
import { createImage, isImage, type Image } from "./addon.js";
import type { Dmabuf, DmabufImporter, RenderingPlatform, Texture } from "./contract.js";
import { fill, listCommands, whole, type Drawable, type SourceOf } from "./paint.js";
import { create as createPixman } from "./pixman.js";
import type { Region } from "./region.js";
import { ScopedPixelBuffer, TrackedTexture } from "./textures.js";

const FALLBACK = createPixman();

/** Calls a renderer's method whose arguments are valid only until it returns. */
function callSynchronously(name: string, call: () => unknown): void {
  const result = call();
  if (result === undefined || !types.isPromise(result)) return;
  result.catch(() => undefined);
  throw new Error(`\`${name}\` must finish before it returns, but it has returned a promise.`);
}

/** Calls a renderer's method, and gives `report` whatever it throws or rejects with. */
function callAndReport(call: () => unknown, report: (error: unknown) => void): void {
  createGuard(report)(() => catchRejection(call, report));
}

export class Rendering {
  name = "pixman";
  platform = FALLBACK;
  /** Another renderer has taken over, and every frame must be drawn anew. */
  readonly changed = new Signal();
  /** These are by the keys of their drawables. There are none for a renderer that keeps nothing. */
  private readonly textures = new Map<object, TrackedTexture>();
  private readonly imported = new Set<Dmabuf>();

  /** The renderer has passed `checkBlank` for these sizes since it last drew the session. */
  private readonly checkedSizes = new Set<string>();
  private isClosed = false;

  constructor(
    private readonly lock: LockStatus,
    private readonly log: Logger,
  ) {}

  get importer(): DmabufImporter | undefined {
    return this.platform.dmabuf;
  }

  use(name: string, platform: RenderingPlatform): void {
    if (platform === this.platform) return;
    if (this.isClosed) return this.closeAndLog(name, platform);
    this.closePlatform();
    this.name = name;
    this.platform = platform;
    this.changed.emit();
  }

  /** Returns whether the renderer has taken a dmabuf. One that it has not is drawn as a placeholder. */
  import(dmabuf: Dmabuf): boolean {
    try {
      if (!this.importer) return false;
      callSynchronously("import", () => this.importer?.import(dmabuf));
    } catch (error) {
      this.log.info(`The ${this.name} renderer cannot import a dmabuf: ${messageOf(error)}`);
      return false;
    }
    this.imported.add(dmabuf);
    return true;
  }

  releaseDmabuf(dmabuf: Dmabuf): void {
    if (this.imported.delete(dmabuf)) this.release(dmabuf);
  }

  surfaceChanged(surface: Surface, damage: readonly Rectangle[]): void {
    this.textures.get(surface)?.changed(surface, damage);
  }

  /** Releases the textures of whatever is in none of the lists that `shown` returns. */
  keepOnly(shown: () => readonly (readonly Drawable[])[]): void {
    if (this.textures.size === 0) return;
    const keys = new Set(shown().flatMap((list) => list.map(({ key }) => key)));
    for (const [key, texture] of this.textures) {
      if (keys.has(key)) continue;
      this.textures.delete(key);
      this.release(texture);
    }
  }

  /** Repaints `damage`. The list runs from back to front. */
  paint(target: Image, drawables: readonly Drawable[], damage: Region, background: number): void {
    if (this.platform === FALLBACK) return this.render(target, drawables, damage, background);
    try {
      if (this.lock.locked) this.checkBlank(target);
      this.render(target, drawables, damage, background);
    } catch (error) {
      // The renderer may have written anywhere.
      fill(target, whole(target), background);
      this.fallBack(error);
      this.render(target, drawables, whole(target), background);
    }
  }

  /** Is like `paint`, for an imported dmabuf. Returns false if the renderer cannot draw into it. */
  paintDmabuf(
    target: Dmabuf,
    drawables: readonly Drawable[],
    damage: Region,
    background: number,
  ): boolean {
    try {
      if (!this.imported.has(target)) return false;
      this.render(target, drawables, damage, background);
      return true;
    } catch (error) {
      this.log.info(`The ${this.name} renderer cannot draw into a dmabuf: ${messageOf(error)}`);
      return false;
    }
  }

  close(): void {
    this.isClosed = true;
    this.closePlatform();
  }

  private closePlatform(): void {
    const { platform } = this;
    this.platform = FALLBACK;
    this.textures.clear();
    this.imported.clear();
    this.closeAndLog(this.name, platform);
  }

  private closeAndLog(name: string, platform: RenderingPlatform): void {
    const report = (error: unknown): void =>
      this.log.warn(`The ${name} renderer does not close: ${messageOf(error)}`);
    callAndReport(() => platform.close(), report);
  }

  private render(
    target: Image | Dmabuf,
    drawables: readonly Drawable[],
    damage: Region,
    background: number,
  ): void {
    if (damage.count === 0) return;
    if (this.checkedSizes.size > 0 && !this.lock.locked) this.checkedSizes.clear();
    const scoped: ScopedPixelBuffer[] = [];
    const sourceOf: SourceOf = (drawable, image) => {
      if (!isImage(image)) return this.imported.has(image) ? image : undefined;
      const texture = this.textureOf(drawable, image);
      scoped.push(texture);
      return texture;
    };
    try {
      const commands = listCommands(target, drawables, damage, background, sourceOf);
      const into = isImage(target) ? new ScopedPixelBuffer().attach(target) : target;
      if (into instanceof ScopedPixelBuffer) scoped.push(into);
      callSynchronously("render", () => this.platform.render(into, commands, damage.boxes));
    } finally {
      scoped.forEach((it) => it.expire());
    }
  }

  /**
   * A renderer may draw in a buffer of its own, which still holds the session. If it has stopped
   * working without an error it would hand that back, so before a locked frame it must show black.
   */
  private checkBlank({ width, height }: Size): void {
    const size = `${width}x${height}`;
    if (this.checkedSizes.has(size)) return;
    const image = createImage({ width, height });
    try {
      this.render(image, [], whole(image), 0);
      const pixels = new Uint32Array(image.memory.read(0, 4 * width * height).buffer);
      if (pixels.some((it) => it & 0xffffff)) throw new Error("It does not draw a black frame.");
    } finally {
      image.memory.close();
    }
    this.checkedSizes.add(size);
  }

  private textureOf(drawable: Drawable, image: Image): TrackedTexture {
    if (!this.platform.release) return new TrackedTexture().attach(image);
    const { key } = drawable;
    const texture = this.textures.get(key) ?? new TrackedTexture();
    this.textures.set(key, texture);
    return texture.show(drawable, image);
  }

  /** A failure here is only logged, since the caller may be in the middle of a client's request. */
  private release(source: Texture | Dmabuf): void {
    const { name } = this;
    const report = (error: unknown): void =>
      this.log.info(`The ${name} renderer cannot release a buffer: ${messageOf(error)}`);
    callAndReport(() => this.platform.release?.(source), report);
  }

  private fallBack(error: unknown): void {
    const { name } = this;
    this.use("pixman", FALLBACK);
    this.log.warn(`The ${name} renderer has failed, and pixman takes over: ${messageOf(error)}`);
  }
}
