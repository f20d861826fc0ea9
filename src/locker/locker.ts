// The locker's life: check that unlocking is possible, lock with a plain colour, load the prompt,
// and unlock once PAM has authenticated the user.
import { readFileSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { holdLockedHint } from "../console/index.js";
import { logError, mayAccess, messageOf, TsinputError, type Logger } from "../system/index.js";
import { connect } from "../wayland/index.js";
import { openEarlyInput } from "./early-input.js";
import { helperFile } from "./pam.js";
import { chooseService, checkSecondService } from "./pam-service.js";
import type { Prompt } from "./prompt.js";
import { secrets } from "./secret.js";
import { SessionLock } from "./session-lock.js";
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

const refusal = (problem: string): TsinputError =>
  new TsinputError(
    "UNSUPPORTED",
    `The screen is not locked, since nothing could unlock it: ${problem}`,
  );

function checkInstallation(log: Logger): void {
  const packages = { "libxkbcommon.so.0": "libxkbcommon0", "libpam.so.0": "libpam0g" };
  for (const [library, debian] of Object.entries(packages))
    if (!secrets().canLoad(library))
      throw refusal(`${library} is not installed (on Debian, the package ${debian}).`);
  if (!mayAccess(helperFile(), "X_OK")) throw refusal(`${helperFile()} cannot be run.`);
  if (
    process.getuid?.() !== 0 &&
    /^NoNewPrivs:\s*1/m.test(readFileSync("/proc/self/status", "utf8"))
  )
    log.warn("This process may not gain privileges, so pam_unix cannot check a password for it.");
}

/** Returns the name of the second service if it can be used. The password works without it. */
async function usableSecondService(name: string | undefined, log: Logger): Promise<typeof name> {
  if (name === undefined) return undefined;
  try {
    await checkSecondService(name);
    return name;
  } catch (error) {
    log.warn(`The PAM service ${name} is not used: ${messageOf(error)}.`);
    return undefined;
  }
}

/** Resolves with true when it has unlocked the session, and with false when the compositor has refused or ended the lock. */
export async function runLocker(options: LockerOptions): Promise<boolean> {
  const { settings, pamService, log } = options;
  secrets().harden();
  const secret = new (secrets().Secret)();
  if (!secret.isLocked)
    log.warn("The password's memory cannot be locked, so it could be swapped out.");
  checkInstallation(log);
  // PAM's modules are probed while the connection is set up.
  const choosing = chooseService(pamService);
  choosing.catch(() => undefined);
  const choosingSecond = usableSecondService(options.secondPamService, log);

  const connection = await connect({ onError: (error) => logError(log, error) });
  let state: "locking" | "locked" | "ended" = "locking";
  let hint: ReturnType<typeof holdLockedHint> | undefined;
  let prompt: Prompt | undefined;
  let onSignal = (): void => undefined;
  let isLockOver = false;
  try {
    const early = await openEarlyInput(
      {
        connection,
        locate: (surface) => prompt?.locate(surface) ?? { width: 1, height: 1 },
        onPointerEnter: (pointer, serial) => pointer.setCursor(serial, null, 0, 0),
      },
      log,
    );
    const service = await choosing.catch((error: unknown) => {
      throw refusal(messageOf(error));
    });
    const secondService = await choosingSecond;
    log.debug(`The PAM service is ${service.name}.`);
    const unlocked = await new Promise<boolean>((resolve, reject) => {
      const authenticated = (): void => {
        if (state !== "locked") return;
        state = "ended";
        lock.unlock().then(() => resolve(true), reject);
      };
      const isLocked = (): boolean => state === "locked" && connection.alive;
      async function openPrompt(): Promise<void> {
        await lock.settled();
        if (!isLocked()) return;
        connection.flush();
        options.onLocked();
        hint = holdLockedHint((error) =>
          log.info(`logind's locked hint is not set: ${messageOf(error)}`),
        );
        // Each slow step gets its own turn of the loop, so that the socket is read between them.
        await setImmediate();
        const { Prompt } = await import("./prompt.js");
        // NODE_OPTIONS may have opened the debugger, or a SIGUSR1 that came before our handler.
        if (process.features.inspector) (await import("node:inspector")).close();
        await setImmediate();
        if (!isLocked()) return;
        prompt = new Prompt({
          ...{ connection, lock, secret, settings, service, secondService, log, authenticated },
          chooseService: () => chooseService(pamService),
        });
        for (const surface of lock.surfaces) prompt.resized(surface);
        early.connect(prompt);
        log.debug("Waiting for the password.");
      }
      const lock: SessionLock = new SessionLock(connection, settings.background, {
        resized: (surface) => prompt?.resized(surface),
        removed: (surface) => prompt?.removed(surface),
        error: (error) => logError(log, error),
        locked() {
          state = "locked";
          openPrompt().catch(reject);
        },
        finished() {
          log.error(
            state === "locking"
              ? "The compositor has refused the lock. Another locker may be running."
              : "The compositor has ended the lock.",
          );
          state = "ended";
          resolve(false);
        },
      });
      early.input.closed.catch(reject);
      if (options.unlockOnSignal) process.on("SIGUSR1", (onSignal = authenticated));
    });
    isLockOver = true;
    return unlocked;
  } finally {
    process.off("SIGUSR1", onSignal);
    prompt?.close();
    connection.close();
    // After an error the session is still locked, so the hint stays set.
    await hint?.release(isLockOver);
  }
}
