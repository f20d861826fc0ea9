// The input messages of tsinput_v1 as built events. service/encode.ts is the way there.
import { Placement, turnedWith } from "../../devices/index.js";
import {
  changedAxes,
  TABLET_VALUES,
  type EventBuilder,
  type InputSink,
  type PadSource,
  type ScrollAxis,
  type SwitchName,
  type TabletAxes,
  type TabletTool,
} from "../../events/index.js";
import { int32sOf, joinWords } from "../../wayland/index.js";
import {
  TsinputDeviceV1AxisState as AxisState,
  type TsinputDeviceV1Events,
} from "../../wayland/protocols/tsinput-v1.client.js";

type Four = [number, number, number, number];

const SOURCES = ["wheel", "finger", "continuous"] as const;
const scratch = new Float64Array(TABLET_VALUES.length);
const scratchBytes = new Uint8Array(scratch.buffer);

/** The first `count`. Any that are missing are zero. */
export function doubles(bytes: Uint8Array, count: number): number[] {
  if (bytes.length !== 8 * count) scratch.fill(0);
  scratchBytes.set(
    bytes.length > scratchBytes.length ? bytes.subarray(0, scratchBytes.length) : bytes,
  );
  const values: number[] = [];
  for (let index = 0; index < count; index++) values.push(scratch[index] as number);
  return values;
}

const four = (bytes: Uint8Array): Four => doubles(bytes, 4) as Four;
const one = (bytes: Uint8Array): number => doubles(bytes, 1)[0] ?? 0;
const padSource = (byFinger: number): PadSource => (byFinger ? "finger" : "unknown");
const scrollAxis = (state: number, value: number, v120: number): ScrollAxis | null =>
  state === AxisState.absent ? null : { value, v120, stop: state === AxisState.stopped };

export interface DecodeSource {
  readonly id: number;
  readonly output: string | null;
  /** Notes an event's time, and returns it. */
  at(time: number): number;
}

export function decoder<E>(
  source: DecodeSource,
  sink: InputSink<E>,
  b: EventBuilder<E>,
): TsinputDeviceV1Events {
  const { id } = source;
  const placement = new Placement(sink);
  let tool: TabletTool = {
    type: "unknown",
    serial: 0,
    toolId: 0,
    name: null,
    features: [],
    buttons: [],
  };
  const t = (hi: number, lo: number): number => source.at(joinWords(hi, lo));
  const send = (event: E): void => sink.handleEvent(event);

  function position(bytes: Uint8Array): Four {
    const [x, y, xMm, yMm] = four(bytes);
    placement.place(source.output, x, y);
    return [placement.x, placement.y, xMm, yMm];
  }

  function axes(changed: number, bytes: Uint8Array): TabletAxes {
    const values = doubles(bytes, TABLET_VALUES.length);
    const own = Object.fromEntries(
      TABLET_VALUES.map((name, index) => [name, values[index]]),
    ) as unknown as TabletAxes;
    const screen = placement.place(source.output, own.x, own.y);
    const placed = { ...own, x: placement.x, y: placement.y, changed: changedAxes(changed) };
    return screen ? turnedWith(screen.toScene, placed) : placed;
  }

  return {
    key: (hi, lo, code, pressed, count) => send(b.key(id, t(hi, lo), code, pressed !== 0, count)),
    pointerMotion: (hi, lo, values) => send(b.pointerMotion(id, t(hi, lo), ...four(values))),
    pointerMotionAbsolute: (hi, lo, values) =>
      send(b.pointerMotionAbsolute(id, t(hi, lo), ...position(values))),
    pointerButton: (hi, lo, code, pressed, count) =>
      send(b.pointerButton(id, t(hi, lo), code, pressed !== 0, count)),
    scroll(hi, lo, kind, vertical, horizontal, values) {
      const [v, v120, h, h120] = four(values);
      send(
        b.scroll(
          id,
          t(hi, lo),
          SOURCES[kind] ?? "continuous",
          scrollAxis(vertical, v, v120),
          scrollAxis(horizontal, h, h120),
        ),
      );
    },
    touchDown: (hi, lo, slot, seatSlot, values) =>
      send(b.touchDown(id, t(hi, lo), slot, seatSlot, ...position(values))),
    touchMotion: (hi, lo, slot, seatSlot, values) =>
      send(b.touchMotion(id, t(hi, lo), slot, seatSlot, ...position(values))),
    touchUp: (hi, lo, slot, seatSlot) => send(b.touchUp(id, t(hi, lo), slot, seatSlot)),
    touchCancel: (hi, lo, slot, seatSlot) => send(b.touchCancel(id, t(hi, lo), slot, seatSlot)),
    touchFrame: (hi, lo) => send(b.touchFrame(id, t(hi, lo))),
    swipeBegin: (hi, lo, fingers) => send(b.swipeBegin(id, t(hi, lo), fingers)),
    swipeUpdate: (hi, lo, fingers, values) =>
      send(b.swipeUpdate(id, t(hi, lo), fingers, ...four(values))),
    swipeEnd: (hi, lo, fingers, cancelled) =>
      send(b.swipeEnd(id, t(hi, lo), fingers, cancelled !== 0)),
    pinchBegin: (hi, lo, fingers) => send(b.pinchBegin(id, t(hi, lo), fingers)),
    pinchUpdate: (hi, lo, fingers, values) =>
      send(
        b.pinchUpdate(id, t(hi, lo), fingers, ...(doubles(values, 6) as [...Four, number, number])),
      ),
    pinchEnd: (hi, lo, fingers, cancelled) =>
      send(b.pinchEnd(id, t(hi, lo), fingers, cancelled !== 0)),
    holdBegin: (hi, lo, fingers) => send(b.holdBegin(id, t(hi, lo), fingers)),
    holdEnd: (hi, lo, fingers, cancelled) =>
      send(b.holdEnd(id, t(hi, lo), fingers, cancelled !== 0)),
    tool(type, serialHi, serialLo, idHi, idLo, name, features, buttons) {
      tool = {
        type: type as TabletTool["type"],
        serial: joinWords(serialHi, serialLo),
        toolId: joinWords(idHi, idLo),
        name,
        features: features.split(",").filter(Boolean) as TabletTool["features"],
        buttons: int32sOf(buttons),
      };
    },
    tabletProximity: (hi, lo, near, changed, values) =>
      send(b.tabletProximity(id, t(hi, lo), tool, axes(changed, values), near !== 0)),
    tabletAxis: (hi, lo, changed, values) =>
      send(b.tabletAxis(id, t(hi, lo), tool, axes(changed, values))),
    tabletTip: (hi, lo, down, changed, values) =>
      send(b.tabletTip(id, t(hi, lo), tool, axes(changed, values), down !== 0)),
    tabletButton: (hi, lo, code, pressed, count) =>
      send(b.tabletButton(id, t(hi, lo), tool, code, pressed !== 0, count)),
    padButton: (hi, lo, number, group, mode, pressed, toggles) =>
      send(b.padButton(id, t(hi, lo), number, group, mode, pressed !== 0, toggles !== 0)),
    padRing: (hi, lo, number, group, mode, byFinger, values) =>
      send(b.padRing(id, t(hi, lo), number, group, mode, one(values), padSource(byFinger))),
    padStrip: (hi, lo, number, group, mode, byFinger, values) =>
      send(b.padStrip(id, t(hi, lo), number, group, mode, one(values), padSource(byFinger))),
    padDial: (hi, lo, number, group, mode, values) =>
      send(b.padDial(id, t(hi, lo), number, group, mode, one(values))),
    padKey: (hi, lo, code, pressed) => send(b.padKey(id, t(hi, lo), code, pressed !== 0)),
    switchToggle: (hi, lo, name, on) =>
      send(b.switchToggle(id, t(hi, lo), name as SwitchName, on !== 0)),
  };
}
