// Runs real libpam with a test's own service files, and the test modules of libpam-wrapper.
import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

const NOBODY = 65534;
/** A locker never runs as root. */
export const UNPRIVILEGED = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
const MODULES = execFileSync("pkg-config", ["--variable=modules", "pam_wrapper"], {
  encoding: "utf8",
}).trim();
export const CHATTY = `${MODULES}/pam_chatty.so`;

let preloadBytes;

/** Puts pam-confdir.c's library in the folder, where an unprivileged locker can read it. */
function writePreload(folder) {
  const file = path.join(folder, "pam-confdir.so");
  if (preloadBytes) writeFileSync(file, preloadBytes);
  else {
    const source = fileURLToPath(new URL("pam-confdir.c", import.meta.url));
    execFileSync("cc", ["-shared", "-fPIC", "-o", file, source, "-lpam"]);
    preloadBytes = readFileSync(file);
  }
  return file;
}

/**
 * Writes service files, and returns the environment that makes libpam use them. `services` returns
 * each service's text. It receives `accepts`, which makes a module for one password, and the folder.
 */
export function pamWith(folder, services) {
  const serviceFolder = path.join(folder, "pam.d");
  mkdirSync(serviceFolder, { recursive: true });
  chmodSync(folder, 0o777);
  let files = 0;
  const accepts = (password) => {
    const file = path.join(folder, `passdb-${files++}`);
    writeFileSync(
      file,
      ["nobody", userInfo().username].map((user) => `${user}:${password}:tsinput\n`).join(""),
    );
    return `${MODULES}/pam_matrix.so passdb=${file}`;
  };
  for (const [name, text] of Object.entries({
    other: "auth required pam_deny.so",
    ...services(accepts, folder),
  }))
    writeFileSync(path.join(serviceFolder, name), `${text}\n`);
  return {
    // AddressSanitizer, if it is there, must come first.
    LD_PRELOAD: [process.env.LD_PRELOAD, writePreload(folder)].filter(Boolean).join(":"),
    ...(process.env.ASAN_OPTIONS && { ASAN_OPTIONS: process.env.ASAN_OPTIONS }),
    PAM_WRAPPER: "1",
    PAM_WRAPPER_SERVICE_DIR: serviceFolder,
  };
}
