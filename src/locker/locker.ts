// Locking comes first, with a plain colour. All that takes time to load comes after.
import { readFileSync } from "node:fs";
import { setSessionHint } from "../console/index.js";
import { logError, mayAccess, messageOf, TsinputError, type Logger } from "../system/index.js";
import { connect } from "../wayland/index.js";
import { openEarlyInput } from "./early-input.js";
import { plainColour, SessionLock } from "./lock.js";
import { helperFile } from "./pam.js";
import { chooseService, problemOf } from "./pam-service.js";
import type { Prompt } from "./prompt.js";
import { secrets } from "./secret.js";
import type { Settings } from "./settings.js";

export interface LockerOptions {
  readonly settings: Settings;
  readonly pamService: string | undefined;
  readonly secondPamService: string | undefined;
  readonly unlockOnSignal: boolean;
  readonly log: Logger;
  /** Called once, when the compositor has confirmed the lock. */
  readonly onLocked: () => void;
}

/** Whatever could keep the right password from unlocking is found before locking. Returns the PAM service. */
function checkWayOut({ pamService, log }: LockerOptions): string {
  const refuse = (problem: string): never => {
    throw new TsinputError(
      "UNSUPPORTED",
      `The screen is not locked, since nothing could unlock it: ${problem}.`,
    );
  };
  const packages = { "libxkbcommon.so.0": "libxkbcommon0", "libpam.so.0": "libpam0g" };
  for (const [library, debian] of Object.entries(packages))
    if (!secrets().canLoad(library))
      refuse(`${library} is not installed (on Debian, the package ${debian})`);
  if (!mayAccess(helperFile(), "X_OK")) refuse(`${helperFile()} cannot be run`);
  if (
    process.getuid?.() !== 0 &&
    /^NoNewPrivs:\s*1/m.test(readFileSync("/proc/self/status", "utf8"))
  )
    log.warn("This process may not gain privileges, so pam_unix cannot check a password for it.");
  return chooseService(pamService);
}

/** Resolves with true when it has unlocked the session, and with false when the compositor has refused or ended the lock. */
export async function runLocker(options: LockerOptions): Promise<boolean> {
  const { settings, log } = options;
  secrets().harden();
  const secret = new (secrets().Secret)();
  if (!secret.isLocked)
    log.warn("The password's memory cannot be locked, so it could be swapped out.");
  const service = checkWayOut(options);
  const problem =
    options.secondPamService === undefined
      ? undefined
      : problemOf(options.secondPamService, { unattended: true });
  if (problem !== undefined)
    log.warn(`The PAM service ${options.secondPamService ?? ""} is not used: ${problem}.`);
  const secondService = problem === undefined ? options.secondPamService : undefined;
  log.debug(`The PAM service is ${service}.`);

  const connection = await connect({ onError: (error) => logError(log, error) });
  const hint = (locked: boolean): Promise<void> =>
    setSessionHint(locked).catch((error: unknown) =>
      log.info(`logind's locked hint is not set: ${messageOf(error)}`),
    );
  let hinted: Promise<void> | undefined;
  let prompt: Prompt | undefined;
  let onSignal = (): void => undefined;
  try {
    const early = await openEarlyInput(
      {
        connection,
        locate: (surface) => prompt?.locate(surface) ?? { width: 1, height: 1 },
        onPointerEnter: (pointer, serial) => pointer.setCursor(serial, null, 0, 0),
      },
      log,
    );
    const unlocked = await new Promise<boolean>((resolve, reject) => {
      let state: "asked" | "locked" | "ending" = "asked";
      const succeeded = (): void => {
        if (state !== "locked") return;
        state = "ending";
        lock.unlock().then(() => resolve(true), reject);
      };
      async function openPrompt(): Promise<void> {
        const { Prompt } = await import("./prompt.js");
        // NODE_OPTIONS may have opened it, or a SIGUSR1 that came before our handler.
        if (process.features.inspector) (await import("node:inspector")).close();
        if (state !== "locked" || !connection.alive) return;
        const opened = (prompt = new Prompt({
          connection,
          lock,
          secret,
          settings,
          service,
          secondService,
          log,
          succeeded,
        }));
        for (const cover of lock.covers) opened.resized(cover);
        early.connect(opened.seat);
        log.debug("Waiting for the password.");
      }
      const lock: SessionLock = new SessionLock(connection, {
        resized(cover) {
          lock.show(cover.surface, cover, plainColour(settings.background, cover));
          prompt?.resized(cover);
        },
        removed: (cover) => prompt?.removed(cover),
        locked() {
          state = "locked";
          options.onLocked();
          hinted = openPrompt().then(() => hint(true), reject);
        },
        finished() {
          log.error(
            state === "asked"
              ? "The compositor has refused the lock. Another locker may be running."
              : "The compositor has ended the lock.",
          );
          state = "ending";
          resolve(false);
        },
      });
      early.input.closed.catch(reject);
      if (options.unlockOnSignal) process.on("SIGUSR1", (onSignal = succeeded));
    });
    await hinted?.then(() => hint(false));
    return unlocked;
  } finally {
    process.off("SIGUSR1", onSignal);
    prompt?.close();
    connection.close();
  }
}
