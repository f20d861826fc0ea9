export type { Client } from "./client.js";
export { connect, Connection, type ConnectOptions, type GlobalInfo } from "./connection.js";
export { ServerError, type ClientType } from "./connection-core.js";
export type { Extension, ExtensionContext } from "./extensions.js";
export type { Display, GlobalOptions } from "./globals.js";
export * from "./numbers.js";
export {
  ClientObject,
  ProtocolError,
  ServerObject,
  type InterfaceSpec,
  type Link,
  type ObjectType,
  type ServerLink,
  type UnknownValue,
  type WaylandObject,
} from "./objects.js";
export { WaylandServer, type ServerOptions } from "./server.js";
export type { ServerType } from "./server-core.js";
export type { ClientSpawnOptions } from "./spawner.js";
export { readSharedText, sharedText } from "./shared-text.js";
export type { InterfaceClass, MessageSpec } from "./spec.js";
export { openToplevel, shareBuffer } from "./toplevel.js";
export { fitText, ReceivedFd } from "./values.js";

/** The compiler and its XML parser are loaded only by the command that needs them. */
export const loadCompiler = (): Promise<typeof import("./compiler/compile.js")> =>
  import("./compiler/compile.js");
