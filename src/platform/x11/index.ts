export { x11Platform } from "./given-windows.js";
export { loadXInput } from "./xinput.js";
