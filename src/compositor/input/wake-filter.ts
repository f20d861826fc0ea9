// Wakes a blanked screen, and drops the input that did it, since the user could not see its target.
import { InputStateTracker } from "../../devices/index.js";
import type { InputEvent } from "../../events/index.js";
import type { InputFilter, NextFilter } from "../../seat/index.js";
import { MODIFIER_KEYS } from "../../system/index.js";
import { FIRST_VIRTUAL_DEVICE } from "./router.js";

interface Screen {
  isBlanked(): boolean;
  wake(): void;
  /** It is called for each event that is dropped, which still shows that the user is there. */
  noteActivity(): void;
}

/** Returns whether an event ends something. The seat drops it if the beginning was dropped. */
function isEnd(event: InputEvent): boolean {
  if ("pressed" in event) return !event.pressed;
  if (event.type === "tablet-tip") return !event.down;
  if (event.type === "scroll")
    return event.vertical?.stop !== false && event.horizontal?.stop !== false;
  if ("position" in event) return event.position < 0;
  return "cancelled" in event || ["touch-up", "touch-cancel", "touch-frame"].includes(event.type);
}

/**
 * A pen comes near before it lands, and a touchpad reports a hold before a tap. If those woke the
 * screen, the press that follows would get through.
 */
const precedesPress = ({ type }: InputEvent): boolean =>
  type === "tablet-axis" || type === "hold-begin";

export class WakeFilter implements InputFilter {
  readonly whileLocked = true;
  /** This is the event that woke the screen, and what its device has begun since and not ended. */
  private waking: { readonly first: InputEvent; readonly held: InputStateTracker } | undefined;
  /** An absolute pointer's next click belongs at this position, even if it does not move again. */
  private droppedPosition: InputEvent<"pointer-motion-absolute"> | undefined;

  constructor(private readonly screen: Screen) {}

  handleEvent(event: InputEvent, next: NextFilter): void {
    if (!this.drops(event)) return this.pass(event, next);
    if (event.type === "pointer-motion-absolute") this.droppedPosition = event;
    this.screen.noteActivity();
  }

  reset(): void {
    this.waking = this.droppedPosition = undefined;
  }

  private pass(event: InputEvent, next: NextFilter): void {
    const position = this.droppedPosition;
    if (position?.device === event.device) {
      this.droppedPosition = undefined;
      if (event.type === "pointer-button" || event.type === "scroll")
        next({ ...position, time: event.time });
    }
    next(event);
  }

  private drops(event: InputEvent): boolean {
    const { screen } = this;
    if (!this.waking && !screen.isBlanked()) return false;
    if (event.type === "device-removed" && event.device === this.waking?.first.device)
      this.waking = undefined;
    if ("info" in event || event.type === "tablet-proximity") return false;
    if (event.type === "switch") {
      if (event.switch === "lid" && !event.on) screen.wake();
      return false;
    }
    if (!screen.isBlanked() || isEnd(event) || precedesPress(event))
      return this.continuesWaking(event);
    screen.wake();
    // A program that types or points does not need to see the screen.
    if (event.device >= FIRST_VIRTUAL_DEVICE) return false;
    this.waking = { first: event, held: new InputStateTracker() };
    this.waking.held.track(event);
    return true;
  }

  /**
   * The waking input lasts until its device holds nothing, which takes in a second finger and the
   * rest of a chord. After an ordinary key the next one counts, since typists overlap them.
   */
  private continuesWaking(event: InputEvent): boolean {
    if (event.device !== this.waking?.first.device) return false;
    const { first, held } = this.waking;
    const isOver =
      first.type === "key" && !MODIFIER_KEYS.has(first.code)
        ? true
        : event.time > first.time && held.synthesizeReleases(event.time).length === 0;
    if (isOver) this.waking = undefined;
    else held.track(event);
    return !isOver && !isEnd(event);
  }
}
