// Clients follow the cursor when something other than a pointer's event moves it.
import { expect, test } from "vitest";
import { ZwpPointerConstraintsV1 } from "../../src/wayland/protocols/pointer-constraints-unstable-v1.client.js";
import { ZwpTabletManagerV2 } from "../../src/wayland/protocols/tablet-unstable-v2.client.js";
import { openDesktop } from "../support/compositor.js";

/** Two windows of 100 by 100, at 0,0 and at 200,100. The pointer is on the first, at 50,50. */
async function twoWindows() {
  const desktop = await openDesktop();
  const [app, other] = [await desktop.join(), await desktop.join()];
  await other.window();
  const window = await app.window();
  for (const it of desktop.compositor.windows) it.moveTo(200, 100);
  desktop.compositor.windows.at(-1).moveTo(0, 0);
  const mouse = desktop.pointAt(50, 50);
  for (const it of [app, other]) await it.take();
  const position = async () => (await app.sync(), app.heard("pointer.motion").at(-1)?.slice(1));
  return { ...desktop, ...desktop.compositor.seat, app, other, window, mouse, position };
}

test("a warp is a motion, and moves the focus", async () => {
  const { pointer, app, other, position } = await twoWindows();
  pointer.warp(20, 30);
  expect(await position()).toEqual([20, 30]);
  expect(await app.take(/pointer/)).toBe("pointer.motion pointer.frame");
  pointer.warp(250, 150);
  expect(await app.take(/pointer/)).toBe("pointer.leave pointer.frame");
  expect(await other.take(/pointer/)).toBe("pointer.enter pointer.frame");
});

test("a confinement that pulls the cursor in is a motion", async () => {
  const { pointer, position } = await twoWindows();
  pointer.confine([{ x: 60, y: 70, width: 10, height: 10 }]);
  expect(await position()).toEqual([60, 70]);
});

test("the end of a pointer lock is a motion to its hint", async () => {
  const { app, window, position } = await twoWindows();
  const lock = app.bind(ZwpPointerConstraintsV1).lockPointer(window.surface, app.pointer, null, 1);
  lock.setCursorPositionHint(7, 8);
  window.surface.commit();
  lock.destroy();
  await app.sync();
  expect(await position()).toEqual([7, 8]);
});

test("a client's smaller region that pulls the cursor in is a motion", async () => {
  const { app, window, position } = await twoWindows();
  const constraints = app.bind(ZwpPointerConstraintsV1);
  const confinement = constraints.confinePointer(window.surface, app.pointer, null, 1);
  const region = app.compositor.createRegion();
  region.add(60, 70, 10, 10);
  confinement.setRegion(region);
  window.surface.commit();
  await app.sync();
  expect(await position()).toEqual([60, 70]);
});

test.each([
  ["pointer.button", (mouse) => mouse.press("left")],
  ["pointer.axis", (mouse) => mouse.scroll(1)],
])("%s goes to where a warp or a pen has just left the cursor", async (name, use) => {
  for (const byPen of [false, true]) {
    const { pointer, rig, app, other, mouse } = await twoWindows();
    other.bind(ZwpTabletManagerV2).getTabletSeat(other.seat);
    await other.sync();
    if (byPen) rig.pen().moveTo(0.625, 0.5).leave();
    else pointer.warp(250, 150);
    use(mouse);
    expect((await other.take()).split(" "), `by a pen: ${byPen}`).toContain(name);
    expect(await app.take(/pointer/)).toBe("pointer.leave pointer.frame");
  }
});

test("a warp while locked reaches only the locker", async () => {
  const { pointer, app, other } = await twoWindows();
  await other.locked();
  await app.take();
  pointer.warp(20, 30);
  expect(await app.take(/pointer/)).toBe("");
  await other.sync();
  expect(other.heard("pointer.motion").at(-1).slice(1)).toEqual([20, 30]);
});
