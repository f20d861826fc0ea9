// tablet-unstable-v2: tablets and their tools. Over a client without this protocol, a tool acts as
// a mouse.
import type { DeviceInfo, TabletAxes, TabletTool } from "../../events/index.js";
import { fitText, splitWords, type Extension } from "../../wayland/index.js";
import {
  ZwpTabletManagerV2,
  ZwpTabletToolV2Capability,
  ZwpTabletToolV2Type,
  type ZwpTabletSeatV2,
  type ZwpTabletToolV2,
  type ZwpTabletV2,
} from "../../wayland/protocols/tablet-unstable-v2.server.js";
import { ResourceList } from "../clients/resource-list.js";
import { offer, type Core } from "./core.js";
import { bounded, minus, ORIGIN, type Point } from "../util/geometry.js";
import { cursorAt, type CursorImage } from "../input/cursor-image.js";
import type { Grab } from "../input/grab.js";
import type { ToolEvent } from "../input/router.js";
import type { Placement } from "../scene/view.js";
import type { Surface } from "../scene/surface.js";
import { Pads } from "./tablet-pad.js";
import { cursorSurface } from "./wl-seat.js";
import { nextInputSerial, nextSerial } from "../clients/serials.js";

const AXIS_MAX = 65_535;
const TIP = -1;

const isIn = <T extends object>(table: T, name: string): name is keyof T & string =>
  Object.hasOwn(table, name);

const isPress = (event: ToolEvent): boolean =>
  event.type === "tablet-tip" ? event.down : event.type === "tablet-button" && event.pressed;

const cursorSetters = new WeakMap<ZwpTabletToolV2, (image: CursorImage) => void>();

/** Sets a tool's cursor, if the tool is over the object's client. */
export const setToolCursor = (object: ZwpTabletToolV2, image: CursorImage): void =>
  cursorSetters.get(object)?.(image);

/** Holds the state of a tool that is in proximity. */
class Tool {
  focus: Surface | undefined;
  objects: ZwpTabletToolV2[] = [];
  /**
   * These are the buttons and the tip that are down. While any is, the tool keeps its focus, or
   * stays a mouse.
   */
  readonly held = new Set<number>();
  /** These are the serials of the presses that its focus has been sent, and that are still down. */
  readonly pressSerials = new Map<number, number>();
  /** While it has a grab it has no focus, and no client gets its events. */
  grab: Grab | undefined;
  at = ORIGIN;
  image: CursorImage;

  /** Notes the press or release in `event`, if there is one. */
  track(event: ToolEvent, serial?: number): void {
    if (event.type !== "tablet-tip" && event.type !== "tablet-button") return;
    const code = event.type === "tablet-tip" ? TIP : event.code;
    this.held[isPress(event) ? "add" : "delete"](code);
    if (isPress(event) && serial !== undefined) this.pressSerials.set(code, serial);
    else this.pressSerials.delete(code);
  }

  endGrab(how: "drop" | "cancel"): void {
    const { grab } = this;
    this.grab = undefined;
    grab?.[how]();
  }
}

function sendAxes(
  object: ZwpTabletToolV2,
  { features }: TabletTool,
  axes: TabletAxes,
  local: Point,
  all: boolean,
): void {
  const sends = (feature: TabletTool["features"][number]): boolean =>
    features.includes(feature) && (all || axes.changed.some((it) => it.startsWith(feature)));
  const toFixedRange = (value: number, least = 0): number =>
    Math.round(AXIS_MAX * Math.max(least, Math.min(value, 1)));
  object.sendMotion(local.x, local.y);
  if (sends("pressure")) object.sendPressure(toFixedRange(axes.pressure));
  if (sends("distance")) object.sendDistance(toFixedRange(axes.distance));
  if (sends("tilt")) object.sendTilt(axes.tiltX, axes.tiltY);
  if (sends("rotation")) object.sendRotation(axes.rotation);
  if (sends("slider")) object.sendSlider(toFixedRange(axes.slider, -1) | 0);
  if (axes.wheel !== 0) object.sendWheel(axes.wheel, axes.wheelClicks | 0);
}

/** Tracks the tablets and tools that one zwp_tablet_seat_v2 has been sent. */
class TabletSeat {
  readonly tablets = new Map<number, ZwpTabletV2>();
  readonly pads: Pads;
  private readonly tools = new Map<
    string,
    { readonly object: ZwpTabletToolV2; readonly device: number | undefined }
  >();

  constructor(
    private readonly core: Core,
    private readonly object: ZwpTabletSeatV2,
  ) {
    this.pads = new Pads(core, object, this.tablets);
  }

  syncDevices(): void {
    const { devices } = this.core.input;
    for (const [name, { object, device }] of this.tools)
      if (device !== undefined && !devices.has(device) && this.tools.delete(name))
        object.sendRemoved();
    for (const [id, tablet] of this.tablets)
      if (!devices.has(id) && this.tablets.delete(id)) tablet.sendRemoved();
    for (const info of devices.values())
      if (info.capabilities.includes("tablet-tool") && !this.tablets.has(info.id))
        this.addTablet(info);
    this.pads.syncDevices();
  }

  /**
   * Returns the tool's object. A tool is announced only when it first comes over this client, so
   * that no client learns of a pen at the lock screen.
   */
  toolFor(tool: TabletTool, device: number): ZwpTabletToolV2 {
    // Without a serial number, it cannot be recognised on another tablet.
    const own = tool.serial === 0 ? device : undefined;
    const name = [tool.type, tool.serial, tool.toolId, own].join();
    const known = this.tools.get(name);
    if (known) return known.object;
    const object = this.object.sendToolAdded();
    this.tools.set(name, { object, device: own });
    object.sendType(
      isIn(ZwpTabletToolV2Type, tool.type)
        ? ZwpTabletToolV2Type[tool.type]
        : ZwpTabletToolV2Type.mouse,
    );
    if (tool.serial !== 0) object.sendHardwareSerial(...splitWords(tool.serial));
    if (tool.toolId !== 0) object.sendHardwareIdWacom(...splitWords(tool.toolId));
    for (const feature of tool.features)
      if (isIn(ZwpTabletToolV2Capability, feature))
        object.sendCapability(ZwpTabletToolV2Capability[feature]);
    object.sendDone();
    return object;
  }

  private addTablet({ id, name, vendor, product, node }: DeviceInfo): void {
    const tablet = this.object.sendTabletAdded();
    this.tablets.set(id, tablet);
    tablet.sendName(fitText(name));
    tablet.sendId(vendor, product);
    if (node !== null) tablet.sendPath(fitText(node));
    tablet.sendDone();
  }
}

export function tablet(core: Core): Extension {
  const { input, scene, allowsInput } = core;
  const objects = new ResourceList<ZwpTabletSeatV2>(allowsInput);
  const seats = new WeakMap<ZwpTabletSeatV2, TabletSeat>();
  const seatsOf = (all: Iterable<ZwpTabletSeatV2>): TabletSeat[] =>
    [...all].flatMap((it) => seats.get(it) ?? []);
  const tools = new Map<number, Tool>();

  function showCursor({ image, at }: Tool): void {
    scene.moveCursor(cursorAt(at, image));
  }

  function leave(tool: Tool, time: number): void {
    for (const it of tool.objects.filter(({ client }) => allowsInput(client))) {
      for (const code of tool.held) {
        if (code === TIP) it.sendUp();
        else it.sendButton(nextSerial(it.client), code, 0);
      }
      it.sendProximityOut();
      it.sendFrame(time);
    }
    if (tool.focus) scene.moveCursor(undefined);
    tool.pressSerials.clear();
    Object.assign(tool, { focus: undefined, objects: [], image: undefined });
  }

  function enter(tool: Tool, event: ToolEvent, surface: Surface): void {
    tool.focus = surface;
    for (const seat of seatsOf(objects.of(surface.client))) {
      const [object, on] = [seat.toolFor(event.tool, event.device), seat.tablets.get(event.device)];
      if (!on?.alive) continue;
      tool.objects.push(object);
      object.sendProximityIn(nextSerial(object.client), on, surface.object);
      cursorSetters.set(object, (image) => {
        if (!tool.objects.includes(object)) return;
        tool.image = image;
        showCursor(tool);
      });
      object.handle({
        setCursor(_serial, image, x, y) {
          const shown = cursorSurface(object, image);
          const hotspot = { x: bounded(x), y: bounded(y) };
          setToolCursor(object, shown ? { surface: shown, hotspot } : null);
        },
      });
    }
  }

  function targetOf(tool: Tool, event: ToolEvent): Placement | undefined {
    if (event.type === "tablet-proximity" && !event.inProximity) return undefined;
    if (tool.held.size > 0 || event.type === "tablet-button") return scene.locate(tool.focus);
    const under = scene.at(event.axes);
    return objects.of(under?.surface.client).length > 0 ? under : undefined;
  }

  /** Gives an event to the tool's grab, which ends with the last release. */
  function continueGrab(tool: Tool, event: ToolEvent, time: number): void {
    tool.track(event);
    if (event.type === "tablet-proximity") {
      tools.delete(event.device);
      return tool.endGrab("cancel");
    }
    tool.grab?.move(tool.at, time);
    if (tool.held.size === 0) tool.endGrab("drop");
    showCursor(tool);
  }

  input.grabSources.push({
    get isGrabbed() {
      return [...tools.values()].some((it) => it.grab);
    },
    beginGrab(root, serial, make, time) {
      const tool = [...tools.values()].find(
        (it) => it.focus?.root === root && [...it.pressSerials.values()].includes(serial),
      );
      if (!tool) return false;
      leave(tool, time);
      tool.grab = make(tool.at);
      tool.grab.move(tool.at, time);
      showCursor(tool);
      return true;
    },
    cancelGrabs: () => tools.forEach((it) => it.endGrab("cancel")),
  });
  input.sendToolEvent = (event, time) => {
    const tool = tools.get(event.device) ?? new Tool();
    tools.set(event.device, tool);
    if ("axes" in event) tool.at = { x: event.axes.x, y: event.axes.y };
    if (core.lock.locked) tool.endGrab("cancel");
    if (tool.grab) {
      continueGrab(tool, event, time);
      return true;
    }
    const target = targetOf(tool, event);
    const [isNew, hadFocus] = [target?.surface !== tool.focus, tool.focus !== undefined];
    if (isNew) leave(tool, time);
    if (isNew && target) enter(tool, event, target.surface);
    if (event.type === "tablet-proximity" && !event.inProximity) tools.delete(event.device);
    const hasSerial = event.type === "tablet-button" || isPress(event);
    const serial = target && hasSerial ? nextInputSerial(target.surface.client) : undefined;
    tool.track(event, serial);
    if (!target) return hadFocus && event.type === "tablet-proximity";
    if (event.type === "tablet-axis" && !isNew && target.surface.client.congested) return true;
    for (const it of tool.objects) {
      if (event.type === "tablet-button")
        it.sendButton(serial ?? 0, event.code, event.pressed ? 1 : 0);
      else sendAxes(it, event.tool, event.axes, minus(event.axes, target), isNew);
      if (event.type === "tablet-tip" && event.down) it.sendDown(serial ?? 0);
      if (event.type === "tablet-tip" && !event.down) it.sendUp();
      it.sendFrame(time);
    }
    if (isPress(event)) input.press(target);
    showCursor(tool);
    return true;
  };
  scene.arranged.on(() => {
    for (const tool of tools.values())
      if (tool.focus && !scene.locate(tool.focus)) leave(tool, input.now());
  });
  input.devicesChanged.on(() => seatsOf(objects).forEach((it) => it.syncDevices()));
  input.keyboard.focusChanged.on(() => seatsOf(objects).forEach((it) => it.pads.syncFocus()));
  input.events.on((event, time) => {
    if (event.type.startsWith("pad-"))
      for (const it of seatsOf(objects.of(input.keyboard.focus?.client))) it.pads.send(event, time);
  });

  return offer(ZwpTabletManagerV2, 1, (manager) =>
    manager.handle({
      getTabletSeat(object) {
        const seat = new TabletSeat(core, objects.add(object));
        seats.set(object, seat);
        seat.syncDevices();
      },
    }),
  );
}
