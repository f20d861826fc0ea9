import { homedir } from "node:os";
import path from "node:path";

export function defaultConfigFile(): string {
  const { XDG_CONFIG_HOME: home = "" } = process.env;
  const folder = path.isAbsolute(home) ? home : path.join(homedir(), ".config");
  return path.join(folder, "tsinput", "config.toml");
}
