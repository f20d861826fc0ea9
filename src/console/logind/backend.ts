// The console of a logind session, as its controller. See org.freedesktop.login1(5).
import { messageOf, TsinputError } from "../../system/index.js";
import { refuseInsideDesktop, SeatInUse, type Backend, type BackendContext } from "../backend.js";
import type { DeviceLease, LeaseObserver } from "../console.js";
import type { Message } from "../dbus/message.js";
import { busErrorName, type SystemBus } from "../dbus/system-bus.js";
import { activateVt } from "../vt.js";
import { SessionDevices } from "./devices.js";
import { SleepInhibitors } from "./inhibitors.js";
import { LockedHint } from "./locked-hint.js";
import {
  changedFlag,
  connectToSystemBus,
  findSession,
  subscribe,
  type Session,
} from "./session.js";

class LogindBackend implements Backend {
  readonly info: Backend["info"];
  readonly vtControl: Backend["vtControl"];
  private readonly devices: SessionDevices;
  private readonly hint: LockedHint;
  private readonly inhibitors: SleepInhibitors;
  private active: boolean;
  private sleeping = false;
  private ended = false;

  constructor(
    private readonly bus: SystemBus,
    private readonly session: Session,
    private readonly context: BackendContext,
  ) {
    this.info = { seat: session.seat, vt: session.vt, keyboardOff: session.vt !== null };
    const { vt, id: sessionId } = session;
    if (vt !== null)
      this.vtControl = { vt, fd: bus.fd, sessionId, disconnect: () => this.abandon() };
    this.active = session.active;
    this.hint = new LockedHint(bus, session.object);
    this.inhibitors = new SleepInhibitors(bus);
    this.devices = new SessionDevices(bus, session.object, context.log, (error) =>
      this.fail(error),
    );
  }

  async start(): Promise<void> {
    this.bus.onSignal = (signal) => this.onSignal(signal);
    this.bus.onOwnerChanged = (running) => running && this.onRestart();
    await subscribe(this.bus, this.session);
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

  setLockedHint(locked: boolean): Promise<void> {
    return this.hint.set(locked);
  }

  delaySleep(reason: string): Promise<() => void> {
    return this.inhibitors.acquire(reason);
  }

  async close(): Promise<void> {
    this.devices.endAll("drop");
    this.ended = true;
    this.bus.onSignal = this.bus.onOwnerChanged = () => undefined;
    // Disconnecting does the same, but this way the VT is back by the time we return.
    await this.bus.call(this.session.object, "ReleaseControl").catch(() => undefined);
    this.bus.close();
  }

  abandon(): void {
    this.ended = true;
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

  private onSignal({ path, member, body }: Message): void {
    const { observer } = this.context;
    if (member === "PrepareForSleep") this.setSleeping(body[0] === true);
    if (member === "SessionRemoved" && body[0] === this.session.id) this.fail("it has ended");
    if (path !== this.session.object.path) return;

    if (member === "PauseDevice") this.devices.onPause(...(body as [number, number, string]));
    if (member === "ResumeDevice") this.devices.onResume(...(body as [number, number, number]));
    if (member === "Lock") observer.lockRequested();
    if (member === "Unlock") observer.unlockRequested();
    if (member === "PropertiesChanged") this.setActive(changedFlag(body, "Active") ?? this.active);
  }

  private setSleeping(sleeping: boolean): void {
    this.sleeping = sleeping;
    this.context.observer[sleeping ? "sleeping" : "woke"]();
  }

  private setActive(active: boolean): void {
    if (active === this.active) return;
    this.active = active;
    this.context.observer[active ? "switchedBack" : "switchedAway"]();
  }

  private onRestart(): void {
    const { owner } = this.bus;
    const { log } = this.context;
    log.info("logind has restarted. Taking the session again.");
    Promise.all([this.hint.restore(), this.inhibitors.restore()]).catch((error: unknown) =>
      log.warn(`The locked hint or a sleep inhibitor was not restored: ${messageOf(error)}`),
    );
    // The new logind knows nothing of a sleep that was under way, and will not announce its end.
    if (this.sleeping) this.setSleeping(false);
    this.takeControl()
      .then(() => this.devices.retakeAll())
      .catch((error: unknown) => {
        if (this.bus.owner === owner) this.fail(error);
      });
  }

  private fail(cause: unknown): void {
    if (this.ended) return;
    this.ended = true;
    this.bus.close();
    this.devices.endAll("remove");
    const message = `The logind session was lost: ${messageOf(cause)}.`;
    this.context.observer.failed(new TsinputError("CONSOLE_UNAVAILABLE", message, { cause }));
  }
}

/** Throws if the session's properties show that it cannot provide the requested devices. */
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
