// `tsinput forward` and the wayland platform, on Debian's sway.
import { expect, test } from "vitest";
import { ofType, presses, textOf } from "../seat/support.js";
import { imbalances } from "../support/balance.js";
import { recorded, wevMatches } from "../support/forwarding.js";
import { tempFile, tsinput } from "../support/helpers.js";
import { openServer, startSway } from "../support/wayland.js";

const GERMAN = '[keyboard]\nlayout = "de"\n[[device]]\naccel-profile = "flat"\n';

async function swayWithWev() {
  const sway = await startSway();
  const wev = sway.run("stdbuf", "-oL", "wev");
  await sway.focused("wev");
  const all = wevMatches(wev);
  const forward = (...args) =>
    tsinput("forward", "--display", sway.socket, "--delay", "1", ...args);
  return { sway, wev, all, forward };
}

test("a recording arrives in wev with its keys, text, buttons, motion and scrolling", async () => {
  const { wev, all, forward } = await swayWithWev();
  const file = await recorded((rig) => {
    rig.keyboard({ layout: "de" }).type("Zü");
    rig
      .mouse()
      .move(-5000, -5000)
      .move(40, 30)
      .click("right")
      .scroll(0.5)
      .scroll(0.5)
      .scroll(0, -2);
    rig.touchpad().scroll("down").swipe("left");
    rig.touchscreen().tap(0.5, 0.5);
    rig.keyboard({ name: "Last" }).press("f1");
  });
  const { status, stderr } = await forward(
    file,
    "--speed",
    "20",
    "--config",
    tempFile(GERMAN),
  ).ended();
  await wev.until(() => all(/key: (67); state: 0/g).length > 0);

  expect(all(/key: (\d+); state: (\d)/g)).toEqual([
    "50 1",
    "29 1",
    "29 0",
    "50 0",
    "34 1",
    "34 0",
    "67 1",
    "67 0",
  ]);
  expect(all(/utf8: '(.+)'/g).join("")).toBe("Zü");
  expect(all(/x, y: ([\d.]+), ([\d.]+)/g).at(-1)).toBe("40.000000 30.000000");
  expect(all(/button: (\d+) .*state: (\d)/g)).toEqual(["273 1", "273 0"]);
  expect(all(/axis: \d \((\w+)\), discrete: (-?\d+)/g)).toEqual([
    "vertical 1",
    "horizontal -1",
    "horizontal -1",
  ]);
  expect([...new Set(all(/axis_source: \d \((\w+)\)/g))]).toEqual(["wheel", "finger"]);
  expect(all(/axis_stop: time: \d+; axis: \d \((\w+)\)/g)).toEqual(["vertical", "horizontal"]);
  expect(status).toBe(0);
  expect(stderr.match(/cannot carry \w+/g)).toEqual(
    expect.arrayContaining(["cannot carry swipes", "cannot carry touches"]),
  );
});

test("a signal releases the key and the button that were held", async () => {
  const { wev, all, forward } = await swayWithWev();
  const file = await recorded((rig) => [
    rig.mouse().move(9, 9).press("left"),
    rig.keyboard().press("a").wait(3_600_000).release("a"),
  ]);
  const running = forward(file);
  await wev.until(() => all(/key: (38); state: 1/g).length > 0);
  running.child.kill("SIGTERM");
  expect((await running.ended()).status).toBe("SIGTERM");
  await wev.until(() => all(/(?:key|button): (38|272)\b.*state: 0/g).length === 2);
});

test("a long recording at full speed is paced by the compositor, and none of it is lost", async () => {
  const { socket } = await startSway();
  const file = await recorded((rig) => {
    const mouse = rig.mouse();
    for (let count = 0; count < 40_000; count++) mouse.move(count % 2 ? 1 : -1, 0);
  });
  expect(
    await tsinput(
      "forward",
      file,
      "--display",
      socket,
      "--speed",
      "Infinity",
      "--delay",
      "0",
    ).ended(),
  ).toMatchObject({ status: 0, stderr: "" });
});

test("a compositor that lacks the protocols, or goes, is a clear failure", async () => {
  const file = await recorded((rig) => rig.keyboard().press("a").wait(3_600_000).release("a"));
  const bare = await tsinput("forward", file, "--display", openServer().socket).ended();
  expect(bare.status).toBe(1);
  expect(bare.stderr).toBe("tsinput: The Wayland server does not offer wl_seat.\n");
  const sway = await startSway();
  const running = tsinput("forward", file, "--display", sway.socket, "--verbose");
  await running.until(() => running.stderr.includes("Forwarding."));
  sway.process.child.kill("SIGKILL");
  expect((await running.ended()).status).toBe(1);
  expect(running.stderr).toContain("tsinput: The Wayland server has closed the connection.");
});

test("the wayland platform gives a window's input, in the host's keymap, and releases on losing the focus", async () => {
  const sway = await startSway();
  const monitor = tsinput(
    "monitor",
    "--platform",
    "wayland",
    "--option",
    `display=${sway.socket}`,
    "--format",
    "json",
    "--show-keycodes",
    "--config",
    tempFile(""),
  );
  await sway.focused("tsinput");
  const file = await recorded((rig) => {
    rig.mouse().move(-5000, -5000).move(320, 180).click().scroll(-1);
    rig.touchpad().scroll("right");
    rig
      .keyboard({ layout: "de" })
      .type("Zé")
      .press("leftshift")
      .wait(3_600_000)
      .release("leftshift");
  });
  tsinput(
    "forward",
    file,
    "--display",
    sway.socket,
    "--delay",
    "1",
    "--speed",
    "10",
    "--config",
    tempFile(GERMAN),
  );
  await monitor.until(
    () => textOf(monitor.events) === "Zé" && presses(monitor.events).endsWith("+LEFTSHIFT"),
  );
  sway.run("wev");
  await monitor.until(
    () =>
      ofType(monitor.events, "modifiers").at(-1).depressed === 0 &&
      presses(monitor.events).endsWith("-LEFTSHIFT"),
  );

  const { events } = monitor;
  expect(imbalances(events)).toEqual([]);
  expect(presses(events)).toMatch(/^\+LEFT -LEFT /);
  expect(ofType(events, "pointer-motion-absolute")).toContainEqual(
    expect.objectContaining({ x: 0.25, y: 0.25 }),
  );
  const scrolls = ofType(events, "scroll");
  expect(scrolls[0]).toMatchObject({ source: "wheel", vertical: { value: -15, v120: -120 } });
  expect(scrolls.at(-1)).toMatchObject({ source: "finger", horizontal: { stop: true } });
});
