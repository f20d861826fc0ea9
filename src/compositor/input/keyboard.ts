import type { KeyboardState } from "../../events/index.js";
import { sameModifiers, type Seat } from "../../seat/index.js";
import { MODIFIER_KEYS, system } from "../../system/index.js";
import { sharedText, type Display } from "../../wayland/index.js";
import { WlKeyboardKeymapFormat, type WlKeyboard } from "../../wayland/protocols/wayland.server.js";
import { ResourceList } from "../clients/resource-list.js";
import type { Surface } from "../scene/surface.js";
import { Signal } from "../util/signal.js";

/** A wl_keyboard, or an input method's grab. */
type KeyListener = Pick<WlKeyboard, "sendKeymap" | "sendKey" | "sendModifiers" | "sendRepeatInfo">;
/** What keys are to be read with. */
export type KeyContext = Required<Pick<KeyboardState, "keymap" | "modifiers">>;

const contextOf = ({ keyboard: { keymap, modifiers } }: Seat): KeyContext => ({
  keymap,
  modifiers,
});

interface Told {
  keymap?: string;
  modifiers?: KeyContext["modifiers"];
  rate?: number;
  delay?: number;
}

/** Sends keys to the focus. No other client hears of keymaps or modifiers after its first. */
export class Keyboard {
  readonly objects = new ResourceList<WlKeyboard>();
  focus: Surface | undefined;
  /** Between one surface's leave and the next one's enter. It gets the earlier one. */
  readonly focusChanged = new Signal<[Surface | undefined]>();
  /** As of the seat's last event about it. The seat itself is ahead while it tells of the key that changes it. */
  private context: KeyContext;
  private file: ({ readonly keymap: string } & ReturnType<typeof sharedText>) | undefined;
  private grab: KeyListener | undefined;
  /** A release goes where its press went. */
  private readonly held = { focus: new Set<number>(), grab: new Set<number>() };
  private readonly told = new WeakMap<KeyListener, Told>();

  constructor(
    private readonly display: Display,
    private readonly seat: Seat,
  ) {
    this.context = contextOf(seat);
  }

  add(object: WlKeyboard): void {
    this.tellKeymap(this.objects.add(object), this.context.keymap);
    if (this.focus?.client === object.client) this.enter(object, this.focus);
  }

  setFocus(surface: Surface | undefined): void {
    const earlier = this.focus;
    if (surface === earlier) return;
    if (earlier)
      for (const it of this.listeners()) it.sendLeave(this.display.nextSerial(), earlier.object);
    // Any other key that is down was typed for someone else.
    for (const code of this.held.focus) if (!MODIFIER_KEYS.has(code)) this.held.focus.delete(code);
    this.focus = surface;
    this.focusChanged.emit(earlier);
    if (surface) for (const it of this.listeners()) this.enter(it, surface);
  }

  setGrab(grab: KeyListener | undefined, time: number): void {
    if (grab === this.grab) return;
    for (const code of this.held.grab) this.grab?.sendKey(this.display.nextSerial(), time, code, 0);
    this.grab = grab;
    this.held.grab.clear();
    this.sync();
  }

  /** After a change of the seat's keymap or modifiers. */
  sync(): void {
    this.context = contextOf(this.seat);
    for (const it of this.grab ? [this.grab] : this.listeners()) this.tell(it, this.context);
  }

  key(time: number, code: number, pressed: boolean): void {
    const { grab, held } = this;
    if (!grab || !(pressed || held.grab.delete(code)))
      return this.keyToFocus(this.context, time, code, pressed);
    if (pressed) held.grab.add(code);
    this.tell(grab, this.context);
    grab.sendKey(this.display.nextSerial(), time, code, pressed ? 1 : 0);
  }

  /** Also for what an input method passes on, which must not come back to it. */
  keyToFocus(context: KeyContext, time: number, code: number, pressed: boolean): void {
    if (this.held.focus.has(code) === pressed) return;
    this.held.focus[pressed ? "add" : "delete"](code);
    const serial = this.display.nextSerial();
    for (const it of this.listeners()) {
      this.tell(it, context);
      it.sendKey(serial, time, code, pressed ? 1 : 0);
    }
  }

  contextToFocus(context: KeyContext): void {
    for (const it of this.listeners()) this.tell(it, context);
  }

  close(): void {
    if (this.file) system().close(this.file.fd);
    this.file = undefined;
  }

  /** One for all clients, or one that does not read could pin a copy for each request. */
  private fileOf(keymap: string): ReturnType<typeof sharedText> {
    if (this.file?.keymap !== keymap) this.close();
    return (this.file ??= { keymap, ...sharedText(keymap) });
  }

  private listeners(): readonly WlKeyboard[] {
    return this.objects.of(this.focus?.client);
  }

  private enter(object: WlKeyboard, surface: Surface): void {
    this.tellKeymap(object, this.context.keymap).modifiers = undefined;
    object.sendEnter(this.display.nextSerial(), surface.object, Uint32Array.from(this.held.focus));
    this.tell(object, this.context);
  }

  private tell(listener: KeyListener, { keymap, modifiers }: KeyContext): void {
    const told = this.tellKeymap(listener, keymap);
    if (told.modifiers && sameModifiers(told.modifiers, modifiers)) return;
    told.modifiers = modifiers;
    const { depressed, latched, locked, layout } = modifiers;
    listener.sendModifiers(
      this.display.nextSerial(),
      depressed >>> 0,
      latched >>> 0,
      locked >>> 0,
      layout >>> 0,
    );
  }

  private tellKeymap(listener: KeyListener, keymap: string): Told {
    let told = this.told.get(listener);
    if (!told) this.told.set(listener, (told = {}));
    if (told.keymap !== keymap) {
      const { fd, size } = this.fileOf(keymap);
      listener.sendKeymap(WlKeyboardKeymapFormat.xkbV1, fd, size);
      Object.assign(told, { keymap, modifiers: undefined });
    }
    const { rate, delay } = this.seat.keyboard.repeat;
    if (told.rate !== rate || told.delay !== delay)
      listener.sendRepeatInfo(Math.round(rate), Math.round(delay));
    told.rate = rate;
    told.delay = delay;
    return told;
  }
}
