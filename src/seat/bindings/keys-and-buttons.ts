// Recognises presses, releases, taps, long presses and double taps of keys and buttons.
import type { InputEvent } from "../../events/index.js";
import { Displacement } from "../filters/context.js";
import { idOfPress, usesModifiers, type Press } from "../presses.js";
import { Timer } from "../seat-clock.js";
import type { Binding, Lookup } from "./bindings.js";
import type { BindingContext } from "./context.js";
import type { When } from "./options.js";

/** A button that is held back becomes a drag once the pointer has moved this far. */
const DRAG_DISTANCE = 10;

/** A key or button that is down. */
interface Down {
  readonly press: Press;
  readonly lookup: Lookup | undefined;
  /** Is false while the seat has not seen the press, and so must not see the release. */
  isPassed: boolean;
}

/** A press that may still become a tap, a long press or a double tap. There is at most one. */
interface Pending {
  readonly down: Down;
  readonly lookup: Lookup;
  /**
   * A "modifier" has been passed on, since chords need it. A "taken" press never will be. One that
   * is "held back" is passed on late if it fires nothing.
   */
  readonly role: "modifier" | "taken" | "held back";
  readonly moved: Displacement;
  /** The release of the first tap, while a second is awaited. */
  release?: Press;
}

export class PressBindings {
  private readonly down = new Map<number, Down>();
  private readonly timer: Timer;
  private pending: Pending | undefined;
  /** Is true if anything but a modifier has been pressed since nothing was down. */
  private wasChord = false;

  constructor(private readonly seat: BindingContext) {
    this.timer = new Timer(seat.clock);
  }

  get isPending(): boolean {
    return this.pending !== undefined;
  }

  handle(event: Press): void {
    if (!event.pressed) return this.release(event);
    const { pending } = this;
    if (!pending) return this.press(event);
    const isSecondTap = idOfPress(pending.down.press) === idOfPress(event);
    const double = isSecondTap ? this.seat.bindings.find(pending.lookup, "double-tap") : undefined;
    if (double) this.takePending();
    this.seat.inOrder(
      () => this.finishPending(),
      () => this.press(event, double),
    );
  }

  /** Called before other input. It ends the wait if the pending press would go with that input. */
  notice(event: InputEvent): void {
    const { pending } = this;
    if (!pending) return;
    const { type } = pending.down.press;
    const isDrag =
      type === "pointer-button" &&
      pending.moved.update(event) &&
      pending.moved.distance > DRAG_DISTANCE;
    // A pen's button cannot be passed on once the pen has gone.
    const penLeaves = type === "tablet-button" && event.type === "tablet-proximity";
    if (isDrag || penLeaves || usesModifiers(event)) this.interrupt();
  }

  interrupt(): void {
    if (this.pending?.role !== "taken") this.finishPending();
  }

  /** Called after the device's releases, while its events can still be passed on. */
  removeDevice(device: number): void {
    if (this.pending?.down.press.device === device) this.finishPending();
  }

  reset(): void {
    this.takePending();
    this.down.clear();
  }

  private press(event: Press, double?: Binding): void {
    const { bindings, pass } = this.seat;
    const lookup = bindings.lookupOf(event);
    if (this.down.size === 0) this.wasChord = false;
    const isModifier = lookup !== undefined && this.isModifier(event);
    this.wasChord ||= !isModifier;
    const down: Down = { press: event, lookup, isPassed: true };
    this.down.set(idOfPress(event), down);
    if (!lookup) return pass(event);

    const find = (when: When): Binding | undefined => bindings.find(lookup, when);
    const [onPress, onTap] = [find("press"), find("tap")];
    const timed = double ? undefined : (find("long-press") ?? onTap ?? find("double-tap"));
    // A press that is taken belongs to a binding whatever comes of it.
    const isTaken = isModifier
      ? onPress?.kind === "press"
      : (onPress ?? onTap ?? double ?? find("release")) !== undefined;
    const isWithheld = isTaken || (!isModifier && timed !== undefined);
    // A bound Caps Lock or Shift still acts, unless the binding is there to repurpose one device.
    down.isPassed = !isWithheld || (onPress !== undefined && !onPress.match);
    if (timed && (!isModifier || !this.wasChord)) {
      const role = isModifier ? "modifier" : isTaken ? "taken" : "held back";
      this.pending = { down, lookup, role, moved: new Displacement() };
      this.after(timed, () => this.expirePending());
    }
    if (isWithheld) this.startRepeat(event, onPress);
    this.seat.inOrder(
      down.isPassed && (() => pass(event, isWithheld)),
      onPress && (() => this.fire(onPress, down, down.isPassed)),
      double && (() => this.fire(double, down)),
    );
  }

  private release(event: Press): void {
    const { bindings, pass, repeat } = this.seat;
    const down = this.down.get(idOfPress(event));
    this.down.delete(idOfPress(event));
    const { pending } = this;
    if (!pending && !down?.lookup) return pass(event);

    if (event.type === "key" && down?.isPassed === false) repeat.stop(event);
    const isTap = pending !== undefined && pending.down === down;
    const double = isTap ? bindings.find(pending.lookup, "double-tap") : undefined;
    if (isTap) {
      pending.release = event;
      this.timer.cancel();
    }
    if (double) this.after(double, () => this.finishPending());
    // A key that was held back must reach the consumers while its modifiers are still down.
    const endsChord = !isTap && pending?.role === "held back" && this.isModifier(event);
    this.seat.inOrder(
      endsChord && (() => this.finishPending()),
      down?.isPassed !== false && (() => pass(event)),
      down && (() => this.fireRelease(down)),
      isTap && !double && (() => this.finishPending()),
    );
  }

  /** The press may have entered a mode, as Alt+Tab does for a switcher that ends with Alt's release. */
  private fireRelease(down: Down): void {
    const { bindings } = this.seat;
    const { lookup } = down;
    const binding =
      lookup &&
      (bindings.find({ ...lookup, mode: bindings.mode }, "release") ??
        bindings.find(lookup, "release"));
    if (binding) this.fire(binding, down);
  }

  /** Ends the wait as a single tap. A modifier that is still down was part of a chord instead. */
  private finishPending(): void {
    const pending = this.takePending();
    if (pending && (pending.release || pending.role !== "modifier")) this.resolve(pending, "tap");
  }

  private expirePending(): void {
    const pending = this.takePending();
    if (pending) this.resolve(pending, "long-press");
  }

  /** Fires the binding of this kind, or else passes on what was held back. */
  private resolve({ down, lookup, role, release }: Pending, when: When): void {
    const { bindings, clock, pass } = this.seat;
    const binding = bindings.find(lookup, when);
    if (binding) return this.fire(binding, down);
    if (role !== "held back") return;
    const time = clock.now();
    down.isPassed = true;
    this.seat.inOrder(
      () => pass({ ...down.press, time }),
      release && (() => pass({ ...release, time })),
    );
  }

  private takePending(): Pending | undefined {
    const { pending } = this;
    this.pending = undefined;
    this.timer.cancel();
    return pending;
  }

  private after({ timeout }: Binding, callback: () => void): void {
    this.timer.after(timeout, () => this.seat.batch(callback));
  }

  private startRepeat(event: Press, binding: Binding | undefined): void {
    if (event.type !== "key") return;
    const { bindings, repeat } = this.seat;
    if (binding?.repeat !== true) return repeat.stop();
    repeat.start(event, (time) => {
      const lookup = bindings.lookupOf(event);
      if (lookup && bindings.find(lookup) === binding)
        bindings.fire(binding, { ...event, time, modifiers: lookup.modifiers });
    });
  }

  /** Unless the press has just changed them, the modifiers are those that it was made with. */
  private fire(binding: Binding, { press, lookup }: Down, hasCurrentModifiers = false): void {
    this.seat.bindings.fire(binding, {
      time: this.seat.clock.now(),
      device: press.device,
      code: press.type === "pad-button" ? undefined : press.code,
      modifiers: hasCurrentModifiers ? undefined : lookup?.modifiers,
    });
  }

  private isModifier(event: Press): boolean {
    return event.type === "key" && this.seat.keyboard.isModifier(event.device, event.code);
  }
}
