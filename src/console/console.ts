/** Calls come one at a time, and none after the lease is released. */
export interface LeaseObserver {
  /** The console owns `fd`, and closes it after the next call to this observer or on release. */
  activated(fd: number): void;
  /** The device cannot be used until `activated` is called again. */
  suspended(): void;
  /** The device is gone for good, and the lease has ended. */
  removed(): void;
}

export interface DeviceLease {
  release(): void;
}

export interface ConsoleObserver {
  switchedAway?(): void;
  switchedBack?(): void;
  /** Someone asked for the session to be locked, as `loginctl lock-session` does. */
  lockRequested?(): void;
  /** Any process of the session's user can ask this, so it is no proof of who is there. */
  unlockRequested?(): void;
  sleeping?(): void;
  /** Also called when the sleep failed. */
  woke?(): void;
  /** The console is lost for good, and every device has been removed. */
  failed?(error: Error): void;
}

export interface ConsoleRequest {
  /** By default the seat of the session, or else "seat0". */
  readonly seat?: string;
  /** The device nodes that will be needed, if not all those of the seat. */
  readonly nodes?: readonly string[];
}

export interface ConsoleInfo {
  /** "logind", "seatd" or "direct", unless a program brings its own console. */
  readonly kind: string;
  readonly seat: string;
  readonly vt: number | null;
  /** The kernel no longer acts on keys, so Ctrl+C and Ctrl+Alt+Fn work only if we provide them. */
  readonly keyboardOff: boolean;
}

/** Access to a seat's devices. Nothing is taken or contacted until `open`. Later releases may add
 * optional members. */
export interface Console {
  /** Undefined until `open` has succeeded. */
  readonly info: ConsoleInfo | undefined;
  /** The kinds that `open` has tried in vain, and why each would not do. */
  readonly passedOver: readonly { readonly kind: string; readonly reason: string }[];
  /** Later calls give the first one's result. The other methods need an open console. */
  open(request?: ConsoleRequest): Promise<ConsoleInfo>;
  /** `activated` or `suspended` is called before this resolves. */
  acquireDevice(major: number, minor: number, observer: LeaseObserver): Promise<DeviceLease>;
  /** Resolves when the switch has been requested. `switchedAway` says that it happened. */
  switchTo(vt: number): Promise<void>;
  /** Returns a function that withdraws the observer. */
  observe(observer: ConsoleObserver): () => void;
  /** Needs logind. */
  setLockedHint(locked: boolean): Promise<void>;
  /** Delays sleep, for a few seconds at most, until the returned function is called. Needs logind. */
  delaySleep(reason: string): Promise<() => void>;
  /** Ends every lease, without telling its observer, and gives the VT back. */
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
