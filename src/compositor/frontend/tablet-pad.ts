// The pads of tablet-unstable-v2: buttons, rings, strips and mode groups.
import type { DeviceInfo, SeatEvent } from "../../events/index.js";
import { fitText } from "../../wayland/index.js";
import type {
  ZwpTabletPadGroupV2,
  ZwpTabletPadRingV2,
  ZwpTabletPadStripV2,
  ZwpTabletPadV2,
  ZwpTabletSeatV2,
  ZwpTabletV2,
} from "../../wayland/protocols/tablet-unstable-v2.server.js";
import type { Core } from "./core.js";
import type { Surface } from "../scene/surface.js";
import { nextSerial } from "../clients/serials.js";

const FINGER = 1;
const AXIS_MAX = 65_535;

interface Pad {
  readonly info: DeviceInfo;
  readonly object: ZwpTabletPadV2;
  readonly groups: { readonly object: ZwpTabletPadGroupV2; mode: number }[];
  readonly rings: Map<number, ZwpTabletPadRingV2>;
  readonly strips: Map<number, ZwpTabletPadStripV2>;
  readonly held: Set<number>;
  focus: Surface | undefined;
}

/** Manages the pads of one zwp_tablet_seat_v2, which follow the keyboard's focus. */
export class Pads {
  private readonly all = new Map<number, Pad>();

  constructor(
    private readonly core: Core,
    private readonly seat: ZwpTabletSeatV2,
    private readonly tablets: ReadonlyMap<number, ZwpTabletV2>,
  ) {}

  syncDevices(): void {
    const { devices } = this.core.input;
    for (const [id, { object }] of this.all)
      if (!devices.has(id) && this.all.delete(id)) object.sendRemoved();
    for (const info of devices.values())
      if (info.pad && !this.all.has(info.id)) this.add(info, info.pad);
    this.syncFocus();
  }

  syncFocus(): void {
    const { input, allowsInput } = this.core;
    if (!allowsInput(this.seat.client)) return;
    const { focus } = input.keyboard;
    for (const pad of this.all.values()) {
      const own = [...this.tablets].find(
        ([id]) => input.devices.get(id)?.group === pad.info.group,
      )?.[1];
      const tablet = own ?? [...this.tablets.values()][0];
      const wanted =
        tablet?.alive === true && focus?.client === this.seat.client ? focus : undefined;
      if (wanted === pad.focus) continue;
      for (const button of pad.held) pad.object.sendButton(input.now(), button, 0);
      pad.held.clear();
      if (pad.focus) pad.object.sendLeave(nextSerial(this.seat.client), pad.focus.object);
      pad.focus = wanted;
      if (!wanted || !tablet) continue;
      pad.object.sendEnter(nextSerial(this.seat.client), tablet, wanted.object);
      for (const { object, mode } of pad.groups)
        object.sendModeSwitch(input.now(), nextSerial(this.seat.client), mode);
    }
  }

  send(event: SeatEvent, time: number): void {
    const pad = this.all.get(event.device);
    if (!pad?.focus || !("modeGroup" in event)) return;
    const group = pad.groups[event.modeGroup];
    if (group && group.mode !== event.mode)
      group.object.sendModeSwitch(time, nextSerial(this.seat.client), (group.mode = event.mode));
    if (event.type === "pad-button" && pad.held.has(event.number) !== event.pressed) {
      pad.held[event.pressed ? "add" : "delete"](event.number);
      pad.object.sendButton(time, event.number, event.pressed ? 1 : 0);
    }
    if (!("position" in event)) return;
    const control = (event.type === "pad-ring" ? pad.rings : pad.strips).get(event.number);
    if (!control) return;
    if (event.source === "finger") control.sendSource(FINGER);
    if (event.position < 0) control.sendStop();
    else if ("sendAngle" in control) control.sendAngle(event.position);
    else control.sendPosition(Math.round(AXIS_MAX * event.position));
    control.sendFrame(time);
  }

  private add(info: DeviceInfo, { buttons, modeGroups }: NonNullable<DeviceInfo["pad"]>): void {
    const object = this.seat.sendPadAdded();
    const pad: Pad = {
      info,
      object,
      groups: [],
      rings: new Map(),
      strips: new Map(),
      held: new Set(),
      focus: undefined,
    };
    this.all.set(info.id, pad);
    if (info.node !== null) object.sendPath(fitText(info.node));
    object.sendButtons(buttons);
    for (const given of modeGroups) {
      const group = object.sendGroup();
      pad.groups.push({ object: group, mode: 0 });
      group.sendButtons(Uint32Array.from(given.buttons));
      for (const number of given.rings) pad.rings.set(number, group.sendRing());
      for (const number of given.strips) pad.strips.set(number, group.sendStrip());
      if (given.modes > 1) group.sendModes(given.modes);
      group.sendDone();
    }
    object.sendDone();
  }
}
