// The server side of `tsinput_console_v1` (protocols/tsinput-console-v1.xml).
import {
  Lease,
  type Console,
  type ConsoleInfo,
  type ConsoleRequest,
  type DeviceLease,
  type LeaseObserver,
} from "../console/index.js";
import { TsinputError } from "../system/index.js";
import type { Display } from "../wayland/index.js";
import { TsinputConsoleV1 } from "../wayland/protocols/tsinput-console-v1.server.js";

const belongsToMir = (what: string): Promise<never> =>
  Promise.reject(new TsinputError("UNSUPPORTED", `${what} is Mir's to do.`));

/** Gets devices from Mir's console services, through the module that is this server's client. */
export class MirConsole implements Console {
  info: ConsoleInfo | undefined;
  readonly passedOver = [];
  /** This resolves with undefined if the console is closed before the module binds. */
  private readonly bound: Promise<TsinputConsoleV1 | undefined>;
  private settle: (object?: TsinputConsoleV1) => void = () => undefined;
  /** Each lease is represented by the function that ends it. */
  private readonly leases = new Set<() => void>();
  private closed = false;

  constructor(display: Display) {
    this.bound = new Promise((resolve) => (this.settle = resolve));
    display.addGlobal(TsinputConsoleV1, { version: 1, bind: (object) => this.settle(object) });
  }

  open({ seat = process.env.XDG_SEAT || "seat0" }: ConsoleRequest = {}): Promise<ConsoleInfo> {
    return Promise.resolve((this.info ??= { kind: "mir", seat, vt: null, keyboardOff: false }));
  }

  async acquireDevice(major: number, minor: number, observer: LeaseObserver): Promise<DeviceLease> {
    const console = await this.bound;
    if (this.closed || !console?.alive) throw new TsinputError("CLOSED", "The console is closed.");
    const object = console.sendAcquire(major, minor);
    const lease = new Lease(observer);
    return new Promise((resolve, reject) => {
      let granted = false;
      /** This does not call the observer, and rejects only if there has been no answer yet. */
      const end = (error = new TsinputError("CLOSED", "The console is closed.")): void => {
        lease.drop();
        if (this.leases.delete(end)) object.sendReleased();
        reject(error);
      };
      const grant = (): void => {
        granted = true;
        resolve({ release: () => end() });
      };
      this.leases.add(end);
      object.handle({
        activated(fd) {
          lease.activate(fd.take());
          grant();
        },
        suspended() {
          lease.suspend();
          grant();
        },
        refused(reason) {
          if (!granted) end(new TsinputError("NO_ACCESS", `Mir refuses it: ${reason}`));
        },
      });
      object.onDestroy(() => {
        this.leases.delete(end);
        if (granted) lease.remove();
        else end(new TsinputError("DEVICE_REMOVED", "it went before Mir had opened it"));
      });
    });
  }

  switchTo = (): Promise<void> => belongsToMir("Switching VTs");
  setLockedHint = (): Promise<void> => belongsToMir("Setting the locked hint");
  delaySleep = (): Promise<() => void> => belongsToMir("Delaying sleep");

  /** Mir ends the service when the session leaves the screen, so there is nothing to observe. */
  observe(): () => void {
    return () => undefined;
  }

  close(): Promise<void> {
    this.closed = true;
    this.settle();
    for (const end of [...this.leases]) end();
    return Promise.resolve();
  }
}
