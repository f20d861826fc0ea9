export { createForwarder, type ForwarderOptions } from "./forwarder.js";
export { createService, type InputService, type ServiceOptions } from "./service.js";
export type { Access } from "./subscriber.js";
