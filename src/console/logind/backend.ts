import type { Message } from "dbus-next";
import { messageOf, system, TsinputError } from "../../system/index.js";
import { refuseInsideDesktop, SeatInUse, type Backend, type BackendContext } from "../backend.js";
import type { DeviceLease, LeaseObserver } from "../console.js";
import { BUS_DAEMON, busErrorName, type SystemBus } from "../dbus/system-bus.js";
import { activateVt } from "../vt.js";
import { SessionDevices } from "./devices.js";
import {
  connectToSystemBus,
  findSession,
  followLogind,
  LOGIND,
  MANAGER,
  type Session,
} from "./session.js";

class LogindBackend implements Backend {
  readonly info: Backend["info"];
  private readonly devices: SessionDevices;
  private active: boolean;
  private failed = false;
  /** logind's unique name. Anyone on the bus can send us a signal that looks like logind's. */
  private owner = "";

  constructor(
    private readonly bus: SystemBus,
    private readonly session: Session,
    private readonly context: BackendContext,
  ) {
    this.info = { seat: session.seat, vt: session.vt, keyboardOff: session.vt !== null };
    this.active = session.active;
    this.devices = new SessionDevices(bus, session.object, context.log, (error) =>
      this.fail(error),
    );
  }

  async start(): Promise<void> {
    this.bus.onSignal = (signal) => this.onSignal(signal);
    this.owner = await followLogind(this.bus, this.session);
    await this.takeControl();
    this.bus.onLost = (error) => this.fail(error);
  }

  acquireDevice(major: number, minor: number, observer: LeaseObserver): Promise<DeviceLease> {
    return this.devices.acquire(major, minor, observer);
  }

  async switchTo(vt: number): Promise<void> {
    try {
      await this.bus.call(this.session.seatObject, "SwitchTo", "u", vt);
    } catch (error) {
      // Without polkit logind refuses, but the kernel lets a VT's own processes switch.
      if (this.session.vt === null || !busErrorName(error).endsWith(".AccessDenied")) throw error;
      activateVt(this.session.vt, vt);
    }
  }

  async setLockedHint(locked: boolean): Promise<void> {
    await this.bus.call(this.session.object, "SetLockedHint", "b", locked);
  }

  async delaySleep(reason: string): Promise<() => void> {
    const fds = await this.bus.call<number[]>(
      MANAGER,
      "Inhibit",
      "ssss",
      "sleep",
      "tsinput",
      reason,
      "delay",
    );
    return () => {
      for (const fd of fds.splice(0)) system().close(fd);
    };
  }

  async close(): Promise<void> {
    this.devices.endAll("drop");
    this.bus.onSignal = this.bus.onLost = () => undefined;
    // Disconnecting does the same, but this way the VT is back by the time we return.
    await this.bus.call(this.session.object, "ReleaseControl").catch(() => undefined);
    this.bus.close();
  }

  abandon(): void {
    this.bus.close();
  }

  private async takeControl(): Promise<void> {
    try {
      await this.bus.call(this.session.object, "TakeControl", "b", false);
    } catch (cause) {
      const session = `session ${this.session.id}`;
      throw busErrorName(cause).endsWith(".EBUSY")
        ? new SeatInUse(`${session} already has a controller, such as a compositor`, { cause })
        : new Error(`${session} cannot be controlled (${messageOf(cause)})`, { cause });
    }
    const { Active } = await this.bus.properties<{ Active: boolean }>(this.session.object);
    this.setActive(Active);
  }

  private onSignal({ sender, path, member, body }: Message): void {
    const { observer } = this.context;
    if (sender === BUS_DAEMON.destination && member === "NameOwnerChanged") {
      const [name, , owner] = body as [string, string, string];
      if (name === LOGIND) this.onNewOwner(owner);
    }
    if (sender !== this.owner) return;
    if (member === "PrepareForSleep") observer[body[0] ? "sleeping" : "woke"]();
    if (member === "SessionRemoved" && body[0] === this.session.id) this.fail("it has ended");
    if (path !== this.session.object.path) return;

    if (member === "PauseDevice") this.devices.onPause(...(body as [number, number, string]));
    if (member === "ResumeDevice") this.devices.onResume(...(body as [number, number, number]));
    if (member === "Lock") observer.lockRequested();
    if (member === "Unlock") observer.unlockRequested();
    if (member === "PropertiesChanged") {
      const [, changed] = body as [string, { Active?: { value: boolean } }];
      if (changed.Active) this.setActive(changed.Active.value);
    }
  }

  private setActive(active: boolean): void {
    if (active === this.active) return;
    this.active = active;
    this.context.observer[active ? "switchedBack" : "switchedAway"]();
  }

  private onNewOwner(owner: string): void {
    this.owner = owner;
    if (owner === "") return;
    this.context.log.info("logind has restarted. Taking the session again.");
    this.takeControl()
      .then(() => this.devices.retakeAll())
      .catch((error: unknown) => {
        if (this.owner === owner) this.fail(error);
      });
  }

  private fail(cause: unknown): void {
    if (this.failed) return;
    this.failed = true;
    this.bus.close();
    this.devices.endAll("remove");
    const message = `The logind session was lost: ${messageOf(cause)}.`;
    this.context.observer.failed(new TsinputError("CONSOLE_UNAVAILABLE", message, { cause }));
  }
}

/** Why this session cannot give us the devices that are wanted, if that shows without trying. */
function checkSession(session: Session, context: Pick<BackendContext, "request" | "named">): void {
  const { seat = session.seat } = context.request;
  if (session.seat === "")
    throw new Error(`session ${session.id} has no seat, as with a remote login`);
  if (seat !== session.seat)
    throw new Error(`session ${session.id} is on ${session.seat}, not ${seat}`);
  if (session.type === "x11" && !context.named)
    throw new SeatInUse(`session ${session.id} belongs to an X server`);
}

export async function openLogind(context: BackendContext): Promise<Backend> {
  refuseInsideDesktop(context);
  const bus = connectToSystemBus();
  try {
    const session = await findSession(bus);
    checkSession(session, context);
    const backend = new LogindBackend(bus, session, context);
    await backend.start();
    return backend;
  } catch (error) {
    bus.close();
    throw error;
  }
}
