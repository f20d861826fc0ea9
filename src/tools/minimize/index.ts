export { frameCount, minimizeRecording } from "./minimize.js";
