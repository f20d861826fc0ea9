// A user's test of a gesture, through the real libinput and with no root.
//   node --test examples/gesture.test.mjs
import assert from "node:assert/strict";
import { test } from "node:test";
import { createSeat } from "tsinput";
import { openRig } from "tsinput/testing";

/** The code under test: a desktop whose workspaces follow three-finger swipes. */
function createDesktop() {
  const desktop = { workspace: 1, seat: createSeat() };
  desktop.seat.bind("swipe-3-left", () => desktop.workspace++);
  desktop.seat.bind("swipe-3-right", () => desktop.workspace--);
  return desktop;
}

test("a swipe changes the workspace, unless it is short or the screen is locked", async (t) => {
  const desktop = createDesktop();
  const rig = await openRig({ sink: desktop.seat });
  t.after(() => rig.close());
  const touchpad = rig.touchpad();

  touchpad.swipe("left").swipe("left").swipe("right");
  assert.equal(desktop.workspace, 2);

  touchpad.swipe("left", { distance: 6 });
  desktop.seat.lock();
  touchpad.swipe("left");
  assert.equal(desktop.workspace, 2);
});
