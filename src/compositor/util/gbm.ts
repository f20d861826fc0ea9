// libgbm and the kernel's names for buffer layouts, which the kms display and the gl renderer share.
import { SharedLibrary } from "../../system/index.js";

export const gbm = new SharedLibrary("libgbm.so.1");

/** Returns the code that drm_fourcc.h makes of four characters. */
export const fourcc = (name: string): number => Buffer.from(name).readUInt32LE();

export const MODIFIER_LINEAR = 0n;
/** DRM_FORMAT_MOD_INVALID says that the driver knows the layout. */
export const MODIFIER_IMPLICIT = 0x00ff_ffff_ffff_ffffn;

/** The fd must stay open until gbm_device_destroy. */
export function createGbmDevice(fd: number): bigint {
  const device = gbm.pointer("gbm_create_device", fd);
  if (!device) throw new Error("GBM has no driver for this device.");
  return device;
}
