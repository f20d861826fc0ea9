// The console of a logind session, as its controller. See org.freedesktop.login1(5).
import { messageOf, TsinputError } from "../../system/index.js";
import { refuseInsideDesktop, SeatInUse, type Backend, type BackendContext } from "../backend.js";
import type { DeviceLease, LeaseObserver } from "../console.js";
import type { Message } from "../dbus/message.js";
import { busErrorName, type BusObject, type BusClient } from "../dbus/bus-client.js";
import { ownJob, programOnVt } from "../job.js";
import { mustShareVt, refuseOthersSession } from "../ownership.js";
import { activateVt, isKeyboardOn } from "../vt.js";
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
    private readonly bus: BusClient,
    private readonly session: Session,
    private readonly context: BackendContext,
    shared: boolean,
  ) {
    const { seat, vt, id: sessionId } = session;
    this.info = { seat, vt, keyboardOff: vt !== null && !shared };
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
    this.bus.onOwnerChanged = (running) =>
      running ? this.onRestart() : this.devices.suspendInput();
    await subscribe(this.bus, this.session);
    await this.takeControl(this.session.object);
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

  fail(cause: unknown): void {
    if (this.ended) return;
    this.ended = true;
    this.bus.close();
    this.devices.endAll("remove");
    const message = `The logind session was lost: ${messageOf(cause)}.`;
    this.context.observer.failed(new TsinputError("CONSOLE_UNAVAILABLE", message, { cause }));
  }

  private async takeControl(object: BusObject): Promise<void> {
    try {
      await this.bus.call(object, "TakeControl", "b", false);
    } catch (cause) {
      const session = `session ${this.session.id}`;
      throw busErrorName(cause).endsWith(".EBUSY")
        ? new SeatInUse(`${session} already has a controller, such as a compositor`, { cause })
        : new Error(`${session} cannot be controlled (${messageOf(cause)})`, { cause });
    }
    this.context.onVtRetaken();
    if (this.context.purpose === "compositor") await this.setType(object);
    const { Active } = await this.bus.properties<{ Active: boolean }>(object);
    this.setActive(Active);
  }

  /** logind restores the type when the controller leaves. It has had SetType since version 246. */
  private async setType(object: BusObject): Promise<void> {
    await this.bus.call(object, "SetType", "s", "wayland").catch((error: unknown) => {
      this.context.log.info(`The session's type stays as it is: ${messageOf(error)}`);
    });
  }

  /**
   * After a crash, logind remembers its controller, but does not open the VT again. The kernel
   * would then turn the keyboard on at the next switch, and logind would never restore the VT. Only a
   * new TakeControl mends that. The release before it leaves the VT alone, for the same reason.
   */
  private async retakeControl(owner: string): Promise<void> {
    // The unique name keeps these calls from a later logind, which gets its own.
    const object = { ...this.session.object, destination: owner };
    this.bus.call(object, "ReleaseControl").catch(() => undefined);
    try {
      await this.takeControl(object);
    } catch (error) {
      if (this.bus.owner === owner) this.fail(error);
    }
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
    const { log } = this.context;
    log.info("logind has restarted. Taking the session again.");
    Promise.all([this.hint.restore(), this.inhibitors.restore()]).catch((error: unknown) =>
      log.warn(`The locked hint or a sleep inhibitor was not restored: ${messageOf(error)}`),
    );
    // The new logind knows nothing of a sleep that was under way, and will not announce its end.
    if (this.sleeping) this.setSleeping(false);
    this.devices.retakeAll(() => this.retakeControl(this.bus.owner));
  }
}

/** Throws if the session's properties show that it cannot provide the requested devices. */
function checkSession(session: Session, { request }: BackendContext): void {
  const { seat = session.seat } = request;
  if (session.seat === "")
    throw new Error(`session ${session.id} has no seat, as with a remote login`);
  if (seat !== session.seat)
    throw new Error(`session ${session.id} is on ${session.seat}, not ${seat}`);
}

export async function openLogind(context: BackendContext): Promise<Backend> {
  refuseInsideDesktop(context);
  const bus = connectToSystemBus();
  try {
    const session = await findSession(bus);
    checkSession(session, context);
    const [{ vt }, job] = [session, ownJob()];
    refuseOthersSession(session, vt === null ? undefined : isKeyboardOn(vt), job, context);
    const shared = vt !== null && mustShareVt(vt, job, context, programOnVt);
    const backend = new LogindBackend(bus, session, context, shared);
    await backend.start();
    return backend;
  } catch (error) {
    bus.close();
    throw error;
  }
}
