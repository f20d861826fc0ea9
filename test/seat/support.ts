import { onTestFinished } from "vitest";
import { createSeat, keyName } from "../../src/index.js";
import { openRig } from "../../src/testing/index.js";
import { memoryLogger } from "../support/helpers.js";

export const FULL_HD = { name: "DP-1", width: 1920, height: 1080 };

/** Formats key and button events as "+A" for a press and "-LEFT" for a release. */
export const presses = (events) =>
  events
    .filter((it) => "pressed" in it && "code" in it)
    .map((it) => (it.pressed ? "+" : "-") + keyName(it.code).slice(4))
    .join(" ");
export const textOf = (events) => events.map((it) => it.text ?? "").join("");
export const typesOf = (events) => events.map((it) => it.type);
export const ofType = (events, type) => events.filter((it) => it.type === type);

/** Opens a seat with these bindings, each a trigger or a table. `fired` gets their `action`s. */
export function openWithBindings(bindings, config = {}, options = {}) {
  const binding = bindings.map((it) => (it.on ? it : { on: it }));
  const fired = [];
  return openSeat(
    { binding: binding.map((it) => ({ action: it.on, ...it })), ...config },
    { onBinding: ({ action }) => fired.push(action), ...options },
  ).then((opened) => ({ ...opened, fired }));
}

/** Opens a seat on a rig. `drain` returns the events since its last call, except for hotplug. */
export async function openSeat(config = undefined, options = {}) {
  const events = [];
  const fired = [];
  const logger = memoryLogger();
  const seat = createSeat({
    config,
    onEvent: (event) => events.push(event),
    onBinding: (event) => fired.push(event.on),
    outputs: [FULL_HD],
    logger,
    ...options,
  });
  const rig = await openRig({ sink: seat, logger });
  onTestFinished(async () => {
    await rig.close();
    seat.close();
  });
  const drain = () => events.splice(0).filter((it) => !it.info);
  return { seat, rig, events, fired, drain, logger };
}

/**
 * Plays a script such as "+A 20 -A" on a device: presses, releases and waits in milliseconds. A
 * millisecond passes after each press and release.
 */
export function play(device, script, prefix = "KEY_") {
  for (const word of script.split(" ")) {
    if (/^\d/.test(word)) device.wait(Number(word));
    else device.frame({ [prefix + word.slice(1)]: Number(word[0] === "+") }).wait(1);
  }
  return device;
}

/** Adds a consumer that records its events and then calls `react`. */
export function subscribe(seat, react = (event) => event) {
  const received = [];
  const remove = seat.addConsumer((event) => {
    received.push(event);
    react(event);
  });
  return { received, remove };
}

/** Locks the seat with a holder that records its events and then calls `react`. */
export function lockWithHolder(seat, react = (event) => event) {
  const received = [];
  const lock = seat.lock((event) => {
    received.push(event);
    react(event);
  });
  return { received, lock };
}
