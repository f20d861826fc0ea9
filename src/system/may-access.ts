import { accessSync, constants } from "node:fs";

export function mayAccess(file: string, how: "R_OK" | "X_OK"): boolean {
  try {
    accessSync(file, constants[how]);
    return true;
  } catch {
    return false;
  }
}
