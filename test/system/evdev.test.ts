// The library's evdev platform on a real kernel.
import { expect, test } from "vitest";
import { DRIVER } from "./support/guest-process.js";
import { useGuest } from "./support/guest.js";

const guest = useGuest();

test("while JavaScript is blocked, no event is lost and a tap is still a tap", async () => {
  const [mouse, touchpad] = [await guest.plug("mouse"), await guest.plug("touchpad")];
  const driver = guest.startOnVt(7, ...DRIVER, "{ settings: { tap: true } }");
  await driver.ready();
  const blocked = driver.evaluate(`{
    print({ blocking: true });
    while (!fs.existsSync("/run/go-on")) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
  }`);
  await driver.next({ blocking: true });
  // The kernel's own buffer for this mouse holds a few hundred events.
  await mouse.repeat(
    [1, 2, 3, 4, 5, 6, 7].map((step) => [[2, 0, step]]),
    8000,
    0.125,
  );
  await touchpad.play();
  expect(driver.events.filter((it) => !it.info)).toEqual([]);
  await guest.sh("touch /run/go-on");
  await blocked;

  const release = await driver.next({ type: "pointer-button", pressed: false });
  const mouseId = driver.events.find((it) => it.info?.node === mouse.node).device;
  const motion = driver.events.filter(
    (it) => it.device === mouseId && it.type === "pointer-motion",
  );
  expect(motion.map((it) => it.dxUnaccelerated)).toEqual(
    Array.from({ length: 8000 }, (_, index) => (index % 7) + 1),
  );
  expect(release.code).toBe(272);
  expect(driver.events.filter((it) => it.type === "hold-end" && !it.cancelled)).toHaveLength(1);
});

test("a sink that blocks in the middle of steady input loses nothing, time after time", async () => {
  const mouse = await guest.plug("mouse");
  const sink = `{ handleEvent(it) {
    if (it.type !== "pointer-motion") return;
    const count = (globalThis.steps ??= []).push(it.dxUnaccelerated);
    if (count % 1000 === 700) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
  } }`;
  const driver = guest.startOnVt(7, ...DRIVER, `{ sink: ${sink} }`);
  await driver.ready();
  await mouse.repeat(
    [1, 2, 3, 4, 5].map((step) => [[2, 0, step]]),
    4000,
    1,
  );
  const steps = await driver.evaluate(`{
    for (let tries = 0; tries < 1e5 && steps.length < 4000; tries++) await new Promise(setImmediate);
    return steps.join("");
  }`);
  expect(steps).toBe("12345".repeat(800));
});

test("past the queue's last bound events are lost, but no release, and the program is notified", async () => {
  const keyboard = await guest.plug("keyboard");
  const count = `it.code === 44 ? print(it) : (globalThis.keys ??= [0, 0])[+it.pressed]++`;
  const sink = `{ handleEvent: (it) => it.type === "key" && (${count}) }`;
  // While it guards the terminal, a paused input goes on reading.
  const driver = guest.startOnVt(7, ...DRIVER, `{ sink: ${sink}, keepTerminal: false }`);
  await driver.ready();
  await driver.evaluate("input.pause()");
  const keys = (value) => Array.from({ length: 10 }, (_, index) => [1, 16 + index, value]);
  await keyboard.repeat([keys(1), keys(0)], 20_000, 1);
  await driver.evaluate("input.resume()");
  await driver.next({ notice: "eventsLost" });
  await keyboard.send([1, 44, 1]);
  await driver.next({ code: 44, pressed: true });
  const [released, pressed] = await driver.evaluate("keys");
  expect(released).toBe(pressed);
  // Of the 100,000, 8 MiB hold 87,381 with their releases. Notices take some of that room.
  expect(pressed).toBeGreaterThan(80_000);
  expect(pressed).toBeLessThan(88_000);
});

test("when idle, the reader thread never wakes", async () => {
  const keyboard = await guest.plug("keyboard");
  const driver = guest.startOnVt(7, ...DRIVER, "{}");
  const { pid } = await driver.ready();
  const switches = `grep ^voluntary $(dirname $(grep -l tsinput-reader /proc/${pid}/task/*/comm))/status`;
  const [before, after] = (await guest.sh(`sleep 1; ${switches}; sleep 10; ${switches}`)).split(
    "\n",
  );
  expect(after).toBe(before);
  // The count does move, when a key comes while JavaScript is busy.
  const busy = driver.evaluate(`{
    print({ blocking: true });
    while (!fs.existsSync("/run/key-sent")) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
  }`);
  await driver.next({ blocking: true });
  await keyboard.send([1, 30, 1]);
  await guest.sh("touch /run/key-sent");
  await busy;
  await driver.next({ code: 30, pressed: true });
  expect(await guest.sh(switches)).not.toBe(before);
});

test("closing releases what is held, gives the session back and lets the process exit", async () => {
  const keyboard = await guest.plug("keyboard");
  const driver = guest.startOnVt(7, ...DRIVER, "{ keepTerminal: false }");
  expect((await driver.ready()).ready).toMatchObject({
    kind: "logind",
    seat: "seat0",
    vt: 7,
    keyboardOff: true,
  });
  await keyboard.send([1, 30, 1]);
  await driver.next({ code: 30, pressed: true });
  await driver.evaluate("input.pause()");
  await keyboard.send([1, 25, 1]);
  await driver.evaluate("input.close()");
  await driver.next({ code: 30, pressed: false });
  expect(await driver.ended()).toMatchObject({ status: 0, stderr: "" });
  expect(driver.stdout).not.toContain('"code":25');
});

test("operations take a device's fd in, and hand one out", async () => {
  const mouse = await guest.plug("mouse");
  const driver = guest.start(...DRIVER, `{ console: "direct", options: { seat: "seat9" } }`);
  await driver.ready();
  expect(driver.events).toEqual([]);

  const data = await driver.evaluate(`{
    const fd = fs.openSync("${mouse.node}", "r");
    const reply = await input.operation({ type: "evdev:add-device", fds: [fd] });
    fs.closeSync(fd);
    return [...reply.data];
  }`);
  const device = await driver.added(mouse.node);
  expect(data).toEqual([device, 0, 0, 0]);
  await mouse.send([2, 0, 4]);
  await driver.next({ device, dxUnaccelerated: 4 });

  const fdOf = (id) =>
    `input.operation({ type: "evdev:device-fd", data: Uint8Array.of(${id}, 0, 0, 0) })`;
  expect(
    await driver.evaluate(`fs.readlinkSync("/proc/self/fd/" + (await ${fdOf(device)}).fds[0])`),
  ).toBe(mouse.node);
  await expect(driver.evaluate(fdOf(99))).rejects.toMatchObject({ code: "DEVICE_REMOVED" });
  await expect(
    driver.evaluate(`input.operation({ type: "evdev:add-device", fds: [1] })`),
  ).rejects.toThrow("is not an input device");
  await mouse.unplug();
  await driver.next({ device, type: "device-removed" });
});

test("live input and a replay share a process", async () => {
  const mouse = await guest.plug("mouse");
  const driver = guest.start(...DRIVER, "{}");
  await driver.ready();
  const replayed = await driver.evaluate(`{
    let keys = 0;
    for await (const it of await tsinput.openInput({ recording: "fixtures/keyboard.yml" })) keys += it.type === "key";
    return keys;
  }`);
  expect(replayed).toBe(8);
  await mouse.send([2, 0, 4]);
  await driver.next({ dxUnaccelerated: 4 });
  await driver.added((await guest.plug("pen")).node);
});
