// Generated sequences of input, focus changes and grabs on Xvfb. Nothing may stay held.
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { openInput } from "../../src/index.js";
import { x11Platform } from "../../src/platform/x11/index.js";
import { connectX11, x11, X11Toplevel } from "../../src/x11/index.js";
import { startXvfb } from "./support.js";

const [CURRENT_TIME, ASYNC, NONE, POINTER_ROOT, ANY_MODIFIER] = [0, 1, 0, 1, 0x8000];
/** The X keycodes of left Shift, A and S. Another client may have a passive grab on the last. */
const KEYCODES = [50, 38, 39];
/** The kernel's codes of X's buttons. Another client may have a passive grab on the last. */
const BUTTONS = { 1: 272, 3: 273 };
const WINDOWS = ["first", "second", "other", "root"] as const;
const PLACES = { first: [50, 50], second: [250, 50], other: [720, 520], root: [600, 300] };

const window = fc.constantFrom(...WINDOWS);
const ours = fc.constantFrom("first", "second");
const step = fc.oneof(
  { weight: 5, arbitrary: fc.tuple(fc.constant("key"), fc.constantFrom(...KEYCODES)) },
  { weight: 3, arbitrary: fc.tuple(fc.constant("button"), fc.constantFrom(1, 3)) },
  { weight: 4, arbitrary: fc.tuple(fc.constant("move"), window) },
  {
    weight: 2,
    arbitrary: fc.tuple(fc.constant("focus"), fc.constantFrom(...WINDOWS, "pointer", "none")),
  },
  fc.tuple(fc.constantFrom("grabKeyboard", "grabPointer"), window),
  fc.tuple(fc.constantFrom("ungrab", "grabPassively")),
  fc.tuple(fc.constantFrom("unmap", "map", "cover"), ours),
);

test("whatever other clients do, only keys and buttons that are down count as held", async () => {
  const { display, otherClient } = await startXvfb();
  const connection = await connectX11({ display });
  onTestFinished(() => connection.close());
  const size = { width: 150, height: 150 };
  const open = async (x) =>
    (await X11Toplevel.create(connection, { title: "", size, x, colour: 0, onClose: () => 0 })).id;
  const other = await otherClient();
  const ids = {
    first: await open(0),
    second: await open(200),
    other: other.window,
    root: other.root,
  };
  const held = new Set<number>();
  let rawEvents = 0;
  connection.client.on("event", ({ name }) => (rawEvents += Number(/^XIRaw/.test(name))));
  let [presses, depressed] = [0, 0];
  const input = await openInput({
    platform: x11Platform({
      ...{ connection, display },
      windows: new Map([ids.first, ids.second].map((id) => [id, () => size])),
    }),
    sink: {
      handleEvent(event) {
        if (!("pressed" in event)) return;
        held[event.pressed ? "add" : "delete"](event.code);
        presses += Number(event.pressed);
      },
      keyboardState: (_, state) => (depressed = state.modifiers?.depressed ?? depressed),
    },
  });
  onTestFinished(() => input.close());

  const { client, root } = other;
  const xtest = await other.connection.extension("xtest");
  const down = new Set<number>();
  const toggle = (code, press, release, detail) => {
    const wasDown = down.delete(code);
    if (!wasDown) down.add(code);
    xtest.FakeInput(wasDown ? release : press, detail, 0, 0, 0, 0);
  };
  const { ButtonPress } = x11().eventMask;
  const ignore = () => true;
  const actions = {
    key: (code) => toggle(code - 8, xtest.KeyPress, xtest.KeyRelease, code),
    button: (number) => toggle(BUTTONS[number], xtest.ButtonPress, xtest.ButtonRelease, number),
    move: (name) => xtest.FakeInput(xtest.MotionNotify, 0, 0, root, ...PLACES[name]),
    focus: (name) =>
      client.SetInputFocus({ ...ids, pointer: POINTER_ROOT, none: NONE }[name], POINTER_ROOT),
    grabKeyboard: (name) =>
      client.GrabKeyboard(ids[name], false, CURRENT_TIME, ASYNC, ASYNC, ignore),
    grabPointer: (name) =>
      client.GrabPointer(ids[name], false, 0, ASYNC, ASYNC, NONE, NONE, CURRENT_TIME, ignore),
    grabPassively() {
      client.GrabKey(root, false, ANY_MODIFIER, KEYCODES[2], ASYNC, ASYNC);
      client.GrabButton(root, false, ButtonPress, ASYNC, ASYNC, NONE, NONE, 3, ANY_MODIFIER);
    },
    ungrab() {
      client.UngrabKeyboard(CURRENT_TIME);
      client.UngrabPointer(CURRENT_TIME);
      client.UngrabKey(root, KEYCODES[2], ANY_MODIFIER);
      client.UngrabButton(root, 3, ANY_MODIFIER);
    },
    unmap: (name) => client.UnmapWindow(ids[name]),
    map: (name) => client.MapWindow(ids[name]),
    cover(name = "other") {
      const [x, y] = PLACES[name];
      client.ConfigureWindow(ids.other, { x: x - 20, y: y - 20, stackMode: 0 });
    },
  };
  const perform = async ([name, argument]) => {
    const [heldNoKey, rawBefore] = [!KEYCODES.some((code) => held.has(code - 8)), rawEvents];
    actions[name](argument);
    await other.connection.roundtrip();
    await connection.roundtrip();
    // The second is for the requests that the events have caused.
    await connection.roundtrip();
    if (heldNoKey) expect(rawEvents, "the raw events of other windows").toBe(rawBefore);
    const stuck = [...held].filter((code) => !down.has(code));
    expect(stuck, `stuck after ${name} ${argument}`).toEqual([]);
    if (!down.has(42)) expect(depressed, "the modifiers").toBe(0);
  };

  const property = fc.asyncProperty(
    fc.array(step, { size: "max", maxLength: 25 }),
    async (steps) => {
      const releases = () => [
        ...KEYCODES.filter((code) => down.has(code - 8)).map((code) => ["key", code]),
        ...[1, 3].filter((number) => down.has(BUTTONS[number])).map((number) => ["button", number]),
      ];
      try {
        for (const it of steps) await perform(it);
        for (const it of releases()) await perform(it);
      } finally {
        for (const [name, argument] of releases()) actions[name](argument);
        actions.ungrab();
        actions.cover();
        // Unmapping releases what a failed run has left, so that the next is not blamed for it.
        for (const name of ["first", "second"])
          for (const it of ["unmap", "map"]) actions[it](name);
        actions.focus("pointer");
        await perform(["move", "first"]);
      }
    },
  );
  await fc.assert(property, { numRuns: Number(process.env.TEST_RUNS ?? 200) });
  expect(presses, "the presses that reached our windows").toBeGreaterThan(100);
});
