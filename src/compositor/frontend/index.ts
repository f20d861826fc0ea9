// The list of the protocols that the compositor offers. Core ones are always there. The others are
// extensions, which can be filtered and turned off.
import type { Core } from "./core.js";
import { cursorShape } from "./cursor-shape.js";
import { dataControl } from "./data-control.js";
import { serveDataDevices } from "./data-device.js";
import { foreignToplevel } from "./foreign-toplevel.js";
import { fractionalScale } from "./fractional-scale.js";
import { idle } from "./idle.js";
import { inputMethod } from "./input-method.js";
import { linuxDmabuf } from "./linux-dmabuf.js";
import { outputManagement } from "./output-management.js";
import { outputPower } from "./output-power.js";
import { pointerConstraints } from "./pointer-constraints.js";
import { pointerGestures } from "./pointer-gestures.js";
import { presentationTime } from "./presentation-time.js";
import { primarySelection } from "./primary-selection.js";
import { relativePointer } from "./relative-pointer.js";
import { screencopy } from "./screencopy.js";
import { sessionLock } from "./session-lock.js";
import { singlePixelBuffer } from "./single-pixel-buffer.js";
import { shortcutsInhibit } from "./shortcuts-inhibit.js";
import { tablet } from "./tablet.js";
import { TextFields } from "./text-input.js";
import { viewporter } from "./viewporter.js";
import { virtualKeyboard } from "./virtual-keyboard.js";
import { virtualPointer } from "./virtual-pointer.js";
import { serveSurfaces } from "./wl-compositor.js";
import { serveOutputs } from "./wl-output.js";
import { serveSeat } from "./wl-seat.js";
import { serveShm } from "./wl-shm.js";
import { serveSubsurfaces } from "./wl-subcompositor.js";
import { xdgActivation } from "./xdg-activation.js";
import { serveXdgShell } from "./xdg-shell.js";

export function serveProtocols(core: Core): void {
  for (const serve of [
    serveSurfaces,
    serveSubsurfaces,
    serveShm,
    serveOutputs,
    serveSeat,
    serveDataDevices,
    serveXdgShell,
  ])
    serve(core);
  const fields = new TextFields(core);
  const builders = [
    viewporter,
    fractionalScale,
    singlePixelBuffer,
    linuxDmabuf,
    presentationTime,
    primarySelection,
    sessionLock,
    virtualKeyboard,
    virtualPointer,
    screencopy,
    pointerGestures,
    relativePointer,
    pointerConstraints,
    tablet,
    idle,
    foreignToplevel,
    cursorShape,
    xdgActivation,
    shortcutsInhibit,
    dataControl,
    outputPower,
    outputManagement,
  ];
  for (const extension of [
    ...builders.flatMap((build) => build(core)),
    fields.extension,
    inputMethod(core, fields),
  ])
    core.server.addExtension(extension);
}
