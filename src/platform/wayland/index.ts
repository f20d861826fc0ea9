// These exports are kept out of src/platform/index.ts, because their types need @types/node and the
// types of `tsinput` itself must not.
export type { HostOptions, SurfacePlace } from "./host-device.js";
export { waylandPlatform } from "./module.js";
