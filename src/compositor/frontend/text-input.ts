// text-input-unstable-v3, through which an application describes its text field to an input method.
import { fitText, type Extension } from "../../wayland/index.js";
import {
  ZwpTextInputManagerV3,
  type ZwpTextInputV3,
} from "../../wayland/protocols/text-input-unstable-v3.server.js";
import { ResourceList } from "../clients/resource-list.js";
import { offer, type Core } from "./core.js";
import { rectangle, type Rectangle } from "../util/geometry.js";
import type { Surface } from "../scene/surface.js";
import { Signal } from "../util/signal.js";

/** This is the protocols' limit on text, which leaves room for the rest of a message. */
export const MAX_TEXT_BYTES = 4000;

export interface FieldState {
  readonly surrounding?: readonly [text: string, cursor: number, anchor: number];
  readonly cause?: number;
  readonly content?: readonly [hint: number, purpose: number];
  readonly caret?: Rectangle;
}

/** A field is the state of a text input from one `enable` to the next. */
export interface Field {
  readonly object: ZwpTextInputV3;
  readonly surface: Surface;
  state: FieldState;
  /** This counts the object's commits, and is the serial of its `done` event. */
  commits: number;
}

/** Maps each compositor's parts to its text fields, for the test kit. */
export const textFieldsOf = new WeakMap<Core, TextFields>();

/**
 * Tracks the text field that has the keyboard. While locked there is none, so that no input method
 * sees a password.
 */
export class TextFields {
  readonly changed = new Signal();
  readonly extension: Extension;
  private readonly objects = new ResourceList<ZwpTextInputV3>();
  private focus: Surface | undefined;
  private enabled: Field | undefined;
  private readonly lock: Core["lock"];

  constructor(core: Core) {
    const {
      input: { keyboard },
      scene,
      lock,
    } = core;
    textFieldsOf.set(core, this);
    this.lock = lock;
    this.extension = offer(ZwpTextInputManagerV3, 1, (manager) =>
      manager.handle({ getTextInput: (object) => this.add(object) }),
    );
    scene.arranged.on(() => {
      const [earlier, focus] = [this.focus, lock.locked ? undefined : keyboard.focus];
      if (focus === earlier) return;
      this.focus = focus;
      if (earlier) for (const it of this.objects.of(earlier.client)) it.sendLeave(earlier.object);
      this.activate(undefined);
      if (focus) for (const it of this.objects.of(focus.client)) it.sendEnter(focus.object);
    });
  }

  get active(): Field | undefined {
    return this.lock.locked ? undefined : this.enabled;
  }

  private activate(field: Field | undefined): void {
    this.enabled = field;
    this.changed.emit();
  }

  private add(object: ZwpTextInputV3): void {
    let pending: FieldState = {};
    let pendingToggle: "enable" | "disable" | undefined;
    let commits = 0;
    const set = (change: FieldState): void => void (pending = { ...pending, ...change });
    this.objects.add(object).handle({
      enable: () => ([pendingToggle, pending] = ["enable", {}]),
      disable: () => (pendingToggle = "disable"),
      setSurroundingText: (text, cursor, anchor) =>
        set({ surrounding: [fitText(text, MAX_TEXT_BYTES), cursor >>> 0, anchor >>> 0] }),
      setTextChangeCause: (cause) => set({ cause }),
      setContentType: (hint, purpose) => set({ content: [hint, purpose] }),
      setCursorRectangle: (...area) => set({ caret: rectangle(...area) }),
      commit: () => {
        const { active, focus } = this;
        const [state, change, isActive] = [pending, pendingToggle, active?.object === object];
        [commits, pendingToggle, pending] = [
          (commits + 1) >>> 0,
          undefined,
          { ...pending, cause: undefined },
        ];
        if (focus?.client !== object.client || (active && !isActive)) return;
        if (change === "enable") this.activate({ object, surface: focus, state, commits });
        else if (active)
          this.activate(
            change === "disable" ? undefined : Object.assign(active, { state, commits }),
          );
      },
    });
    object.onDestroy(() => {
      if (this.enabled?.object === object) this.activate(undefined);
    });
    if (this.focus?.client === object.client && !this.lock.locked)
      object.sendEnter(this.focus.object);
  }
}
