// wl_output, and xdg-output, which adds to it.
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
import { ResourceList } from "../clients/resource-list.js";
import type { Core } from "./core.js";
import type { Output } from "../scene/output.js";

/** From this version on, wl_output's `done` stands for xdg-output's. */
const SHARED_DONE_SINCE = 3;

const bound = new WeakMap<
  WlOutput,
  { readonly output: Output; readonly extended: ResourceList<ZxdgOutputV1> }
>();

/** Undefined for one that has gone. */
export function outputOf(object: WlOutput | null): Output | undefined {
  const output = object ? bound.get(object)?.output : undefined;
  return output?.present === true ? output : undefined;
}

function describe(
  object: WlOutput,
  { area, millimetres, mode, name, refresh, scale, transform }: Output,
): void {
  const turn = OUTPUT_TRANSFORMS.indexOf(transform) as WlOutputTransform;
  object.sendGeometry(
    area.x,
    area.y,
    millimetres.width,
    millimetres.height,
    WlOutputSubpixel.unknown,
    "tsinput",
    name,
    turn,
  );
  object.sendMode(
    WlOutputMode.current | WlOutputMode.preferred,
    mode.width,
    mode.height,
    Math.round(1000 * refresh),
  );
  object.sendScale(Math.ceil(scale));
}

function describeArea(object: ZxdgOutputV1, { area }: Output): void {
  object.sendLogicalPosition(area.x, area.y);
  object.sendLogicalSize(area.width, area.height);
}

function publish({ server, scene, outputs }: Core, output: Output): void {
  const extended = new ResourceList<ZxdgOutputV1>();
  const bind = (object: WlOutput): void => {
    bound.set(output.objects.add(object), { output, extended });
    describe(object, output);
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
      describeArea(it, output);
      if (it.version < SHARED_DONE_SINCE) it.sendDone();
    }
    for (const it of output.objects) {
      describe(it, output);
      it.sendDone();
    }
  });
}

function getXdgOutput(object: ZxdgOutputV1, plain: WlOutput): void {
  const { output, extended } = bound.get(plain) ?? {};
  if (!output || !extended) return;
  describeArea(extended.add(object), output);
  object.sendName(output.name);
  object.sendDescription(output.name);
  (object.version < SHARED_DONE_SINCE ? object : plain).sendDone();
}

export function serveOutputs(core: Core): void {
  core.server.addGlobal(ZxdgOutputManagerV1, {
    version: 3,
    bind: (it) => it.handle({ getXdgOutput }),
  });
  core.outputs.added.on((output) => publish(core, output));
}
