// The Xauthority file, whose cookie admits a client to the display.
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { fileProblem, runtimeFolder, TsinputError } from "../../system/index.js";

/** An entry of this family fits any host name, so it still works after the name has changed. */
const FAMILY_WILD = 0xffff;
const COOKIE_BYTES = 16;

export interface Authority {
  readonly file: string;
  readonly contents: Buffer;
  remove(): void;
}

const card16 = (value: number): Buffer => Buffer.of(value >> 8, value & 0xff);
const counted = (bytes: Buffer): Buffer => Buffer.concat([card16(bytes.length), bytes]);

/** Writes a new cookie where only this user can read it. Throws SOCKET_UNAVAILABLE if it cannot. */
export function createAuthority(display: number): Authority {
  const fields = ["", String(display), "MIT-MAGIC-COOKIE-1"].map((text) => Buffer.from(text));
  const entry = [card16(FAMILY_WILD), ...[...fields, randomBytes(COOKIE_BYTES)].map(counted)];
  const contents = Buffer.concat(entry);
  const parent = runtimeFolder() ?? tmpdir();
  let folder: string | undefined;
  const remove = (): void => {
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
  };
  try {
    folder = mkdtempSync(path.join(parent, "tsinput-x11-"));
    const file = path.join(folder, "Xauthority");
    writeFileSync(file, contents, { mode: 0o600 });
    return { file, contents, remove };
  } catch (cause) {
    remove();
    const message = `Cannot write the X display's cookie in ${parent}: ${fileProblem(cause)}.`;
    throw new TsinputError("SOCKET_UNAVAILABLE", message, { cause });
  }
}
