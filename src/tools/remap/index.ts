export { remapDevices } from "./remapper.js";
