import { expect, test } from "vitest";
import { keyCode } from "../../src/index.js";
import { atWork } from "../support/compositor.js";

test("a client has a scanner's own modifiers and repeat at its keys, and the user's at theirs", async () => {
  const config = { device: [{ match: { name: "Scanner" }, ownModifiers: true, repeatRate: 0 }] };
  const { app, rig, keyboard } = await atWork({ seat: { systemDefaults: false, config } });
  keyboard.press("leftshift");
  rig.keyboard({ name: "Scanner" }).tap("a");
  keyboard.tap("b");
  await app.sync();

  const state = {};
  const atPress = new Map();
  for (const { name, args } of app.log) {
    if (name === "keyboard.modifiers") state.depressed = args[1];
    if (name === "keyboard.repeatInfo") state.rate = args[0];
    if (name === "keyboard.key" && args[3] === 1) atPress.set(args[2], { ...state });
  }
  expect(atPress.get(keyCode("KEY_A"))).toEqual({ depressed: 0, rate: 0 });
  expect(atPress.get(keyCode("KEY_B"))).toEqual({ depressed: 1, rate: 25 });
});
