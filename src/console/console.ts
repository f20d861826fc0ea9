// The contract between tsinput and whatever grants access to a seat's devices: logind, seatd, the
// device nodes themselves, or a program's own console. docs/consoles.md describes the built-in ones.

/** Receives the state of one leased device. Calls come one at a time, and none after the release. */
export interface LeaseObserver {
  /**
   * The device can be used through `fd`. The console owns `fd`, and closes it after the next call to
   * this observer or on release.
   */
  activated(fd: number): void;
  /** The device cannot be used until `activated` is called again. */
  suspended(): void;
  /** The device is gone for good, and the lease has ended. */
  removed(): void;
}

/** The right to use one device, which lasts across VT switches. */
export interface DeviceLease {
  /** Ends the lease and closes its fd, without calling the observer. Later calls do nothing. */
  release(): void;
}

/** Receives the events of a console's session. An exception from a method is logged and ignored. */
export interface ConsoleObserver {
  /** The session has lost the seat, as on a switch to another VT. */
  switchedAway?(): void;
  /** The session has the seat again. */
  switchedBack?(): void;
  /** logind has sent Lock, as it does on `loginctl lock-session`. */
  lockRequested?(): void;
  /** logind has sent Unlock. Any process of the user can cause this, so it authenticates nobody. */
  unlockRequested?(): void;
  /** The machine is about to sleep. Only an earlier `Console.delaySleep` makes it wait. */
  sleeping?(): void;
  /** The machine has woken, the sleep has failed, or logind has restarted since `sleeping`. */
  woke?(): void;
  /** The console is lost for good, and every device has been removed. */
  failed?(error: Error): void;
}

/** Says which devices a console must be able to provide. */
export interface ConsoleRequest {
  /** The seat's name. The default is the session's seat, or else "seat0". */
  readonly seat?: string;
  /** The paths of the device nodes that will be needed. The default is all those of the seat. */
  readonly nodes?: readonly string[];
}

/** Describes an open console. */
export interface ConsoleInfo {
  /** The kind is "logind", "seatd" or "direct", unless a program brings its own console. */
  readonly kind: string;
  /** The seat's name, such as "seat0". */
  readonly seat: string;
  /** The number of the VT that the console has taken, or null if it has taken none. */
  readonly vt: number | null;
  /**
   * Whether the VT's keyboard is off (`K_OFF`), so that the kernel ignores Ctrl+C and Ctrl+Alt+Fn.
   * It stays on for a shell that runs this program in the background.
   */
  readonly keyboardOff: boolean;
}

/**
 * Grants access to a seat's devices. Nothing is taken or contacted until `open`. Later releases may
 * add optional members.
 *
 * On a built-in console, `acquireDevice`, `switchTo`, `setLockedHint` and `delaySleep` reject with
 * the code `CLOSED` unless the console is open.
 */
export interface Console {
  /** Describes the console once `open` has succeeded. It is undefined until then. */
  readonly info: ConsoleInfo | undefined;
  /** Lists the kinds of console that `open` has tried and could not use. */
  readonly passedOver: readonly {
    /** The kind of console that was tried, such as "logind". */
    readonly kind: string;
    /** Why that kind could not be used, as a phrase for the user. */
    readonly reason: string;
  }[];
  /**
   * Opens the console, which may take the VT. Later calls return the result of the first.
   * @throws `TsinputError` with the code `NO_ACCESS` if no kind works, or `CLOSED` after `close`.
   */
  open(request?: ConsoleRequest): Promise<ConsoleInfo>;
  /**
   * Leases the character device with these numbers. The observer's `activated` or `suspended` is
   * called before this resolves. The lease lasts until it is released or the console closes.
   * @throws The error of logind, seatd or open(2) if the device is refused.
   */
  acquireDevice(major: number, minor: number, observer: LeaseObserver): Promise<DeviceLease>;
  /**
   * Requests a switch to another VT. An observer's `switchedAway` reports that it has happened.
   * @throws `TsinputError` with the code `INVALID_ARGUMENT` unless `vt` is from 1 to 63.
   */
  switchTo(vt: number): Promise<void>;
  /** Adds an observer, and returns a function that removes it. */
  observe(observer: ConsoleObserver): () => void;
  /**
   * Sets the session's LockedHint, and sets it again if logind restarts.
   * @throws `TsinputError` with the code `UNSUPPORTED` unless the console is logind's.
   */
  setLockedHint(locked: boolean): Promise<void>;
  /**
   * Takes a delay inhibitor, so that sleep waits until the returned function is called, or for
   * logind's `InhibitDelayMaxSec` (5 seconds by default). It is kept if logind restarts.
   * @throws `TsinputError` with the code `UNSUPPORTED` unless the console is logind's.
   */
  delaySleep(reason: string): Promise<() => void>;
  /** Ends every lease without calling its observer, and gives the VT back. */
  close(): Promise<void>;
}

/** A logind session. */
export interface SessionInfo {
  readonly id: string;
  /** The seat's name, or "" for a session without a seat, such as a remote login. */
  readonly seat: string;
  readonly vt: number | null;
  readonly type: string;
  readonly active: boolean;
}

/** The state of a logind session that decides whether its input may be read. */
export interface SessionState {
  /** The session's LockedHint. It is true while the hint is unknown, as when logind restarts. */
  readonly locked: boolean;
  /** Whether the session is the one on the screen. */
  readonly active: boolean;
}

/** Receives the state of the session that `watchSession` follows. */
export interface SessionObserver {
  /** Is called once before `watchSession` resolves, and then on every change. */
  changed(state: SessionState): void;
  /** Is called when the session can no longer be followed. */
  failed(error: Error): void;
}
