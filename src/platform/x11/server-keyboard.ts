// Follows the keymap, the modifiers and the repeat settings of the server's core keyboard.
import type { KeyboardState } from "../../events/index.js";
import { messageOf, type Logger } from "../../system/index.js";
import type { X11Connection } from "../../x11/index.js";
import { KeymapReader } from "./keymap.js";
import type { DeviceEvent, HostEvent } from "./xinput.js";
import {
  selectKeyboardChanges,
  USE_CORE_KEYBOARD,
  XkbEventType,
  type Xkb,
  type XkbControls,
  type XkbState,
} from "./xkb.js";

const REPEAT_KEYS = 1;

type Modifiers = NonNullable<KeyboardState["modifiers"]>;

const sameModifiers = (a: Modifiers, b: Modifiers | undefined): boolean =>
  a.depressed === b?.depressed &&
  a.latched === b.latched &&
  a.locked === b.locked &&
  a.layout === b.layout;

/**
 * The server tells every client of every change in the modifiers. Those that are held while
 * another window has the focus belong to what is typed there, and are not reported.
 */
export class ServerKeyboard {
  private state: XkbState | undefined;
  private hasFocus = false;
  private sent: Pick<KeyboardState, "keymap" | "modifiers"> = {};
  private isKeymapStale = true;
  private report: ((state: KeyboardState) => void) | undefined;

  private constructor(
    private readonly xkb: Xkb,
    private readonly keymaps: KeymapReader,
    private readonly log: Logger,
  ) {}

  /** Resolves with undefined, after a warning, if the keymap cannot be read. */
  static async open(
    connection: X11Connection,
    display: string,
    log: Logger,
  ): Promise<ServerKeyboard | undefined> {
    const xkb = await connection.optionalExtension<Xkb>("xkb");
    try {
      if (!xkb) throw new Error("the server lacks the XKEYBOARD extension");
      return new ServerKeyboard(xkb, new KeymapReader(display), log);
    } catch (error) {
      log.warn(`The X server's keymap is not used, because ${messageOf(error)}.`);
      return undefined;
    }
  }

  /** Reports the whole state within one round trip, and each change from then on. */
  start(report: (state: KeyboardState) => void): void {
    this.report = report;
    selectKeyboardChanges(this.xkb);
    // A promise would let later events overtake the reply.
    this.xkb.GetState(USE_CORE_KEYBOARD, (error, state) => {
      if (!error) this.setState(state);
      return true;
    });
    this.readRepeat();
  }

  handle(event: HostEvent): void {
    if (!("deviceID" in event) || event.deviceID !== this.state?.deviceID) return;
    if (event.name === "XkbStateNotify") return this.setState(event);
    if (event.xkbType !== XkbEventType.map) this.readRepeat();
    if (event.xkbType === XkbEventType.controls || this.isKeymapStale) return;
    // One change of the keymap brings several events.
    this.isKeymapStale = true;
    queueMicrotask(() => this.flush());
  }

  setFocus(hasFocus: boolean): void {
    this.hasFocus = hasFocus;
    this.flush();
  }

  /** Reports the state under which a key was pressed. Call it before the key is sent. */
  prepareFor({ mods, group }: DeviceEvent): void {
    this.hasFocus = true;
    if (!this.state) return;
    this.setState({
      deviceID: this.state.deviceID,
      baseMods: mods.base,
      latchedMods: mods.latched,
      lockedMods: mods.locked,
      group: group.effective,
      lockedGroup: group.locked,
    });
  }

  close(): void {
    this.report = undefined;
    this.keymaps.close();
  }

  private setState(state: XkbState): void {
    this.state = state;
    this.flush();
  }

  private flush(): void {
    const { state, report, hasFocus, sent } = this;
    if (!state || !report) return;
    const keymap = this.currentKeymap(state.deviceID);
    if (keymap === undefined) return;
    const modifiers = {
      depressed: hasFocus ? state.baseMods : 0,
      latched: hasFocus ? state.latchedMods : 0,
      locked: state.lockedMods,
      layout: hasFocus ? state.group : state.lockedGroup,
    };
    this.sent = { keymap, modifiers };
    if (keymap !== sent.keymap) report({ keymap, modifiers });
    else if (!sameModifiers(modifiers, sent.modifiers)) report({ modifiers });
  }

  private currentKeymap(device: number): string | undefined {
    if (!this.isKeymapStale) return this.sent.keymap;
    this.isKeymapStale = false;
    const keymap = this.keymaps.read(device);
    if (keymap === undefined) this.log.warn("The X server's keymap cannot be read.");
    return keymap ?? this.sent.keymap;
  }

  private readRepeat(): void {
    this.xkb.GetControls(USE_CORE_KEYBOARD, (error, controls) => {
      if (!error) this.reportRepeat(controls);
      return true;
    });
  }

  private reportRepeat({ enabledControls, repeatDelay, repeatInterval }: XkbControls): void {
    const repeats = (enabledControls & REPEAT_KEYS) !== 0 && repeatInterval > 0;
    const rate = repeats ? Math.max(1, Math.round(1000 / repeatInterval)) : 0;
    this.report?.({ repeat: { delay: repeatDelay, rate } });
  }
}
