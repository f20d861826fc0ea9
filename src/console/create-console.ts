// Chooses among the kinds of console, and presents the chosen one as a `Console`.
import {
  createLogger,
  emergencyCleanup,
  messageOf,
  TsinputError,
  type Logger,
} from "../system/index.js";
import { accessAdvice } from "./access-advice.js";
import { SeatInUse, type Backend, type OpenBackend, type Purpose } from "./backend.js";
import type {
  Console,
  ConsoleInfo,
  ConsoleObserver,
  ConsoleRequest,
  DeviceLease,
  LeaseObserver,
} from "./console.js";
import { openDirect, openPartlyDirect } from "./direct.js";
import { restoreTerminal, watchHangUp } from "./vt.js";
import type { VtGuard } from "./vt-guard.js";

/** The name of a built-in way to get at a seat's devices. docs/consoles.md compares them. */
export type ConsoleKind = "logind" | "seatd" | "direct";

const BACKENDS: Record<ConsoleKind, OpenBackend> = {
  logind: async (context) => (await import("./logind/backend.js")).openLogind(context),
  seatd: async (context) => (await import("./seatd.js")).openSeatd(context),
  direct: openDirect,
};
export const CONSOLE_KINDS = Object.keys(BACKENDS) as ConsoleKind[];

class ChosenConsole implements Console {
  info: ConsoleInfo | undefined;
  readonly passedOver: { kind: string; reason: string }[] = [];
  purpose: Purpose = "exclusive";
  readonly vtListeners = new Set<() => void>();
  private stopSharing: (() => void) | undefined;
  private opening: Promise<ConsoleInfo> | undefined;
  private closing: Promise<void> | undefined;
  private backend: Backend | undefined;
  private withdrawCleanup: (() => void) | undefined;
  private guarding: { guard: VtGuard; onOpen: (info: ConsoleInfo) => void } | undefined;
  private readonly observers = new Set<ConsoleObserver>();

  constructor(
    private readonly kinds: readonly ConsoleKind[],
    private readonly log: Logger,
  ) {}

  async open(request: ConsoleRequest = {}): Promise<ConsoleInfo> {
    if (this.closing) throw new TsinputError("CLOSED", "The console is closed.");
    return (this.opening ??= this.choose(request).then((info) => this.startGuard(info)));
  }

  async acquireDevice(major: number, minor: number, observer: LeaseObserver): Promise<DeviceLease> {
    return this.opened().acquireDevice(major, minor, observer);
  }

  async switchTo(vt: number): Promise<void> {
    if (!Number.isInteger(vt) || vt < 1 || vt > 63) {
      throw new TsinputError("INVALID_ARGUMENT", `There is no VT ${vt}: they run from 1 to 63.`);
    }
    await this.opened().switchTo(vt);
  }

  observe(observer: ConsoleObserver): () => void {
    this.observers.add(observer);
    return () => this.observers.delete(observer);
  }

  async setLockedHint(locked: boolean): Promise<void> {
    await (this.opened().setLockedHint?.(locked) ?? this.needsLogind("The locked hint"));
  }

  async delaySleep(reason: string): Promise<() => void> {
    return this.opened().delaySleep?.(reason) ?? this.needsLogind("Delaying sleep");
  }

  close(): Promise<void> {
    return (this.closing ??= (async () => {
      await this.opening?.catch(() => undefined);
      this.stopSharing?.();
      this.guarding?.guard.close();
      await this.backend?.close();
      this.withdrawCleanup?.();
    })());
  }

  async attachGuard(guard: VtGuard, onOpen: (info: ConsoleInfo) => void): Promise<void> {
    this.guarding = { guard, onOpen };
    if (this.info) await this.startGuard(this.info);
  }

  private async startGuard(info: ConsoleInfo): Promise<ConsoleInfo> {
    if (!this.guarding || this.closing) return info;
    const { guard, onOpen } = this.guarding;
    const control = this.backend?.vtControl;
    const started = control && guard.start(control);
    onOpen(info);
    await started;
    return info;
  }

  private async choose(request: ConsoleRequest): Promise<ConsoleInfo> {
    const context = {
      request,
      purpose: this.purpose,
      named: this.kinds.length === 1,
      observer: this.fanOut(),
      onVtRetaken: () => this.vtListeners.forEach((listener) => listener()),
      log: this.log,
    };
    let inUse = false;
    for (const kind of this.kinds) {
      try {
        if (inUse && kind !== "direct") throw new Error("another program is running the seat");
        return this.adopt(kind, await this.shareVt(await BACKENDS[kind](context)));
      } catch (error) {
        inUse ||= error instanceof SeatInUse;
        this.passedOver.push({ kind, reason: messageOf(error) });
        this.log.info(`Not using the ${kind} console: ${messageOf(error)}.`);
      }
    }
    const partial = this.kinds.includes("direct") ? openPartlyDirect(request) : undefined;
    if (partial) return this.adopt("direct", partial);
    const reasons = this.passedOver.map(({ kind, reason }) => `  ${kind}: ${reason}\n`).join("");
    throw new TsinputError(
      "NO_ACCESS",
      `No access to the input devices.\n${reasons}${accessAdvice()}`,
    );
  }

  /** Keeps the keyboard on for the shell, if the backend has a VT that it must share. */
  private async shareVt(backend: Backend): Promise<Backend> {
    const { vt, keyboardOff } = backend.info;
    if (vt === null || keyboardOff) return backend;
    const fail = (cause: unknown): void => {
      this.stopSharing?.();
      backend.fail?.(cause);
    };
    try {
      restoreTerminal(vt);
      // A session outlives its logout while it has a process, and would get the next login's keys.
      this.stopSharing = watchHangUp(vt, () => fail(`VT ${vt} has been hung up`));
    } catch (cause) {
      await backend.close();
      throw new Error(`VT ${vt} cannot be left to its shell (${messageOf(cause)})`, { cause });
    }
    this.vtListeners.add(() => {
      try {
        restoreTerminal(vt);
      } catch (error) {
        fail(error);
      }
    });
    return backend;
  }

  private adopt(kind: ConsoleKind, backend: Backend): ConsoleInfo {
    this.backend = backend;
    if (backend.abandon)
      this.withdrawCleanup = emergencyCleanup.add(() => {
        this.guarding?.guard.close();
        backend.abandon?.();
      });
    this.log.info(`Using the ${kind} console on ${backend.info.seat}.`);
    return (this.info = { kind, ...backend.info });
  }

  private fanOut(): Required<ConsoleObserver> {
    const each = (notify: (observer: ConsoleObserver) => void): void => {
      for (const observer of [...this.observers]) {
        try {
          notify(observer);
        } catch (error) {
          this.log.error(`A console observer threw: ${messageOf(error)}`);
        }
      }
    };
    const relay = (name: Exclude<keyof ConsoleObserver, "failed">) => (): void => {
      each((observer) => observer[name]?.());
    };
    return {
      switchedAway: relay("switchedAway"),
      switchedBack: relay("switchedBack"),
      lockRequested: relay("lockRequested"),
      unlockRequested: relay("unlockRequested"),
      sleeping: relay("sleeping"),
      woke: relay("woke"),
      failed: (error) => each((observer) => observer.failed?.(error)),
    };
  }

  private opened(): Backend {
    if (this.backend && !this.closing) return this.backend;
    throw new TsinputError("CLOSED", `The console is ${this.closing ? "closed" : "not open"}.`);
  }

  private needsLogind(what: string): never {
    throw new TsinputError(
      "UNSUPPORTED",
      `${what} needs logind, but the console is ${this.info?.kind ?? ""}.`,
    );
  }
}

/**
 * Has `guard` watch the VT, if the console takes one, and calls `onOpen` once the console is open.
 * `open` then rejects if the guard cannot be started. The console must come from `createConsole`.
 */
export function guardConsole(
  console: Console,
  guard: VtGuard,
  onOpen: (info: ConsoleInfo) => void,
): Promise<void> {
  if (!(console instanceof ChosenConsole))
    throw new TypeError("Only a built-in console can be guarded.");
  return console.attachGuard(guard, onOpen);
}

/** Tells a built-in console what it is for. It has no effect once `open` has been called. */
export function setConsolePurpose(console: Console, purpose: Purpose): void {
  if (console instanceof ChosenConsole) console.purpose = purpose;
}

/** Calls `listener` whenever the VT may be in graphics mode again. Returns a function that stops. */
export function onVtRetaken(console: Console, listener: () => void): () => void {
  if (!(console instanceof ChosenConsole)) return console.observe({ switchedBack: listener });
  console.vtListeners.add(listener);
  return () => console.vtListeners.delete(listener);
}

/**
 * Creates a console that, when opened, becomes the first of `kinds` that works. The caller owns it
 * and must close it, even if it is passed to `openInput`.
 *
 * @param kinds - The kinds to try, in order. The default is logind, seatd, direct.
 * @throws `TsinputError` with the code `INVALID_ARGUMENT` if a kind is unknown.
 * @example
 * ```ts
 * const console = createConsole(["logind", "seatd"]);
 * const input = await openInput({ console, onEvent });
 * await console.switchTo(2);
 * await input.close();
 * await console.close();
 * ```
 */
export function createConsole(
  kinds: ConsoleKind | readonly ConsoleKind[] = CONSOLE_KINDS,
  log: Logger = createLogger(),
): Console {
  const list = typeof kinds === "string" ? [kinds] : kinds;
  const unknown = list.find((kind) => !CONSOLE_KINDS.includes(kind));
  if (unknown !== undefined) {
    const message = `There is no console "${unknown}". Choose from: ${CONSOLE_KINDS.join(", ")}.`;
    throw new TsinputError("INVALID_ARGUMENT", message);
  }
  return new ChosenConsole(list, log);
}
