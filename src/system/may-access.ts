import { accessSync, constants } from "node:fs";

/** Returns whether this process may read, write or execute a file, by access(2). */
export function mayAccess(file: string, mode: "R_OK" | "W_OK" | "X_OK"): boolean {
  try {
    accessSync(file, constants[mode]);
    return true;
  } catch {
    return false;
  }
}
