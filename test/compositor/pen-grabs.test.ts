// A client of the tablet protocol starts grabs with the serial of a pen's press.
import { expect, test } from "vitest";
import { ZwpTabletManagerV2 } from "../../src/wayland/protocols/tablet-unstable-v2.client.js";
import { WlDataDeviceManager } from "../../src/wayland/protocols/wayland.client.js";
import { atWork } from "../support/compositor.js";

const DOWN = { pressure: 0.5 };

async function open() {
  const desktop = await atWork();
  const { app, rig, compositor } = desktop;
  app.spy("tablets", app.bind(ZwpTabletManagerV2).getTabletSeat(app.seat), {
    toolAdded: (it) => app.spy("tool", it),
  });
  await app.sync();
  const pen = rig.pen().moveTo(0.5, 0.5);
  return {
    ...desktop,
    pen,
    /** libinput smooths a pen's path, so this repeats the position until the pen has arrived. */
    glide(x, y) {
      for (let step = 0; step < 6; step++) pen.moveTo(x, y, { pressure: 0.5 + step / 50 });
    },
    serialOf: async (name) => (await app.sync(), app.heard(name).at(-1)[0]),
    x: () => compositor.windows[0].area.x,
  };
}

test("a pen moves a window until it is lifted, and then draws in it again", async () => {
  const { app, window, pen, glide, serialOf, x } = await open();
  pen.moveTo(0.5, 0.5, DOWN);
  window.toplevel.move(app.seat, await serialOf("tool.down"));
  expect(await app.take(/tool.(up|proximityOut)/)).toBe("tool.up tool.proximityOut");
  glide(0.75, 0.5);
  expect(x()).toBe(250);
  expect(await app.take(/^(tool|pointer)/)).toBe("");
  pen.moveTo(0.75, 0.5).moveTo(0.7, 0.5).moveTo(0.7, 0.5, DOWN);
  expect(x()).toBe(250);
  expect(await app.take(/tool.(up|down|proximity)|button/)).toBe("tool.proximityIn tool.down");
});

test.each([
  ["leaves", (pen) => pen.leave()],
  ["is unplugged", (pen) => pen.unplug()],
])("a pen resizes a window until it %s", async (_, end) => {
  const { app, window, pen, glide, serialOf } = await open();
  const lastConfigure = async () => (await app.sync(), app.heard("window.configure").at(-1));
  const isResizing = async () => new Uint8Array((await lastConfigure())[2]).includes(3);
  pen.moveTo(0.5, 0.5, DOWN);
  window.toplevel.resize(app.seat, await serialOf("tool.down"), 8);
  await app.sync();
  glide(0.6, 0.5);
  expect((await lastConfigure()).slice(0, 2)).toEqual([140, 100]);
  expect(await isResizing()).toBe(true);
  end(pen);
  expect(await isResizing()).toBe(false);
});

test("the serial of an earlier stroke, or of another window's, moves nothing", async () => {
  const { app, window, pen, glide, serialOf, compositor } = await open();
  const top = await app.window();
  pen.moveTo(0.5, 0.5, DOWN).moveTo(0.5, 0.5);
  const earlier = await serialOf("tool.down");
  top.toplevel.move(app.seat, earlier);
  await app.sync();
  pen.moveTo(0.5, 0.5, DOWN);
  top.toplevel.move(app.seat, earlier);
  window.toplevel.move(app.seat, await serialOf("tool.down"));
  await app.sync();
  glide(0.75, 0.5);
  expect(compositor.windows.map((it) => it.area.x)).toEqual([150, 150]);
});

test("the lock ends a pen's move", async () => {
  const { app, locker, window, pen, glide, serialOf, x } = await open();
  pen.moveTo(0.5, 0.5, DOWN);
  window.toplevel.move(app.seat, await serialOf("tool.down"));
  await app.sync();
  const { object } = await locker.locked();
  glide(0.75, 0.5);
  object.unlockAndDestroy();
  await locker.sync();
  glide(0.9, 0.5);
  expect(x()).toBe(150);
});

test("a pen's button opens a menu, and a tap elsewhere closes it", async () => {
  const { app, window, pen } = await open();
  pen.click("stylus");
  await app.popup(window, { grab: true });
  expect(await app.take(/popupDone/)).toBe("");
  pen.leave().moveTo(0.1, 0.1).moveTo(0.1, 0.1, DOWN);
  expect(await app.take(/popupDone/)).toBe("popup.popupDone");
});

test("a pen drags and drops", async () => {
  const { app, window, pen, glide, serialOf } = await open();
  const device = app.spy("data", app.bind(WlDataDeviceManager).getDataDevice(app.seat));
  pen.moveTo(0.5, 0.5, DOWN);
  device.startDrag(null, window.surface, null, await serialOf("tool.down"));
  await app.sync();
  glide(0.55, 0.5);
  pen.moveTo(0.55, 0.5);
  expect(await app.take(/data.(enter|drop)/)).toBe("data.enter data.drop");
});
