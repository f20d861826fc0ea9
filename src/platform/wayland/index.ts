// Apart from the folder's index, since these types need Node's and those of `tsinput` itself do not.
export type { SurfacePlace } from "./host-device.js";
export { waylandPlatform } from "./module.js";
export type { HostOptions } from "./platform.js";
