// Drives the lock's state for ext-session-lock-v1. The state changes first. Each consequence then
// runs by itself, so that one which throws neither stops the others nor reopens the session.
import type { Seat, SeatLock } from "../../seat/index.js";
import type { InputRouter } from "../input/router.js";
import type { OutputManager } from "../render/output-manager.js";
import type { OutputRenderer } from "../render/output-renderer.js";
import type { Scene } from "../scene/scene.js";
import type { Guard } from "../util/guard.js";
import { Signal } from "../util/signal.js";
import type { LockClient, LockState, LockStateMachine } from "./state.js";

/** How long the `locked` event waits for the locker's surfaces. */
const SURFACE_DEADLINE_MS = 1000;

interface Parts {
  readonly state: LockStateMachine;
  readonly seat: Seat;
  readonly scene: Scene;
  readonly input: InputRouter;
  readonly outputs: OutputManager;
  readonly guard: Guard;
}

/** The session is locked from the moment that anyone asks, until its confirmed holder unlocks it. */
export class SessionLock {
  /** The session has just become locked, and applications can still be sent releases. */
  readonly engaging = new Signal();
  /** The state has changed. */
  readonly changed = new Signal();
  private seatLock: SeatLock | undefined;
  private surfaceDeadline: NodeJS.Timeout | undefined;

  constructor(private readonly parts: Parts) {
    const { outputs, scene, input, state } = parts;
    outputs.presented.on(() => this.confirmIfPresented());
    scene.arranged.on(() => this.updateFocus());
    input.pressed.on((target) => {
      if (target) state.holder?.focus(target.view);
      this.updateFocus();
    });
  }

  get state(): LockState {
    return this.parts.state.current;
  }

  /** This is true in every state but `unlocked`, even before a locker has connected. */
  get locked(): boolean {
    return this.parts.state.locked;
  }

  /** The session is locked, and its holder has been sent `locked`. */
  get established(): boolean {
    return this.state.kind === "locked";
  }

  /** Locks the session, if it is not locked already. */
  engage(): void {
    if (this.state.kind === "unlocking")
      this.parts.state.transition({ ...this.state, relock: true });
    if (this.locked) return;
    this.cutOffSession();
    this.enter({ kind: "unclaimed" });
  }

  /** Makes `holder` the lock's holder. Returns false if another client already holds it. */
  claim(holder: LockClient): boolean {
    if (this.parts.state.holder) return false;
    if (!this.locked) this.cutOffSession();
    this.surfaceDeadline = setTimeout(() => {
      this.parts.state.transition({ kind: "locking", holder, pastDeadline: true });
      this.parts.guard(() => this.confirmIfPresented());
    }, SURFACE_DEADLINE_MS);
    this.enter({ kind: "locking", holder, pastDeadline: false });
    return true;
  }

  /** Unlocks, but only for the holder, and only once it has been sent `locked`. */
  release(client: LockClient): void {
    if (this.established && this.parts.state.holder === client) this.unlock();
  }

  /** Takes the lock from a holder that has gone. The session stays locked. */
  abandon(client: LockClient): void {
    const { state, input, guard } = this.parts;
    if (state.holder !== client) return;
    guard(() => input.clearFocus());
    this.enter({ kind: "abandoned" });
  }

  /** Unlocks on an authority other than the holder's, such as logind's. */
  forceUnlock(): void {
    const { state, guard } = this.parts;
    guard(() => state.holder?.sendFinished());
    if (this.locked) this.unlock();
  }

  close(): void {
    clearTimeout(this.surfaceDeadline);
  }

  private cutOffSession(): void {
    const { state, seat, input, outputs, guard } = this.parts;
    state.transition({ kind: "engaging" });
    // The later steps run other people's code, which may hang.
    for (const renderer of outputs.renderers) guard(() => renderer.blank());
    guard(() => this.engaging.emit());
    guard(() => input.cancelGrabs());
    guard(() => (this.seatLock = seat.lock(input.handle)));
    guard(() => input.clearFocus());
  }

  private unlock(): void {
    const { state, input, guard } = this.parts;
    state.transition({ kind: "unlocking", holder: state.holder, relock: false });
    guard(() => this.seatLock?.unlock());
    guard(() => input.clearFocus());
    const relock = this.state.kind === "unlocking" && this.state.relock;
    if (!relock) return this.enter({ kind: "unlocked" });
    this.close();
    state.transition({ kind: "unlocked" });
    this.engage();
  }

  private enter(next: LockState): void {
    const { state, scene, outputs, guard } = this.parts;
    state.transition(next);
    if (next.kind !== "locking") clearTimeout(this.surfaceDeadline);
    if (next.kind === "locked") guard(() => next.holder.sendLocked());
    for (const renderer of outputs.renderers) guard(() => renderer.schedule());
    guard(() => scene.invalidate());
    guard(() => this.changed.emit());
    guard(() => this.confirmIfPresented());
  }

  /** Sends `locked` once no monitor can show the session any more. */
  private confirmIfPresented(): void {
    const { state } = this;
    if (state.kind !== "locking") return;
    const isReady = ({
      monitor,
      output,
      mayShowSession,
      presentedSurfaces,
    }: OutputRenderer): boolean =>
      !monitor.active ||
      (!mayShowSession &&
        (state.pastDeadline ||
          !output.powered ||
          state.holder.surfaces.some(({ surface }) => presentedSurfaces.includes(surface))));
    if (this.parts.outputs.renderers.every(isReady))
      this.enter({ kind: "locked", holder: state.holder });
  }

  /** A locker gets keys only after `locked`, because swaylock 1.7 crashes on earlier ones. */
  private updateFocus(): void {
    const { state } = this;
    if (state.kind === "locked")
      this.parts.input.keyboard.setFocus(state.holder.surfaces[0]?.surface);
  }
}
