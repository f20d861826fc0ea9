// Decodes the input events of tsinput_device_v1 (protocols/tsinput-v1.xml) into calls to a builder.
// src/service/encode.ts does the reverse.
import { PositionMapper, transformAxes } from "../../devices/index.js";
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

/** Reads the first `count` doubles of an array argument. Any that are missing are zero. */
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
  /** Advances the platform's clock to an event's time, and returns that time. */
  advanceClock(time: number): number;
}

/** Returns the listener that sends one device's events to `sink`. */
export function decoder<E>(
  source: DecodeSource,
  sink: InputSink<E>,
  build: EventBuilder<E>,
): TsinputDeviceV1Events {
  const { id } = source;
  const mapper = new PositionMapper(sink);
  let tool: TabletTool = {
    type: "unknown",
    serial: 0,
    toolId: 0,
    name: null,
    features: [],
    buttons: [],
  };
  const time = (hi: number, lo: number): number => source.advanceClock(joinWords(hi, lo));
  const send = (event: E): void => sink.handleEvent(event);

  function position(bytes: Uint8Array): Four {
    const [x, y, xMm, yMm] = four(bytes);
    mapper.map(source.output, x, y);
    return [mapper.x, mapper.y, xMm, yMm];
  }

  function axes(changed: number, bytes: Uint8Array): TabletAxes {
    const values = doubles(bytes, TABLET_VALUES.length);
    const raw = Object.fromEntries(
      TABLET_VALUES.map((name, index) => [name, values[index]]),
    ) as unknown as TabletAxes;
    const outputInfo = mapper.map(source.output, raw.x, raw.y);
    const placed = { ...raw, x: mapper.x, y: mapper.y, changed: changedAxes(changed) };
    return outputInfo ? transformAxes(outputInfo.toScene, placed) : placed;
  }

  return {
    key: (hi, lo, code, pressed, count) =>
      send(build.key(id, time(hi, lo), code, pressed !== 0, count)),
    pointerMotion: (hi, lo, values) => send(build.pointerMotion(id, time(hi, lo), ...four(values))),
    pointerMotionAbsolute: (hi, lo, values) =>
      send(build.pointerMotionAbsolute(id, time(hi, lo), ...position(values))),
    pointerButton: (hi, lo, code, pressed, count) =>
      send(build.pointerButton(id, time(hi, lo), code, pressed !== 0, count)),
    scroll(hi, lo, kind, vertical, horizontal, values) {
      const [valueY, v120Y, valueX, v120X] = four(values);
      const y = scrollAxis(vertical, valueY, v120Y);
      const x = scrollAxis(horizontal, valueX, v120X);
      send(build.scroll(id, time(hi, lo), SOURCES[kind] ?? "continuous", y, x));
    },
    touchDown: (hi, lo, slot, seatSlot, values) =>
      send(build.touchDown(id, time(hi, lo), slot, seatSlot, ...position(values))),
    touchMotion: (hi, lo, slot, seatSlot, values) =>
      send(build.touchMotion(id, time(hi, lo), slot, seatSlot, ...position(values))),
    touchUp: (hi, lo, slot, seatSlot) => send(build.touchUp(id, time(hi, lo), slot, seatSlot)),
    touchCancel: (hi, lo, slot, seatSlot) =>
      send(build.touchCancel(id, time(hi, lo), slot, seatSlot)),
    touchFrame: (hi, lo) => send(build.touchFrame(id, time(hi, lo))),
    swipeBegin: (hi, lo, fingers) => send(build.swipeBegin(id, time(hi, lo), fingers)),
    swipeUpdate: (hi, lo, fingers, values) =>
      send(build.swipeUpdate(id, time(hi, lo), fingers, ...four(values))),
    swipeEnd: (hi, lo, fingers, cancelled) =>
      send(build.swipeEnd(id, time(hi, lo), fingers, cancelled !== 0)),
    pinchBegin: (hi, lo, fingers) => send(build.pinchBegin(id, time(hi, lo), fingers)),
    pinchUpdate: (hi, lo, fingers, values) =>
      send(
        build.pinchUpdate(
          id,
          time(hi, lo),
          fingers,
          ...(doubles(values, 6) as [...Four, number, number]),
        ),
      ),
    pinchEnd: (hi, lo, fingers, cancelled) =>
      send(build.pinchEnd(id, time(hi, lo), fingers, cancelled !== 0)),
    holdBegin: (hi, lo, fingers) => send(build.holdBegin(id, time(hi, lo), fingers)),
    holdEnd: (hi, lo, fingers, cancelled) =>
      send(build.holdEnd(id, time(hi, lo), fingers, cancelled !== 0)),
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
    tabletProximity: (hi, lo, inProximity, changed, values) =>
      send(build.tabletProximity(id, time(hi, lo), tool, axes(changed, values), inProximity !== 0)),
    tabletAxis: (hi, lo, changed, values) =>
      send(build.tabletAxis(id, time(hi, lo), tool, axes(changed, values))),
    tabletTip: (hi, lo, down, changed, values) =>
      send(build.tabletTip(id, time(hi, lo), tool, axes(changed, values), down !== 0)),
    tabletButton: (hi, lo, code, pressed, count) =>
      send(build.tabletButton(id, time(hi, lo), tool, code, pressed !== 0, count)),
    padButton: (hi, lo, number, group, mode, pressed, toggles) =>
      send(build.padButton(id, time(hi, lo), number, group, mode, pressed !== 0, toggles !== 0)),
    padRing: (hi, lo, number, group, mode, byFinger, values) =>
      send(build.padRing(id, time(hi, lo), number, group, mode, one(values), padSource(byFinger))),
    padStrip: (hi, lo, number, group, mode, byFinger, values) =>
      send(build.padStrip(id, time(hi, lo), number, group, mode, one(values), padSource(byFinger))),
    padDial: (hi, lo, number, group, mode, values) =>
      send(build.padDial(id, time(hi, lo), number, group, mode, one(values))),
    padKey: (hi, lo, code, pressed) => send(build.padKey(id, time(hi, lo), code, pressed !== 0)),
    switchToggle: (hi, lo, name, on) =>
      send(build.switchToggle(id, time(hi, lo), name as SwitchName, on !== 0)),
  };
}
