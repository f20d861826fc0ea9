import type { Seat, SeatLock } from "../../seat/index.js";
import type { InputRouter } from "../input/router.js";
import type { OutputManager } from "../render/output-manager.js";
import type { Screen } from "../render/screen.js";
import type { Scene } from "../scene/scene.js";
import { Signal } from "../util/signal.js";
import type { Shell } from "../shell/shell.js";

/** How long `locked` waits for the locker's own pictures. */
const SURFACES_MS = 1000;

/** A client's claim to the lock. */
export interface Locker {
  /** From now on it may unlock. */
  confirm(): void;
  /** The session has been unlocked without it. */
  dismiss(): void;
}

/** The session is locked from the moment that anyone asks, and until its confirmed holder says otherwise. */
export class SessionLock {
  holder: Locker | undefined;
  /** Just before locking: the moment to end whatever could outlast it. */
  readonly locking = new Signal();
  /** Of `locked`, `secured` or `holder`. */
  readonly changed = new Signal();
  /** Locked, and no monitor shows anything from before. */
  secured = false;
  private seatLock: SeatLock | undefined;
  private patience: NodeJS.Timeout | undefined;

  constructor(
    private readonly parts: {
      seat: Seat;
      scene: Scene;
      input: InputRouter;
      shell: Shell;
      outputs: OutputManager;
    },
  ) {
    parts.outputs.shown.on(() => this.review());
  }

  get locked(): boolean {
    return this.parts.scene.locked;
  }

  /** Locked, with its holder told so. */
  get established(): boolean {
    return this.parts.shell.focus.lockConfirmed;
  }

  engage(): void {
    const { seat, scene, input, shell } = this.parts;
    if (this.locked) return;
    // Before the seat releases the buttons, which would complete a drag.
    input.cancelGrabs();
    shell.popups.dismissMenus();
    this.locking.emit();
    this.seatLock = seat.lock(input.handle);
    scene.setMode("locked");
    this.changed.emit();
    this.review();
  }

  /** False if another holds it. */
  claim(locker: Locker): boolean {
    if (this.holder) return false;
    this.holder = locker;
    this.patience = setTimeout(() => {
      this.patience = undefined;
      this.review();
    }, SURFACES_MS);
    this.engage();
    this.parts.scene.setMode("locked");
    this.changed.emit();
    this.review();
    return true;
  }

  release(locker: Locker): void {
    if (this.holder === locker && this.established) this.unlock();
  }

  /** It stays locked, and another may take over. */
  abandon(locker: Locker): void {
    if (this.holder !== locker) return;
    this.dropHolder();
    this.parts.scene.setMode("abandoned");
    this.changed.emit();
  }

  /** On an authority other than the holder's. */
  override(): void {
    this.holder?.dismiss();
    if (this.locked) this.unlock();
  }

  close(): void {
    clearTimeout(this.patience);
  }

  private unlock(): void {
    // While the lock surface still has the focus, so that it gets the releases.
    this.seatLock?.unlock();
    this.secured = false;
    this.parts.scene.batch(() => {
      this.dropHolder();
      this.parts.scene.setMode("open");
    });
    this.changed.emit();
  }

  private dropHolder(): void {
    const { scene, shell } = this.parts;
    clearTimeout(this.patience);
    this.holder = this.patience = undefined;
    this.parts.shell.focus.lockConfirmed = false;
    const views = scene.viewsOf("lock");
    scene.setViews("lock", []);
    for (const view of views) shell.focus.forget(view);
  }

  private review(): void {
    if (!this.locked) return;
    const { scene, outputs } = this.parts;
    const visible = outputs.screens.filter(({ monitor }) => monitor.active);
    if (!this.secured && visible.some((it) => it.shownEpoch !== scene.lockEpoch)) return;
    const showsLocker = ({ shownSurfaces }: Screen): boolean =>
      scene.viewsOf("lock").some((it) => shownSurfaces.includes(it.surface));
    const confirms =
      this.holder !== undefined &&
      !this.established &&
      (!this.patience || visible.every(showsLocker));
    if (this.secured && !confirms) return;
    this.secured = true;
    if (confirms) {
      clearTimeout(this.patience);
      this.parts.shell.focus.lockConfirmed = true;
      this.holder?.confirm();
      scene.invalidate();
    }
    this.changed.emit();
  }
}
