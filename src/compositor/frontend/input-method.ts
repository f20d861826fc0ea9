// input-method-unstable-v2, through which an input method edits the focused text field.
import { fitText, ProtocolError, type Extension } from "../../wayland/index.js";
import {
  ZwpInputMethodManagerV2,
  ZwpInputMethodV2Error,
  type ZwpInputMethodKeyboardGrabV2,
  type ZwpInputMethodV2,
  type ZwpInputPopupSurfaceV2,
} from "../../wayland/protocols/input-method-unstable-v2.server.js";
import type {
  ZwpTextInputV3ChangeCause,
  ZwpTextInputV3ContentPurpose,
} from "../../wayland/protocols/text-input-unstable-v3.server.js";
import { paced } from "../clients/pacing.js";
import { offer, type Core } from "./core.js";
import { clamp, ORIGIN, plus, rectangleAt, type Point, type Rectangle } from "../util/geometry.js";
import { surfaceOf, type Surface } from "../scene/surface.js";
import { MAX_TEXT_BYTES, type Field, type TextFields } from "./text-input.js";
import { chargeWhileAlive } from "../clients/limits.js";

interface Edit {
  text?: string;
  preedit?: [text: string, begin: number, end: number];
  deletion?: [before: number, after: number];
}

/** Shows the input method's list of candidates below the caret, or above it if there is no room. */
function showPopup(
  { scene }: Core,
  fields: TextFields,
  method: ZwpInputMethodV2,
  object: ZwpInputPopupSurfaceV2,
  surface: Surface,
): void {
  const caret = (): Rectangle | undefined => {
    const { active } = fields;
    const place = scene.locate(active?.surface);
    return (
      place &&
      (active?.state.caret
        ? rectangleAt(plus(place, active.state.caret), active.state.caret)
        : place)
    );
  };
  const view = {
    surface,
    get origin(): Point {
      const at = caret();
      const area = at && scene.outputAt(at)?.area;
      if (!at || !area) return ORIGIN;
      const fitsBelow = at.y + at.height + surface.height <= area.y + area.height;
      return {
        x: clamp(at.x, area.x, area.x + area.width - surface.width),
        y: fitsBelow ? at.y + at.height : at.y - surface.height,
      };
    },
  };
  const update = (): void => {
    const at = object.alive && method.alive ? caret() : undefined;
    scene.show(view, at && "overlay-popups");
    if (at && !object.client.congested)
      object.sendTextInputRectangle(
        at.x - view.origin.x,
        at.y - view.origin.y,
        at.width,
        at.height,
      );
  };
  const stops = [fields.changed.on(update), method.onDestroy(update)];
  object.onDestroy(() => {
    for (const stop of stops) stop();
    surface.role = undefined;
    update();
  });
  update();
}

function grabKeyboard(
  { input, inputMethods }: Core,
  method: ZwpInputMethodV2,
  grab: ZwpInputMethodKeyboardGrabV2,
): void {
  if (inputMethods.has(method.client)) return;
  inputMethods.add(method.client);
  const end = (): void => {
    for (const stop of stops) stop();
    inputMethods.delete(method.client);
    input.keyboard.setGrab(undefined, input.now());
  };
  const stops = [grab.onDestroy(end), method.onDestroy(end)];
  input.keyboard.setGrab(grab, input.now());
}

function serve(core: Core, fields: TextFields, method: ZwpInputMethodV2): void {
  let sentField: Field | undefined;
  let edit: Edit = {};
  const sendState = paced(method, core.guard, () => {
    const { active } = fields;
    if (!active && !sentField) return;
    if (active !== sentField) {
      edit = {};
      if (active) method.sendActivate();
      else method.sendDeactivate();
    }
    sentField = active;
    const { surrounding, cause, content } = active?.state ?? {};
    if (surrounding) method.sendSurroundingText(...surrounding);
    if (cause !== undefined) method.sendTextChangeCause(cause as ZwpTextInputV3ChangeCause);
    if (content) method.sendContentType(content[0], content[1] as ZwpTextInputV3ContentPurpose);
    method.sendDone();
  });
  method.onDestroy(fields.changed.on(sendState));
  method.handle({
    commitString: (text) => (edit.text = fitText(text, MAX_TEXT_BYTES)),
    setPreeditString: (text, begin, end) =>
      (edit.preedit = [fitText(text, MAX_TEXT_BYTES), begin, end]),
    deleteSurroundingText: (before, after) => (edit.deletion = [before, after]),
    commit() {
      const { active } = fields;
      const { text, preedit, deletion } = edit;
      edit = {};
      if (!active || active !== sentField) return;
      if (preedit) active.object.sendPreeditString(...preedit);
      if (text !== undefined) active.object.sendCommitString(text);
      if (deletion) active.object.sendDeleteSurroundingText(...deletion);
      active.object.sendDone(active.commits);
    },
    getInputPopupSurface(popup, given) {
      const surface = surfaceOf(given);
      if (!surface.assignRole("input popup", {}))
        throw new ProtocolError(
          method,
          ZwpInputMethodV2Error.role,
          "the surface has a role already",
        );
      chargeWhileAlive(popup, "windows, popups and layer surfaces");
      showPopup(core, fields, method, popup, surface);
    },
    grabKeyboard: (grab) => grabKeyboard(core, method, grab),
  });
  sendState();
}

export function inputMethod(core: Core, fields: TextFields): Extension {
  let current: ZwpInputMethodV2 | undefined;
  return offer(ZwpInputMethodManagerV2, 1, (manager) =>
    manager.handle({
      getInputMethod: (_seat, method) =>
        current?.alive === true
          ? method.sendUnavailable()
          : serve(core, fields, (current = method)),
    }),
  );
}
