// Facts about this machine, for recordings and for the doctor.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { SharedLibrary } from "../system/index.js";

/** A file's text, or nothing if it cannot be read. */
export function textOf(file: string, encoding: BufferEncoding = "utf8"): string {
  try {
    return readFileSync(file, encoding).trim();
  } catch {
    return "";
  }
}

/** What a command prints, or nothing if it is missing or fails. No shell is involved. */
export function outputOf(command: string, ...args: string[]): string {
  try {
    return execFileSync(command, args, {
      encoding: "utf8",
      stdio: ["ignore", "pipe", "ignore"],
      timeout: 5000,
    }).trim();
  } catch {
    return "";
  }
}

export function osField(name: string): string {
  return new RegExp(`^${name}="?([^"\\n]*)`, "m").exec(textOf("/etc/os-release"))?.[1] ?? "";
}

/** Loads a library such as "libinput.so.10", and gives its file. Undefined if there is none. */
export function libraryFile(soname: string): string | undefined {
  if (!new SharedLibrary(soname).load()) return undefined;
  return textOf("/proc/self/maps")
    .split("\n")
    .find((line) => line.includes(`/${soname}`))
    ?.replace(/^[^/]*/, "");
}

/** libinput has no call for its version, but its messages link to the manual for it. */
export function libinputVersion(): string | undefined {
  return /libinput\/doc\/(\d[\d.]*)/.exec(
    textOf(libraryFile("libinput.so.10") ?? "", "latin1"),
  )?.[1];
}
