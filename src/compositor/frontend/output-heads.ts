// Describes the heads to one client of wlr-output-management, and keeps that up to date.
import { OUTPUT_TRANSFORMS } from "../../seat/index.js";
import type { WlOutputTransform } from "../../wayland/protocols/wayland.server.js";
import {
  ZwlrOutputHeadV1AdaptiveSyncState,
  type ZwlrOutputHeadV1,
  type ZwlrOutputManagerV1,
  type ZwlrOutputModeV1,
} from "../../wayland/protocols/wlr-output-management-unstable-v1.server.js";
import type { DisplayMode } from "../display/contract.js";
import { modeOf, sameMode } from "../display/modes.js";
import type { Head } from "../render/output-manager.js";

const heads = new WeakMap<ZwlrOutputHeadV1, Head>();
const modes = new WeakMap<ZwlrOutputModeV1, { readonly head: Head; readonly mode: DisplayMode }>();

export const headOf = (object: ZwlrOutputHeadV1): Head | undefined => heads.get(object);

/** Returns the mode of an object, or undefined if it belongs to another head. */
export function modeOn(head: Head, object: ZwlrOutputModeV1): DisplayMode | undefined {
  const found = modes.get(object);
  return found?.head === head ? found.mode : undefined;
}

/** Returns a text that changes whenever anything that a client is told about the head does. */
export function fingerprintOf({ monitor, renderer }: Head): string {
  const { area, scale, transform } = renderer?.output ?? {};
  return JSON.stringify([modeOf(monitor), area, scale, transform]);
}

class HeadObject {
  private readonly modes = new Map<ZwlrOutputModeV1, DisplayMode>();
  private sent: string | undefined;

  constructor(
    private readonly object: ZwlrOutputHeadV1,
    private readonly head: Head,
  ) {
    heads.set(object, head);
    const { name, identity, millimetres, modes = [] } = head.monitor;
    const { make, model, serial } = identity ?? {};
    object.sendName(name);
    object.sendDescription(identity ? `${make} ${model} ${serial ?? "Unknown"} (${name})` : name);
    if (millimetres && millimetres.width > 0 && millimetres.height > 0)
      object.sendPhysicalSize(millimetres.width, millimetres.height);
    if (make !== undefined) object.sendMake(make);
    if (model !== undefined) object.sendModel(model);
    if (serial !== undefined) object.sendSerialNumber(serial);
    for (const mode of modes) this.addMode(mode);
  }

  update(): void {
    const { object, head } = this;
    if (!object.alive || this.sent === fingerprintOf(head)) return;
    this.sent = fingerprintOf(head);
    const mode = this.currentMode();
    const output = head.renderer?.output;
    object.sendEnabled(output ? 1 : 0);
    if (!output) return;
    if (mode.alive) object.sendCurrentMode(mode);
    object.sendPosition(output.area.x, output.area.y);
    object.sendTransform(OUTPUT_TRANSFORMS.indexOf(output.transform) as WlOutputTransform);
    object.sendScale(output.scale);
    object.sendAdaptiveSync(ZwlrOutputHeadV1AdaptiveSyncState.disabled);
  }

  finish(): void {
    this.finishModes();
    this.object.sendFinished();
  }

  /** A monitor without a list of modes has only its current one. */
  private currentMode(): ZwlrOutputModeV1 {
    const { monitor } = this.head;
    const current = modeOf(monitor);
    const [known] = [...this.modes].find(([, it]) => sameMode(it, current)) ?? [];
    if (known) return known;
    if (!monitor.modes) this.finishModes();
    return this.addMode(current);
  }

  private addMode(mode: DisplayMode): ZwlrOutputModeV1 {
    const object = this.object.sendMode();
    this.modes.set(object, mode);
    modes.set(object, { head: this.head, mode });
    object.sendSize(mode.width, mode.height);
    object.sendRefresh(Math.round(1000 * mode.refresh));
    if (mode.preferred === true) object.sendPreferred();
    return object;
  }

  private finishModes(): void {
    for (const object of this.modes.keys()) object.sendFinished();
    this.modes.clear();
  }
}

export class HeadList {
  private readonly objects = new Map<Head, HeadObject>();

  constructor(private readonly manager: ZwlrOutputManagerV1) {}

  /** Sends what has changed since the last call. */
  update(current: readonly Head[]): void {
    for (const [head, object] of this.objects)
      if (!current.includes(head) && this.objects.delete(head)) object.finish();
    for (const head of current) {
      const object = this.objects.get(head) ?? new HeadObject(this.manager.sendHead(), head);
      this.objects.set(head, object);
      object.update();
    }
  }
}
