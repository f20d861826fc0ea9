import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { WlDataDeviceManager } from "../../src/wayland/protocols/wayland.client.js";
import { openDesktop } from "../support/compositor.js";
import { tempFile } from "../support/helpers.js";
import { GREEN, RED } from "../support/wayland-app.js";

const [COPY, MOVE, ASK] = [1, 2, 4];

function holderOf(device, { rig, pointAt }) {
  if (device === "mouse")
    return {
      event: "pointer.button",
      press: (x, y) => pointAt(x, y).press("left"),
      move: pointAt,
      release: (x, y) => pointAt(x, y).release("left"),
    };
  const screen = rig.touchscreen();
  const move = (x, y) => screen.touch([x / 400, y / 300]);
  return { event: "touch.down", press: move, move, release: () => screen.touch() };
}

describe.each(["mouse", "finger"])("a drag with a %s", (device) => {
  /** Drags from the window in the middle to the one in the corner. */
  async function dragging({ oneClient = false, version = 3 } = {}) {
    const desktop = await openDesktop();
    const holder = holderOf(device, desktop);
    const app = await desktop.join();
    const target = oneClient ? app : await desktop.join();
    const targetWindow = await target.window();
    desktop.compositor.windows[0].moveTo(0, 0);
    const offers = [];
    const receiver = target.bind(WlDataDeviceManager, version).getDataDevice(target.seat);
    target.spy("data", receiver, { dataOffer: (it) => offers.push(target.spy("offer", it)) });
    const { surface } = await app.window();
    const manager = app.bind(WlDataDeviceManager);
    const source = app.spy("source", manager.createDataSource(), {
      send: (_, file) => writeSync(file.fd, "carried"),
    });
    source.offer("text/plain");
    source.setActions(COPY | MOVE | ASK);
    const icon = app.compositor.createSurface();
    holder.press(200, 150);
    await app.sync();
    const sender = oneClient ? receiver : manager.getDataDevice(app.seat);
    sender.startDrag(source, surface, icon, app.heard(holder.event)[0][0]);
    app.draw(icon, 60, 60, GREEN);
    await app.sync();
    await target.take();
    holder.move(40, 30);
    await target.sync();
    const offer = offers.at(-1);
    const accept = (action) => {
      offer.accept(0, "text/plain");
      offer.setActions(COPY | MOVE | ASK, action);
      return target.sync();
    };
    const drop = () => holder.release(40, 30);
    return { ...desktop, app, target, targetWindow, offer, holder, accept, drop };
  }

  test("agrees on an action, carries the data, and shows its icon", async () => {
    const { app, target, offer, holder, accept, pixel } = await dragging();
    expect(target.heard("data.enter")[0].slice(2, 4).map(Math.round)).toEqual([40, 30]);
    expect(await pixel(90, 80)).toBe(GREEN);
    await accept(MOVE);
    holder.move(45, 30);
    holder.release(45, 30);
    expect(await target.take(/^(data|offer)/)).toBe(
      "data.dataOffer offer.offer offer.sourceActions data.enter offer.action data.motion data.drop data.leave",
    );
    const file = tempFile("");
    const fd = openSync(file, "w");
    offer.receive("text/plain", fd);
    closeSync(fd);
    offer.finish();
    await target.sync();
    expect(await app.take(/^source/)).toBe(
      "source.target source.action source.dndDropPerformed source.send source.dndFinished",
    );
    expect(readFileSync(file, "utf8")).toBe("carried");
    expect(await pixel(90, 80)).toBe(RED);
  });

  test("within one client sends the drop before dnd_drop_performed", async () => {
    const { app, accept, drop } = await dragging({ oneClient: true });
    await accept(COPY);
    await app.take();
    drop();
    expect(await app.take(/^(data|source)/)).toBe("data.drop source.dndDropPerformed data.leave");
  });

  test("is cancelled if nobody has accepted it", async () => {
    const { app, target, drop } = await dragging();
    drop();
    expect(await app.take(/^source/)).toBe("source.cancelled");
    expect(await target.take(/drop/)).toBe("");
  });

  test("is cancelled if the target has destroyed its offer", async () => {
    const { app, target, offer, accept, drop } = await dragging();
    await accept(COPY);
    offer.destroy();
    await target.sync();
    drop();
    expect(await app.take(/^source.(dnd|cancelled)/)).toBe("source.cancelled");
  });

  test("leaves a window that closes under it", async () => {
    const { app, target, targetWindow, accept, drop } = await dragging();
    await accept(COPY);
    await target.take();
    targetWindow.toplevel.destroy();
    expect(await target.take(/^data.(leave|drop)/)).toBe("data.leave");
    drop();
    expect(await app.take(/^source.(dnd|cancelled)/)).toBe("source.cancelled");
  });

  test("drops on a target of version 2 that has not called accept", async () => {
    const { app, target, offer, drop } = await dragging({ version: 2 });
    drop();
    expect(await target.take(/drop/)).toBe("data.drop");
    offer.destroy();
    await target.sync();
    expect(await app.take(/^source.(dnd|cancelled)/)).toBe(
      "source.dndDropPerformed source.dndFinished",
    );
  });

  test.each([
    ["the target's last choice after `ask`", ASK, [[MOVE]]],
    ["no other action after a copy", COPY, []],
  ])("tells the source %s", async (_, action, sent) => {
    const { app, target, offer, accept, drop } = await dragging();
    await accept(action);
    drop();
    await app.take();
    offer.setActions(COPY, COPY);
    offer.setActions(MOVE, MOVE);
    offer.finish();
    await target.sync();
    await app.sync();
    expect(app.heard("source.action")).toEqual(sent);
    expect(app.log.at(-1).name).toBe("source.dndFinished");
  });
});
