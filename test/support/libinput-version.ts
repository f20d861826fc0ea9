import { execFileSync } from "node:child_process";

/** The version comes from pkg-config, so a fault in tsinput's own probes is noticed. */
export const LIBINPUT_VERSION = execFileSync("pkg-config", ["--modversion", "libinput"], {
  encoding: "utf8",
}).trim();

export const libinputIsAtLeast = (version: string) =>
  LIBINPUT_VERSION.localeCompare(version, "en", { numeric: true }) >= 0;
