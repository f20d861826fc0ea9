// Decides from the focus, crossing and unmap events when the releases of held input will not come.
import { crossingOf, type HostEvent } from "./xinput.js";

/** These are the values of a focus or crossing event's `mode` and `detail`. */
const NotifyMode = { normal: 0, grab: 1, ungrab: 2 } as const;
const NOTIFY_POINTER = 5;

export interface FocusChange {
  /** Whether keys now come to our windows, if that has changed. */
  readonly keyboard?: boolean;
  /** The window whose buttons and touches must end. */
  readonly lostWindow?: number;
}

/**
 * Without a window manager the focus is PointerRoot: keys go to the window under the pointer, and
 * no focus event says when that changes.
 */
export class FocusTracker {
  /** Whether one of our windows has the focus wherever the pointer is. */
  isFocusWindow = false;

  /** Core focus events are used, because XInput's leave out some grabs. */
  track(event: HostEvent): FocusChange | undefined {
    switch (event.name) {
      case "FocusIn":
        // In the other modes, another client has the keyboard grabbed.
        if (event.mode !== NotifyMode.normal && event.mode !== NotifyMode.ungrab) return undefined;
        this.isFocusWindow = event.detail !== NOTIFY_POINTER;
        return { keyboard: true };
      case "FocusOut": {
        this.isFocusWindow = false;
        // This also comes when a click makes the window under the pointer the focus window.
        const mayReturn = event.detail === NOTIFY_POINTER && event.mode === NotifyMode.normal;
        return mayReturn ? { keyboard: false } : { keyboard: false, lostWindow: event.wid };
      }
      // Of several master keyboards, only the last to leave causes a core event.
      case "XIFocusOut":
        return { keyboard: false };
      case "XILeave": {
        // After a normal leave, the implicit grab still brings the releases of the buttons.
        const { mode, wid } = crossingOf(event);
        return {
          ...(!this.isFocusWindow && { keyboard: false }),
          ...(mode !== NotifyMode.normal && { lostWindow: wid }),
        };
      }
      case "UnmapNotify":
        return { ...(!this.isFocusWindow && { keyboard: false }), lostWindow: event.wid };
      default:
        return undefined;
    }
  }
}
