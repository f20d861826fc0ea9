// Makes the X input focus follow the compositor's keyboard focus (ICCCM, section 4.1.7).
import type { WmConnection } from "./connection.js";
import { ManagedWindow } from "./managed-window.js";
import type { OverrideRedirectWindow } from "./override-redirect.js";
import { haveSameClient, NONE, type XEvent } from "./protocol.js";

const REVERT_TO_NONE = 0;
const FocusMode = { grab: 1, ungrab: 2 } as const;
/** The root window gets FocusIn with these details when it, or whatever is pointed at, has the focus. */
const ROOT_FOCUS_DETAILS = [2, 3, 6];
/** From this detail on, FocusIn does not say that the window has the focus. */
const POINTER_DETAIL = 5;

type Focusable = ManagedWindow | OverrideRedirectWindow;

export class InputFocus {
  /** This window is sent WM_TAKE_FOCUS as soon as the server has said what time it is. */
  private awaitsTime: Focusable | undefined;

  /** `focused` returns the X window whose surface has the keyboard. */
  constructor(
    private readonly connection: WmConnection,
    private readonly focused: () => Focusable | undefined,
  ) {}

  readonly update = (): void => {
    const { connection } = this;
    const { client, atoms, root, ownWindow } = connection;
    const window = this.focused();
    const managed = window instanceof ManagedWindow ? window : undefined;
    const target = managed?.properties.wantsInput === false ? undefined : window;
    client.SetInputFocus(target?.id ?? NONE, REVERT_TO_NONE);
    connection.setProperty(root, atoms._NET_ACTIVE_WINDOW, atoms.WINDOW, [managed?.id ?? NONE]);
    this.awaitsTime = managed?.supports("WM_TAKE_FOCUS") === true ? managed : undefined;
    // The event for a change of a property is the only way to learn the server's time.
    if (this.awaitsTime) connection.setProperty(ownWindow, atoms._TSINPUT_TIME, atoms.CARDINAL, []);
  };

  handleTime({ time }: XEvent<"PropertyNotify">): void {
    const { awaitsTime: window } = this;
    if (window && window === this.focused())
      this.connection.sendProtocol(window.id, "WM_TAKE_FOCUS", time);
  }

  /**
   * Takes the focus back from a client that has set it on a window of its own, so that the keys go
   * where the user sees the focus. The focused client may move it among its windows.
   */
  handleFocusIn({ wid, mode, detail }: XEvent<"FocusIn">): void {
    if (mode === FocusMode.grab || mode === FocusMode.ungrab) return;
    const window = this.focused();
    const isFocusStolen =
      wid === this.connection.root
        ? ROOT_FOCUS_DETAILS.includes(detail)
        : detail < POINTER_DETAIL && !haveSameClient(wid, window?.id ?? NONE);
    if (isFocusStolen) this.connection.defer(this.update);
  }
}
