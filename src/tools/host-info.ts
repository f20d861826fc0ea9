// Reads facts about this machine, for a recording's header and for the doctor.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { SharedLibrary } from "../system/index.js";

/** Returns a file's trimmed text, or an empty string if it cannot be read. */
export function textOf(file: string, encoding: BufferEncoding = "utf8"): string {
  try {
    return readFileSync(file, encoding).trim();
  } catch {
    return "";
  }
}

/**
 * Runs a command without a shell. Returns its output, or an empty string if it is missing or fails.
 */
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

/** Returns a field of os-release(5). */
export function osField(name: string): string {
  return new RegExp(`^${name}="?([^"\\n]*)`, "m").exec(textOf("/etc/os-release"))?.[1] ?? "";
}

/**
 * Loads a library such as "libinput.so.10" and returns its path, or undefined if it is not
 * installed.
 */
export function libraryFile(soname: string): string | undefined {
  if (!new SharedLibrary(soname).load()) return undefined;
  return textOf("/proc/self/maps")
    .split("\n")
    .find((line) => line.includes(`/${soname}`))
    ?.replace(/^[^/]*/, "");
}

/**
 * Finds libinput's version in the manual's URL that its messages contain, since it has no call for
 * it.
 */
export function libinputVersion(): string | undefined {
  return /libinput\/doc\/(\d[\d.]*)/.exec(
    textOf(libraryFile("libinput.so.10") ?? "", "latin1"),
  )?.[1];
}
