import { expect, test } from "vitest";
import { LockStateMachine } from "../../src/compositor/lock/state.js";

const [LOCKER, KEYBOARD, APP] = [{}, {}, {}];
const holder = { client: LOCKER };
/** The shortest way to each state. */
const PATHS = {
  unlocked: [],
  engaging: ["engaging"],
  unclaimed: ["engaging", "unclaimed"],
  locking: ["engaging", "locking"],
  locked: ["engaging", "locking", "locked"],
  abandoned: ["engaging", "locking", "abandoned"],
  unlocking: ["engaging", "locking", "locked", "unlocking"],
};
const stateOf = (kind) => (/^(locking|locked|unlocking)$/.test(kind) ? { kind, holder } : { kind });

function machineIn(kind) {
  const machine = new LockStateMachine((client) => client === KEYBOARD);
  for (const step of PATHS[kind]) machine.transition(stateOf(step));
  return machine;
}

test.each([
  ["unlocked", ["engaging"]],
  ["engaging", ["unclaimed", "locking"]],
  ["unclaimed", ["locking", "unlocking"]],
  ["locking", ["locking", "locked", "abandoned", "unlocking"]],
  ["locked", ["abandoned", "unlocking"]],
  ["abandoned", ["locking", "unlocking"]],
  ["unlocking", ["unlocked", "unlocking"]],
])("from %s the lock can become %j, and any other change is refused", (from, allowed) => {
  for (const to of Object.keys(PATHS)) {
    const machine = machineIn(from);
    const change = () => machine.transition(stateOf(to));
    if (allowed.includes(to)) change();
    else expect(change).toThrow(`The lock cannot go from ${from} to ${to}.`);
    expect(machine.current.kind).toBe(allowed.includes(to) ? to : from);
  }
});

test.each([
  ["unlocked", { locked: false, app: true, locker: true, scene: "session" }],
  ["engaging", { locked: true, app: true, locker: true, scene: "session" }],
  ["unclaimed", { locked: true, app: false, locker: false, scene: undefined }],
  ["locking", { locked: true, app: false, locker: true, scene: holder }],
  ["locked", { locked: true, app: false, locker: true, scene: holder }],
  ["abandoned", { locked: true, app: false, locker: false, scene: undefined }],
  ["unlocking", { locked: true, app: false, locker: true, scene: holder }],
])("who is shown and who may get input while it is %s", (kind, expected) => {
  const { locked, allowsInput, sceneOwner: scene } = machineIn(kind);
  expect({ locked, app: allowsInput(APP), locker: allowsInput(LOCKER), scene }).toEqual(expected);
  expect(allowsInput(KEYBOARD)).toBe(true);
});
