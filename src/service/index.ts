export { createService, type InputService, type ServiceOptions } from "./service.js";
export type { Access } from "./subscriber.js";
