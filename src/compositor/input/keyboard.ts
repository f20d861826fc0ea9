// Sends the seat's keys to the surface with the keyboard focus, or to an input method's grab.
import type { KeyboardState } from "../../events/index.js";
import { sameModifiers, type Seat } from "../../seat/index.js";
import { MODIFIER_KEYS, system } from "../../system/index.js";
import { sharedText } from "../../wayland/index.js";
import { WlKeyboardKeymapFormat, type WlKeyboard } from "../../wayland/protocols/wayland.server.js";
import { ResourceList } from "../clients/resource-list.js";
import { nextInputSerial, nextSerial } from "../clients/serials.js";
import type { LockStatus } from "../lock/state.js";
import type { Surface } from "../scene/surface.js";
import { Signal } from "../util/signal.js";

/** A wl_keyboard, or an input method's keyboard grab. */
type KeyReceiver = Pick<
  WlKeyboard,
  "client" | "sendKeymap" | "sendKey" | "sendModifiers" | "sendRepeatInfo"
>;
/** The keymap and modifiers with which a client is to interpret a key. */
export type KeyContext = Required<Pick<KeyboardState, "keymap" | "modifiers">>;

const contextOf = ({ keyboard: { keymap, modifiers } }: Seat): KeyContext => ({
  keymap,
  modifiers,
});

/** The state that a receiver was sent last. */
interface SentState {
  keymap?: string;
  modifiers?: KeyContext["modifiers"];
  rate?: number;
  delay?: number;
}

/** A client without the focus gets one keymap when it binds, and nothing after that. */
export class Keyboard {
  focus: Surface | undefined;
  /** It is emitted between one surface's leave and the next one's enter, with the earlier surface. */
  readonly focusChanged = new Signal<[Surface | undefined]>();
  /** It is emitted while the focus leaves a destroyed surface, for which no leave can be sent. */
  readonly focusDestroyed = new Signal<[Surface]>();
  private readonly objects: ResourceList<WlKeyboard>;
  /** This follows the seat's events. The seat's own state is ahead while it sends the key that changes it. */
  private context: KeyContext;
  /** The keymap from before the lock. An on-screen keyboard may upload one for each character it types. */
  private sessionKeymap: string;
  private keymapFile: ({ readonly keymap: string } & ReturnType<typeof sharedText>) | undefined;
  private grab: KeyReceiver | undefined;
  /** The keys that are down for each side, so that a release goes where its press went. */
  private readonly held = { focus: new Set<number>(), grab: new Set<number>() };
  private readonly sent = new WeakMap<KeyReceiver, SentState>();

  constructor(
    private readonly seat: Seat,
    private readonly lock: LockStatus,
  ) {
    this.objects = new ResourceList(lock.allowsInput);
    this.context = contextOf(seat);
    this.sessionKeymap = this.context.keymap;
  }

  add(object: WlKeyboard): void {
    const keymap = this.lock.locked ? this.sessionKeymap : this.context.keymap;
    this.sendKeymap(this.objects.add(object), keymap);
    if (this.focus && this.receivers().includes(object)) this.enter(object, this.focus);
  }

  setFocus(surface: Surface | undefined): void {
    const earlier = this.focus;
    if (surface === earlier) return;
    if (earlier?.object.alive === false) this.focusDestroyed.emit(earlier);
    else if (earlier)
      for (const it of this.receivers()) it.sendLeave(nextSerial(it.client), earlier.object);
    // Any other key that is down was typed for someone else.
    for (const code of this.held.focus) if (!MODIFIER_KEYS.has(code)) this.held.focus.delete(code);
    this.focus = surface;
    try {
      this.focusChanged.emit(earlier);
    } finally {
      if (surface) for (const it of this.receivers()) this.enter(it, surface);
    }
  }

  setGrab(grab: KeyReceiver | undefined, time: number): void {
    const { activeGrab } = this;
    for (const code of this.held.grab)
      activeGrab?.sendKey(nextSerial(activeGrab.client), time, code, 0);
    this.grab = grab;
    this.held.grab.clear();
    this.sync();
  }

  /** Sends the seat's keymap and modifiers, if they have changed. */
  sync(): void {
    const { activeGrab } = this;
    this.context = contextOf(this.seat);
    if (!this.lock.locked) this.sessionKeymap = this.context.keymap;
    for (const it of activeGrab ? [activeGrab] : this.receivers())
      this.sendContext(it, this.context);
  }

  key(time: number, code: number, pressed: boolean): void {
    const { activeGrab: grab, held } = this;
    if (!grab || !(pressed || held.grab.delete(code)))
      return this.keyToFocus(this.context, time, code, pressed);
    if (pressed) held.grab.add(code);
    this.sendContext(grab, this.context);
    grab.sendKey(nextSerial(grab.client), time, code, pressed ? 1 : 0);
  }

  /** Sends a key past the grab. What an input method passes on must not come back to it. */
  keyToFocus(context: KeyContext, time: number, code: number, pressed: boolean): void {
    if (this.held.focus.has(code) === pressed) return;
    this.held.focus[pressed ? "add" : "delete"](code);
    let serial: number | undefined;
    for (const receiver of this.receivers()) {
      this.sendContext(receiver, context);
      receiver.sendKey((serial ??= nextInputSerial(receiver.client)), time, code, pressed ? 1 : 0);
    }
  }

  /** Tells the focused client that its keys are up. The next focus still gets the held modifiers. */
  sendReleases(time: number): void {
    for (const it of this.receivers())
      for (const code of this.held.focus) it.sendKey(nextSerial(it.client), time, code, 0);
  }

  contextToFocus(context: KeyContext): void {
    for (const it of this.receivers()) this.sendContext(it, context);
  }

  close(): void {
    if (this.keymapFile) system().close(this.keymapFile.fd);
    this.keymapFile = undefined;
  }

  /** A grab is suspended while the session is locked, even the on-screen keyboard's. */
  private get activeGrab(): KeyReceiver | undefined {
    return this.lock.sceneOwner === "session" ? this.grab : undefined;
  }

  /** All clients share one file. Otherwise one that does not read could pin a copy per request. */
  private fileOf(keymap: string): ReturnType<typeof sharedText> {
    if (this.keymapFile?.keymap !== keymap) this.close();
    return (this.keymapFile ??= { keymap, ...sharedText(keymap) });
  }

  /** While locked only a lock surface gets keys, even if the focus was left elsewhere by an error. */
  private receivers(): readonly WlKeyboard[] {
    const { focus } = this;
    const owner = this.lock.sceneOwner;
    const isAllowed = owner === "session" || focus?.client === owner?.client;
    return this.objects.of(isAllowed ? focus?.client : undefined);
  }

  private enter(object: WlKeyboard, surface: Surface): void {
    this.sendKeymap(object, this.context.keymap).modifiers = undefined;
    object.sendEnter(nextSerial(object.client), surface.object, Uint32Array.from(this.held.focus));
    this.sendContext(object, this.context);
  }

  private sendContext(receiver: KeyReceiver, { keymap, modifiers }: KeyContext): void {
    const sent = this.sendKeymap(receiver, keymap);
    if (sent.modifiers && sameModifiers(sent.modifiers, modifiers)) return;
    sent.modifiers = modifiers;
    const { depressed, latched, locked, layout } = modifiers;
    receiver.sendModifiers(
      nextSerial(receiver.client),
      depressed >>> 0,
      latched >>> 0,
      locked >>> 0,
      layout >>> 0,
    );
  }

  private sendKeymap(receiver: KeyReceiver, keymap: string): SentState {
    let sent = this.sent.get(receiver);
    if (!sent) this.sent.set(receiver, (sent = {}));
    if (sent.keymap !== keymap) {
      const { fd, size } = this.fileOf(keymap);
      receiver.sendKeymap(WlKeyboardKeymapFormat.xkbV1, fd, size);
      Object.assign(sent, { keymap, modifiers: undefined });
    }
    const { rate, delay } = this.seat.keyboard.repeat;
    if (sent.rate !== rate || sent.delay !== delay)
      receiver.sendRepeatInfo(Math.round(rate), Math.round(delay));
    sent.rate = rate;
    sent.delay = delay;
    return sent;
  }
}
