// Draws a frame's commands with OpenGL ES. Pixels from memory are uploaded and read back as if they
// were RGBA, which every driver takes, so red and blue are swapped between them and a dmabuf.
import { sameSize, type Size } from "../../util/geometry.js";
import type {
  Boxes,
  Dmabuf,
  DmabufImporter,
  DrawCommand,
  PixelBuffer,
  RenderCommand,
  RenderingPlatform,
  Texture,
} from "../contract.js";
import { glAddon, type Painter } from "./addon.js";
import type { GlContext } from "./context.js";
import { bindEglImage, createEglImage, destroyEglImage, listFormats } from "./dmabuf.js";
import { GL, gles, glResult } from "./libraries.js";
import { createProgram, SOLID, TEXTURED } from "./shaders.js";

interface GlTexture extends Size {
  /** GL's name for it is 0 if it could not be allocated. */
  readonly id: number;
  /** A dmabuf's texture has this EGLImage as its storage. */
  readonly image?: bigint;
}

const edgesOf = (boxes: Boxes): Int32Array =>
  boxes instanceof Int32Array ? boxes : Int32Array.from(boxes);

const swapRedAndBlue = (rgb: number): number =>
  ((rgb & 0xff) << 16) | (rgb & 0xff00) | ((rgb >> 16) & 0xff);

const deleteTexture = ({ id }: GlTexture): void =>
  gles.void("glDeleteTextures", 1, Uint32Array.of(id));

export class GlRenderer implements RenderingPlatform {
  readonly dmabuf: DmabufImporter | undefined;
  private readonly painter: Painter;
  private readonly textures = new Map<Texture | Dmabuf, GlTexture>();
  /** Every frame for memory is drawn here first. It grows to the largest of them. */
  private canvas: GlTexture = { id: 0, width: 0, height: 0 };
  private readonly placement = new Float32Array(10);

  /** It takes over the context, which is current. */
  constructor(private readonly context: GlContext) {
    this.painter = new (glAddon().Painter)(createProgram(SOLID), createProgram(TEXTURED));
    gles.void("glBindFramebuffer", GL.FRAMEBUFFER, glResult("glGenFramebuffers", 1));
    gles.void("glEnableVertexAttribArray", 0);
    gles.void("glBlendFunc", GL.ONE, GL.ONE_MINUS_SRC_ALPHA);
    gles.void("glDisable", GL.DITHER);
    context.check();
    const formats = listFormats(context);
    if (formats.length > 0)
      this.dmabuf = { device: context.node, formats, import: (it) => this.import(it) };
  }

  render(target: PixelBuffer | Dmabuf, commands: readonly RenderCommand[], damage: Boxes): void {
    const { context, painter } = this;
    const inMemory = !("planes" in target);
    context.makeCurrent();
    this.drawInto(inMemory ? this.canvasFor(target) : this.textures.get(target));
    try {
      painter.begin(target.width, target.height);
      for (const command of commands) {
        if (command.kind === "draw") this.draw(command, inMemory);
        else {
          const { clip, colour } = command;
          painter.fill(edgesOf(clip), inMemory ? swapRedAndBlue(colour) : colour);
        }
      }
      // Either way it waits for the GPU, so clients may have their buffers back at any time.
      if (inMemory) target.withAddress((at) => glAddon().readBack(target, at, edgesOf(damage)));
      else gles.void("glFinish");
    } finally {
      context.check();
    }
  }

  release(source: Texture | Dmabuf): void {
    const texture = this.textures.get(source);
    if (!texture) return;
    this.textures.delete(source);
    if (texture.image) destroyEglImage(this.context, texture.image);
    this.context.makeCurrent();
    deleteTexture(texture);
  }

  close(): void {
    // Textures go with the context, but images belong to the display.
    for (const { image } of this.textures.values()) if (image) destroyEglImage(this.context, image);
    this.context.close();
  }

  private import(dmabuf: Dmabuf): void {
    this.context.makeCurrent();
    const image = createEglImage(this.context, dmabuf);
    try {
      this.textures.set(dmabuf, {
        ...this.createTexture(dmabuf, () => bindEglImage(image)),
        image,
      });
    } catch (error) {
      destroyEglImage(this.context, image);
      throw error;
    }
  }

  /** A driver may keep a copy of a dmabuf, which it renews only when the image is bound again. */
  private refresh(dmabuf: Dmabuf): GlTexture | undefined {
    const texture = this.textures.get(dmabuf);
    if (!texture?.image) return undefined;
    gles.directInt("glBindTexture", GL.TEXTURE_2D, texture.id);
    bindEglImage(texture.image);
    return texture;
  }

  private drawInto(texture: GlTexture | undefined): void {
    const attachment = [GL.FRAMEBUFFER, GL.COLOR_ATTACHMENT0, GL.TEXTURE_2D, texture?.id ?? 0, 0];
    gles.directInt("glFramebufferTexture2D", ...attachment);
    if (gles.directInt("glCheckFramebufferStatus", GL.FRAMEBUFFER) === GL.FRAMEBUFFER_COMPLETE)
      return;
    this.context.check();
    throw new Error("The driver cannot draw into this buffer.");
  }

  private canvasFor({ width, height }: Size): GlTexture {
    const { canvas } = this;
    if (width <= canvas.width && height <= canvas.height) return canvas;
    const size = { width: Math.max(width, canvas.width), height: Math.max(height, canvas.height) };
    this.canvas = this.allocate(size);
    deleteTexture(canvas);
    return this.canvas;
  }

  private draw({ clip, source, crop, toSource, blend }: DrawCommand, inMemory: boolean): void {
    const isDmabuf = "planes" in source;
    const id = (isDmabuf ? this.refresh(source) : this.upload(source))?.id;
    if (!id) return this.painter.fill(edgesOf(clip), 0);
    const [a, b, c, d, e, f] = toSource;
    const { x, y, width, height } = crop;
    this.placement.set([a, b, c + x, d, e, f + y]);
    // A filter at the centre of the outermost pixels reads nothing beyond them.
    this.placement.set([x + 0.5, y + 0.5, x + width - 0.5, y + height - 0.5], 6);
    const smooth = [a, b, d, e].some((it) => it !== 0 && Math.abs(it) !== 1);
    this.painter.draw(edgesOf(clip), id, this.placement, smooth, isDmabuf === inMemory, blend);
  }

  private upload(source: Texture): GlTexture {
    let damage = source.takeDamage();
    let texture = this.textures.get(source);
    if (!texture || !sameSize(texture, source)) {
      const { width, height } = source;
      if (texture) deleteTexture(texture);
      texture = this.allocateForClient({ width, height });
      this.textures.set(source, texture);
      damage = [{ x: 0, y: 0, width, height }];
    }
    const { id } = texture;
    if (id === 0 || damage.length === 0) return texture;
    const boxes = damage.flatMap(({ x, y, width, height }) => [x, y, x + width, y + height]);
    source.withAddress((address) => glAddon().upload(source, address, edgesOf(boxes), id));
    return texture;
  }

  /** A buffer that is too large for the GPU is drawn black, so that no client can end the renderer. */
  private allocateForClient(size: Size): GlTexture {
    // An earlier error must not be taken for this buffer's.
    this.context.check();
    try {
      return this.allocate(size);
    } catch {
      return { ...size, id: 0 };
    }
  }

  private allocate({ width, height }: Size): GlTexture {
    const store = (): void =>
      gles.void("glTexStorage2D", GL.TEXTURE_2D, 1, GL.RGBA8, width, height);
    return this.createTexture({ width, height }, store);
  }

  /** `store` gives the bound texture its storage. */
  private createTexture({ width, height }: Size, store: () => void): GlTexture {
    const texture = { id: glResult("glGenTextures", 1), width, height };
    try {
      gles.void("glBindTexture", GL.TEXTURE_2D, texture.id);
      for (const axis of [GL.TEXTURE_WRAP_S, GL.TEXTURE_WRAP_T])
        gles.void("glTexParameteri", GL.TEXTURE_2D, axis, GL.CLAMP_TO_EDGE);
      store();
      this.context.check();
      return texture;
    } catch (error) {
      deleteTexture(texture);
      throw error;
    }
  }
}
