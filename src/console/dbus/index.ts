// Loading this folder loads dbus-next, so it has an index of its own and is imported on demand.
export { BusClient, busErrorName, type BusObject } from "./bus-client.js";
export { Variant } from "./message.js";
