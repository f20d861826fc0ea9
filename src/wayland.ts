/**
 * Speaks the Wayland protocol through libwayland. {@link connect} opens a client's connection, and
 * {@link WaylandServer} runs a server. {@link createService} shares an input with other processes.
 * The classes of each protocol are in `tsinput/wayland/protocols/NAME.client.js` and `NAME.server.js`.
 *
 * @module tsinput/wayland
 */

// Everything exported here must keep working in every later release.
export { waylandPlatform } from "./platform/wayland/index.js";
export type { HostOptions, SurfacePlace } from "./platform/wayland/index.js";
export { createForwarder, type ForwarderOptions } from "./forward/index.js";
export { createService } from "./service/index.js";
export type { Access, InputService, ServiceOptions } from "./service/index.js";
export {
  ClientObject,
  connect,
  ProtocolError,
  ServerError,
  ServerObject,
  WaylandServer,
} from "./wayland/index.js";
export type {
  Client,
  ClientSpawnOptions,
  ClientType,
  Connection,
  ConnectOptions,
  Display,
  Extension,
  ExtensionContext,
  GlobalInfo,
  GlobalOptions,
  InterfaceClass,
  InterfaceSpec,
  Link,
  MessageSpec,
  ObjectType,
  ReceivedFd,
  ServerLink,
  ServerOptions,
  ServerType,
  UnknownValue,
  WaylandObject,
} from "./wayland/index.js";
