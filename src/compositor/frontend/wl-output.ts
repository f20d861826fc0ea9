// wl_output, and xdg-output-unstable-v1, which adds the logical geometry.
import { OUTPUT_TRANSFORMS } from "../../seat/index.js";
import {
  WlOutput,
  WlOutputMode,
  WlOutputSubpixel,
  type WlOutputTransform,
} from "../../wayland/protocols/wayland.server.js";
import {
  ZxdgOutputManagerV1,
  type ZxdgOutputV1,
} from "../../wayland/protocols/xdg-output-unstable-v1.server.js";
import type { Client } from "../../wayland/index.js";
import { ResourceList } from "../clients/resource-list.js";
import type { Core } from "./core.js";
import type { Output } from "../scene/output.js";
import { minus, type Point } from "../util/geometry.js";

/** From this version on, wl_output.done replaces zxdg_output_v1.done. */
const SHARED_DONE_SINCE = 3;

const bound = new WeakMap<
  WlOutput,
  { readonly output: Output; readonly extended: ResourceList<ZxdgOutputV1> }
>();

/** Returns the output of a wl_output, or undefined if it has been removed. */
export function outputOf(object: WlOutput | null): Output | undefined {
  const output = object ? bound.get(object)?.output : undefined;
  return output?.present === true ? output : undefined;
}

const positionFor = ({ xwayland }: Core, client: Client, { area }: Output): Point =>
  xwayland?.owns(client) ? minus(area, xwayland.rootOrigin) : area;

function sendGeometry(core: Core, object: WlOutput, output: Output): void {
  const { millimetres, mode, name, refresh, scale, transform } = output;
  const { x, y } = positionFor(core, object.client, output);
  const wireTransform = OUTPUT_TRANSFORMS.indexOf(transform) as WlOutputTransform;
  object.sendGeometry(
    x,
    y,
    millimetres.width,
    millimetres.height,
    WlOutputSubpixel.unknown,
    "tsinput",
    name,
    wireTransform,
  );
  object.sendMode(
    WlOutputMode.current | WlOutputMode.preferred,
    mode.width,
    mode.height,
    Math.round(1000 * refresh),
  );
  object.sendScale(Math.ceil(scale));
}

function sendLogicalGeometry(core: Core, object: ZxdgOutputV1, output: Output): void {
  const { x, y } = positionFor(core, object.client, output);
  object.sendLogicalPosition(x, y);
  object.sendLogicalSize(output.area.width, output.area.height);
}

function addOutputGlobal(core: Core, output: Output): void {
  const { server, scene, outputs } = core;
  const extended = new ResourceList<ZxdgOutputV1>();
  const bind = (object: WlOutput): void => {
    bound.set(output.objects.add(object), { output, extended });
    sendGeometry(core, object, output);
    object.sendName(output.name);
    object.sendDescription(output.name);
    object.sendDone();
    for (const surface of scene.surfacesOn(output))
      if (surface.client === object.client) surface.object.sendEnter(object);
    outputs.bound.emit(object);
  };
  output.removed.on(server.addGlobal(WlOutput, { version: 4, bind }));
  output.removed.on(() => [output.objects, extended].forEach((it) => it.retire()));
  output.changed.on(() => {
    for (const it of extended) {
      sendLogicalGeometry(core, it, output);
      if (it.version < SHARED_DONE_SINCE) it.sendDone();
    }
    for (const it of output.objects) {
      sendGeometry(core, it, output);
      it.sendDone();
    }
  });
}

function getXdgOutput(core: Core, object: ZxdgOutputV1, plain: WlOutput): void {
  const { output, extended } = bound.get(plain) ?? {};
  if (!output || !extended) return;
  sendLogicalGeometry(core, extended.add(object), output);
  object.sendName(output.name);
  object.sendDescription(output.name);
  (object.version < SHARED_DONE_SINCE ? object : plain).sendDone();
}

export function serveOutputs(core: Core): void {
  core.server.addGlobal(ZxdgOutputManagerV1, {
    version: 3,
    bind: (it) => it.handle({ getXdgOutput: (object, plain) => getXdgOutput(core, object, plain) }),
  });
  core.outputs.added.on((output) => addOutputGlobal(core, output));
}
