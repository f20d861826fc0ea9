// Finds tsinput's files and sockets by the XDG Base Directory Specification.
import { homedir } from "node:os";
import path from "node:path";
import { TsinputError } from "./errors.js";

export function configHome(): string {
  const { XDG_CONFIG_HOME: home = "" } = process.env;
  return path.isAbsolute(home) ? home : path.join(homedir(), ".config");
}

export function cacheHome(): string {
  const { XDG_CACHE_HOME: home = "" } = process.env;
  return path.isAbsolute(home) ? home : path.join(homedir(), ".cache");
}

export const defaultConfigFile = (): string => path.join(configHome(), "tsinput", "config.toml");

/** Returns XDG_RUNTIME_DIR, or undefined unless it is an absolute path. */
export function runtimeFolder(): string | undefined {
  const { XDG_RUNTIME_DIR: folder = "" } = process.env;
  return path.isAbsolute(folder) ? folder : undefined;
}

/** Resolves a socket's path, or a bare name in XDG_RUNTIME_DIR. Throws SOCKET_UNAVAILABLE. */
export function socketPath(name: string): string {
  if (name.includes("/")) return path.resolve(name);
  const folder = runtimeFolder();
  if (folder !== undefined) return path.join(folder, name);
  const message = `XDG_RUNTIME_DIR is not set, so the socket "${name}" has no folder. Set it, or give the socket as a path.`;
  throw new TsinputError("SOCKET_UNAVAILABLE", message);
}

/** Returns the name of the socket on which `tsinput serve` listens by default. */
export const serviceSocketName = (): string => process.env.TSINPUT_SOCKET || "tsinput";
