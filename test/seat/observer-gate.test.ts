import { expect, test } from "vitest";
import { ObserverGate } from "../../src/seat/index.js";
import { presses, typesOf } from "./support.js";

const added = (device, time) => ({ type: "device-added", time, device, info: { switches: [] } });
const key = (device, code, pressed, time) => ({ type: "key", time, device, code, pressed });
const [A, B] = [30, 48];

function open(onError = (error) => expect.unreachable(error)) {
  const gate = new ObserverGate(onError);
  const clock = { time: 100, now: () => clock.time };
  gate.setClock(clock);
  const received = [];
  const remove = gate.add((event) => received.push(event));
  return { gate, clock, received, remove };
}

test("events pass unchanged, and each device's keys are balanced on their own", () => {
  const { gate, received } = open();
  const events = [added(1, 101), added(2, 102), key(1, A, true, 103), key(2, A, true, 104)];
  for (const event of events) gate.handleEvent(event);
  expect(received).toEqual(events);
  expect(gate.locked).toBe(false);
});

test("locking releases the keys, and unlocking reports the hotplug and switches in between", () => {
  const { gate, clock, received } = open();
  gate.handleEvent(key(1, A, true, 101));
  clock.time = 200;
  gate.setLocked(true);
  gate.setLocked(true);
  expect(gate.locked).toBe(true);
  expect(received.splice(0).slice(1)).toMatchObject([
    { type: "key", pressed: false, time: 200 },
    { type: "lock", locked: true, time: 200 },
  ]);
  gate.handleEvent(key(1, B, true, 201));
  gate.handleEvent(added(2, 202));
  gate.handleEvent({ type: "switch", time: 203, device: 2, switch: "lid", on: true });
  expect(received).toEqual([]);
  gate.setLocked(false);
  gate.setLocked(false);
  expect(gate.locked).toBe(false);
  expect(typesOf(received)).toEqual(["lock", "device-added", "switch"]);
});

test("without a clock, input older than the last event before the unlock is dropped", () => {
  const gate = new ObserverGate((error) => expect.unreachable(error));
  const received = [];
  gate.add((event) => received.push(event));
  gate.setLocked(true);
  gate.handleEvent(key(1, A, true, 200));
  gate.setLocked(false);
  gate.handleEvent(key(2, A, true, 150));
  gate.handleEvent(key(2, B, true, 201));
  expect(presses(received)).toBe("+B");
});

test("input from before the unlock is dropped, and a new clock starts afresh", () => {
  const { gate, clock, received } = open();
  gate.setLocked(true);
  clock.time = 200;
  gate.setLocked(false);
  gate.handleEvent(key(1, A, true, 199));
  expect(presses(received)).toBe("");
  gate.setClock({ now: () => 150 });
  gate.handleEvent(key(1, B, true, 160));
  expect(presses(received)).toBe("+B");
});

test("an observer that is removed gets its releases, and nothing more", () => {
  const { gate, received, remove } = open();
  gate.handleEvent(key(1, A, true, 101));
  remove();
  gate.handleEvent(key(1, B, true, 102));
  expect(presses(received)).toBe("+A -A");
});

test("the later observers get their releases when an observer and the error handler both throw", () => {
  const errors = [];
  const { gate } = open((error) => {
    errors.push(error.message);
    throw error;
  });
  gate.add((event) => {
    if (event.pressed === false) throw new Error("broken");
  });
  const later = [];
  gate.add((event) => later.push(event));
  gate.handleEvent(key(1, A, true, 101));
  gate.setLocked(true);
  expect(errors).toEqual(["broken"]);
  expect(gate.locked).toBe(true);
  expect(presses(later)).toBe("+A -A");
});
