// wlr-output-management and wlr-output-power-management, on the headless display.
import { describe, expect, test } from "vitest";
import { atWork, BACKGROUND, interceptFrames, openDesktop } from "../support/compositor.js";
import { tempFile } from "../support/helpers.js";
import { OutputClient, powerOf, setPower } from "../support/privileged-clients.js";
import { GREEN, RED } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";

const outputs = ["A", "B"].map((name) => ({ name, width: 400, height: 300, refresh: 1000 }));

async function open() {
  const desktop = await atWork({ outputs });
  const client = await OutputClient.of(await desktop.join());
  return { ...desktop, client, names: () => desktop.compositor.outputs.map((it) => it.name) };
}

describe("output management", () => {
  test("a configuration changes every head at once, and a test changes none", async () => {
    const { client, compositor } = await open();
    const changes = {
      A(head) {
        head.setCustomMode(600, 200, 500_000);
        head.setScale(2);
        head.setTransform(1);
      },
      B: (head) => head.setPosition(-400, 10),
    };
    const areas = () => compositor.outputs.map((it) => it.area);
    const before = areas();
    expect(await client.configure(changes, { how: "test" })).toBe("succeeded");
    expect(areas()).toEqual(before);
    expect(await client.configure(changes)).toBe("succeeded");
    expect(areas()).toEqual([
      { x: 0, y: 0, width: 100, height: 300 },
      { x: -400, y: 10, width: 400, height: 300 },
    ]);
    const head = client.heads.get("A");
    expect(head).toMatchObject({ enabled: 1, scale: 2, transform: 1, position: [0, 0] });
    expect(head.modes).toMatchObject([{ finished: [] }, { size: [600, 200], refresh: 500_000 }]);
  });

  test.each([
    ["scale", (head) => head.setScale(20)],
    ["size", (head) => head.setCustomMode(20_000, 100, 0)],
    ["adaptive sync", (head) => head.setAdaptiveSync(1)],
  ])("an impossible %s fails the whole configuration", async (_, B) => {
    const { client, compositor } = await open();
    for (const how of ["test", "apply"])
      expect(await client.configure({ A: (it) => it.setScale(2), B }, { how })).toBe("failed");
    expect(compositor.outputs.map((it) => it.scale)).toEqual([1, 1]);
  });

  test("the serial changes only with the heads, and an old one is cancelled", async () => {
    const { client, compositor, names } = await open();
    const { serial } = client;
    expect(await client.configure({})).toBe("succeeded");
    expect(client.serial).toBe(serial);
    compositor.addOutput({ name: "C" });
    expect(await client.configure({ A: false }, { serial })).toBe("cancelled");
    expect(names()).toEqual(["A", "B", "C"]);
    expect([...client.heads.keys()]).toEqual(["A", "B", "C"]);
  });

  test("a disabled head is no output, and comes back when the last other one is unplugged", async () => {
    const { client, compositor, app, names, colours } = await open();
    await client.configure({ A: false });
    await app.sync();
    expect([...app.outputs.keys()]).toEqual(["B"]);
    expect(client.heads.get("A").enabled).toBe(0);
    expect(await colours("B"), "the window has moved").toContain(RED);
    await expect(compositor.screenshot("A")).rejects.toMatchObject({ code: "CLOSED" });
    compositor.removeOutput("B");
    expect(names()).toEqual(["A"]);
  });

  const onHead = (change) => (it, A, B) => change(it.enableHead(A.object), B);
  test.each([
    ["configuration_v1 1", (it, A) => [1, 2].forEach(() => it.disableHead(A.object))],
    ["configuration_v1 2", (it) => it.apply()],
    [
      "configuration_v1 3",
      (it, A, B) => [it.disableHead(A.object), it.disableHead(B.object), it.test(), it.apply()],
    ],
    ["configuration_head_v1 1", onHead((it) => [1, 2].forEach(() => it.setScale(1)))],
    ["configuration_head_v1 2", onHead((it, other) => it.setMode(other.modes[0].object))],
    ["configuration_head_v1 3", onHead((it) => it.setCustomMode(0, 1, 0))],
    ["configuration_head_v1 4", onHead((it) => it.setTransform(8))],
    ["configuration_head_v1 5", onHead((it) => it.setScale(0))],
    ["configuration_head_v1 6", onHead((it) => it.setAdaptiveSync(2))],
  ])("a mistake gets the error zwlr_output_%s", async (error, mistake) => {
    const { client } = await open();
    mistake(client.begin(), ...client.heads.values());
    expect(await client.app.fault()).toBe(`zwlr_output_${error}`);
  });

  test("a change waits for `locked`, so that a stream of them cannot hold it back", async () => {
    const { client, locker, names } = await open();
    const lock = locker.lock();
    await locker.sync();
    const answer = client.configure({ B: false });
    await client.app.sync();
    expect(names()).toEqual(["A", "B"]);
    for (const name of names()) lock.cover(name, GREEN);
    expect(await answer).toBe("succeeded");
    await locker.sync();
    expect(locker.heard("lock.locked")).toHaveLength(1);
    expect(names()).toEqual(["A"]);
  });

  test("with every head disabled it locks, and a key brings them back without the session", async () => {
    const { client, locker, keyboard, names, colours } = await open();
    await client.configure({ A: false, B: false });
    await locker.sync();
    await locker.locked();
    expect(names()).toEqual([]);
    keyboard.tap("a");
    expect(names()).toEqual(["A", "B"]);
    expect(await colours("A")).toEqual([0]);
  });

  test("wlr-randr lists and changes the outputs, and kanshi follows a monitor that is plugged in", async () => {
    const { run, compositor } = await openDesktop({ outputs });
    const randr = (flags) => run("wlr-randr", flags.split(" ").filter(Boolean)).ended();
    expect((await randr("")).stdout).toMatch(/^A "A"[^]*400x300 px, 1000.0+ Hz \(current\)/m);
    const changed = await randr("--output A --custom-mode 640x480 --scale 2 --output B --off");
    expect(changed).toMatchObject({ status: 0, stderr: "" });
    expect(compositor.outputs).toMatchObject([{ name: "A", area: { width: 320, height: 240 } }]);

    const profiles = `profile two {\noutput A scale 1\noutput B enable\n}
      profile three {\noutput A disable\noutput B enable\noutput C transform 90\n}\n`;
    run("kanshi", ["-c", tempFile(profiles)]);
    await soon(() => expect(compositor.outputs).toMatchObject([{ scale: 1 }, { name: "B" }]));
    compositor.addOutput({ name: "C" });
    await soon(() =>
      expect(compositor.outputs).toMatchObject([{ name: "B" }, { transform: "90" }]),
    );
  });
});

describe("output power", () => {
  test("a monitor that is off is black and keeps its place, and every control is told", async () => {
    const { app, client, colours, names, compositor, window } = await open();
    powerOf(app, "A");
    await app.sync();
    await setPower(client.app, "A", false);
    expect(await colours("A")).toEqual([0]);
    expect(await colours("B")).toEqual([BACKGROUND]);
    expect(names()).toEqual(["A", "B"]);
    expect(await app.copyScreen("A")).toBeUndefined();
    app.spy("frame", window.surface.frame());
    window.surface.commit();
    await soon(() => expect(app.heard("frame.done"), "the window does not hang").toHaveLength(1));
    await setPower(client.app, "A", true);
    expect(await colours("A")).toContain(RED);
    compositor.removeOutput("A");
    await app.sync();
    expect(app.heard("power.mode").flat()).toEqual([1, 0, 1]);
    expect(app.heard("power.failed")).toHaveLength(1);
    powerOf(app, "B").setMode(2);
    expect(await app.fault()).toBe("zwlr_output_power_v1 1");
  });

  test("it locks while off, and no frame shows the session when the power comes back", async () => {
    let frames = [];
    interceptFrames((_, pixels, present) => {
      frames.push(pixels.some((it) => (it & 0xffffff) === RED));
      present();
    });
    const { client, locker, colours } = await open();
    await soon(() => expect(frames).toContain(true));
    for (const name of ["A", "B"]) await setPower(client.app, name, false);
    await colours("A");
    frames = [];
    await locker.locked();
    await setPower(client.app, "A", true);
    await soon(async () => expect(await colours("A")).toEqual([GREEN]));
    expect(new Set(frames)).toEqual(new Set([false]));
  });

  test("`locked` comes while a client keeps switching the power", async () => {
    const { client, locker } = await open();
    locker.lock();
    for (let turn = 0; locker.heard("lock.locked").length === 0; turn++)
      await setPower(client.app, turn % 2 ? "A" : "B", turn % 4 > 1);
    expect(await client.configure({})).toBe("succeeded");
  });
});
