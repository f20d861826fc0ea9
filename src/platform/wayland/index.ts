// These exports are kept out of src/platform/index.ts, because their types need @types/node and the
// types of `tsinput` itself must not.
export type { SurfacePlace } from "../common/host-device.js";
export type { HostOptions } from "./host.js";
export { waylandPlatform } from "./module.js";
