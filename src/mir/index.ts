export { preparePlatformPath } from "./build.js";
export { serveMir } from "./live-service.js";
export { serveRecording } from "./recording-service.js";
