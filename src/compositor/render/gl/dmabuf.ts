// Imports dmabufs through EGL_EXT_image_dma_buf_import, and lists the formats that it takes.
import { realpathSync } from "node:fs";
import path from "node:path";
import { libc } from "../../../system/index.js";
import { fourcc, MODIFIER_IMPLICIT, MODIFIER_LINEAR } from "../../util/gbm.js";
import type { Dmabuf, DmabufFormat } from "../contract.js";
import type { GlContext } from "./context.js";
import { EGL, egl, eglError, GL } from "./libraries.js";

/** These are the RGB formats of 8 and 10 bits. YUV would need another kind of sampler. */
const FORMATS = ["XR24", "AR24", "XB24", "AB24", "XR30", "AR30", "XB30", "AB30"].map(fourcc);
const MODIFIERS = "EGL_EXT_image_dma_buf_import_modifiers";
const MAX_LISTED = 512;

/** A plane's fd, offset and stride are consecutive attributes, as are the halves of its modifier. */
const PLANE_FD = [0x3272, 0x3275, 0x3278, 0x3440];
const PLANE_MODIFIER = [0x3443, 0x3445, 0x3447, 0x3449];

const DMA_BUF_MAGIC = 0x444d4142n;
const PROT_READ_WRITE = 3;
const MAP_SHARED = 1;

function isDmabuf(fd: number): boolean {
  // A struct statfs begins with the type of the file system.
  const info = new BigInt64Array(32);
  return libc.int("fstatfs", fd, info) === 0 && info[0] === DMA_BUF_MAGIC;
}

function isMappable(fd: number): boolean {
  const address = libc.pointer("mmap", 0n, 1n, PROT_READ_WRITE, MAP_SHARED, fd, 0n);
  if (BigInt.asIntN(64, address) === -1n) return false;
  libc.void("munmap", address, 1n);
  return true;
}

function modifiersOf({ display }: GlContext, format: number): bigint[] {
  const modifiers = new BigUint64Array(MAX_LISTED);
  const isExternalOnly = new Uint32Array(MAX_LISTED);
  const count = new Int32Array(1);
  const query = "eglQueryDmaBufModifiersEXT";
  if (!egl.int(query, display, format, MAX_LISTED, modifiers, isExternalOnly, count)) return [];
  const usable = modifiers.subarray(0, count[0]).filter((_, index) => !isExternalOnly[index]);
  // A driver that lists no modifiers still takes a linear buffer.
  if (count[0] === 0) return [MODIFIER_LINEAR, MODIFIER_IMPLICIT];
  return usable.length > 0 ? [...new Set([...usable, MODIFIER_IMPLICIT])] : [];
}

/** Returns what a context can draw from, which is nothing if it cannot import. */
export function listFormats(context: GlContext): DmabufFormat[] {
  const { extensions, isSoftware, node } = context;
  // Software cannot map a buffer through a render node, and Mesa 25 crashes when it tries.
  if (isSoftware && node !== undefined && path.basename(realpathSync(node)).startsWith("renderD"))
    return [];
  if (!extensions.has("EGL_EXT_image_dma_buf_import") || !extensions.has("GL_OES_EGL_image"))
    return [];
  if (!extensions.has(MODIFIERS))
    return FORMATS.slice(0, 2).map((format) => ({ format, modifier: MODIFIER_IMPLICIT }));
  return FORMATS.flatMap((format) =>
    modifiersOf(context, format).map((modifier) => ({ format, modifier })),
  );
}

/** Returns an EGLImage, which keeps the dmabuf alive until the caller destroys it. */
export function createEglImage(context: GlContext, dmabuf: Dmabuf): bigint {
  const { display, extensions } = context;
  const { width, height, format, modifier, planes } = dmabuf;
  // A software driver maps any file, and a bus error on one of its threads would end the process.
  if (!planes.every(({ fd }) => isDmabuf(fd))) throw new Error("The file is not a dmabuf.");
  // Mesa 25's software device crashes if it cannot map a dmabuf for writing.
  if (context.node === undefined && !planes.every(({ fd }) => isMappable(fd)))
    throw new Error("Software cannot map this dmabuf.");
  if ((planes[0]?.stride ?? 0) < 4 * width) throw new Error("The rows overlap.");
  const attributes = [EGL.WIDTH, width, EGL.HEIGHT, height, EGL.LINUX_DRM_FOURCC, format];
  planes.forEach(({ fd, offset, stride }, index) => {
    const [first = 0, low = 0] = [PLANE_FD[index], PLANE_MODIFIER[index]];
    attributes.push(first, fd, first + 1, offset, first + 2, stride);
    if (modifier !== MODIFIER_IMPLICIT && extensions.has(MODIFIERS))
      attributes.push(low, Number(modifier & 0xffff_ffffn), low + 1, Number(modifier >> 32n));
  });
  const list = Int32Array.of(...attributes, EGL.IMAGE_PRESERVED, 1, EGL.NONE);
  const image = egl.pointer("eglCreateImageKHR", display, 0n, EGL.LINUX_DMA_BUF, 0n, list);
  if (!image) throw eglError("eglCreateImageKHR");
  return image;
}

/** Makes an EGLImage the storage of the bound texture. */
export const bindEglImage = (image: bigint): void =>
  void egl.directInt("glEGLImageTargetTexture2DOES", GL.TEXTURE_2D, image);

export const destroyEglImage = ({ display }: GlContext, image: bigint): void =>
  egl.void("eglDestroyImageKHR", display, image);
