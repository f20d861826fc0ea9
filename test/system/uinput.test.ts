// `tsinput forward` and the rig on a real uinput, read by `libinput debug-events`.
import { expect, test } from "vitest";
import { debugEvents } from "./support/debug-events.js";
import { AS_TESTER, useGuest } from "./support/guest.js";
import { key, KEY } from "./support/input.js";

const guest = useGuest();

/** Runs a program with a `rig` that `open`, a function of tsinput/testing, has made. */
const withRig = (open: string, script: string) =>
  guest.start(
    ...["node", "--input-type=module", "-e"],
    `const rig = await (await import("tsinput/testing")).${open}; ${script}; await rig.close();`,
  );

const SCRIPT = `rig.touchpad().tap().swipe("left", { fingers: 3 }).pinch(2);
  rig.pen().draw([0.2, 0.2], [0.4, 0.4]).leave();
  rig.touchscreen().tap(0.5, 0.5);
  rig.keyboard().type("Hi")`;

async function expectScript(reader) {
  await reader.removed("Scripted Keyboard");
  expect(reader.all(/BTN_LEFT \(272\) (\w+)/g)).toEqual(["pressed", "released"]);
  expect(reader.all(/GESTURE_(SWIPE|PINCH)_END\s+\S+\s+(\d.*)/g)).toEqual(["SWIPE 3", "PINCH 2"]);
  expect(reader.all(/TABLET_TOOL_TIP.* (down|up)/g)).toEqual(["down", "up"]);
  expect(reader.all(/TOUCH_(DOWN|UP)/g)).toEqual(["DOWN", "UP"]);
  expect(reader.all(/KEY_(\w+) \(\d+\) pressed/g)).toEqual(["LEFTSHIFT", "H", "I"]);
}

test("with no desktop, a recording's gestures, pen, touches and keys arrive through uinput", async () => {
  const reader = await debugEvents(guest);
  await withRig("openRig()", `${SCRIPT}; rig.save("/tmp/script.yml")`).ended();
  expect(await guest.start("tsinput", "forward", "/tmp/script.yml").ended()).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("goes by uinput"),
  });
  await expectScript(reader);
  const tooFast = guest.start("tsinput", "forward", "/tmp/script.yml", "--speed", "Infinity");
  expect((await tooFast.ended()).stderr).toContain("uinput needs a finite speed");
});

test("a rig's devices are plugged, scripted and unplugged, and a paused session's keys are not seen", async () => {
  const reader = await debugEvents(guest);
  const paused = `const pad = rig.keyboard({ name: "Paused" });
    rig.pauseSession(); pad.press("x"); rig.resumeSession(); pad.release("x").unplug()`;
  const program = withRig('openForwardingRig({ target: "uinput" })', `${paused}; ${SCRIPT}`);
  expect(await program.ended()).toMatchObject({ status: 0, stderr: "" });
  await expectScript(reader);
  expect(reader.all(/DEVICE_(\w+) +Paused/g)).toEqual(["ADDED", "REMOVED", "ADDED", "REMOVED"]);
});

test("after SIGKILL no key is down, though a child of the process lives on", async () => {
  const reader = await debugEvents(guest);
  const program = withRig(
    'openForwardingRig({ target: "uinput" })',
    `rig.keyboard().press("leftshift", "a"); await rig.flush();
    (await import("node:child_process")).spawn("head", ["-c1", "/dev/tty12"], { stdio: "ignore" });
    console.log("held"); await new Promise((never) => setInterval(() => never, 1e6))`,
  );
  await program.until(() => program.stdout.includes("held"));
  await reader.until(() => reader.keys().length === 2);
  // TIOCLINUX with 6 gives the modifiers that the kernel's own keyboard handler has down.
  const shiftState = () =>
    guest.sh(`perl -e 'open T, "/dev/tty7"; $v = "\\6"; ioctl T, 0x541c, $v or die; print ord $v'`);
  expect(await shiftState()).toBe("1");
  await program.kill("SIGKILL");
  await reader.removed("Scripted Keyboard");
  expect(reader.keys().slice(2).sort()).toEqual(["A released", "LEFTSHIFT released"]);
  expect(await shiftState()).toBe("0");
});

test("live input is remapped and arrives once, and the forwarder never opens its own devices", async () => {
  await guest.sh(`printf '[[device]]\\nremap = { KEY_A = "KEY_B" }\\n' >/tmp/remap.toml`);
  const [keyboard, mouse] = [await guest.plug("keyboard"), await guest.plug("mouse")];
  const absolute = await guest.plug("absolute-pointer");
  const reader = await debugEvents(guest);
  const flags = ["--target", "uinput", "--ignore-lock", "--config", "/tmp/remap.toml", "--verbose"];
  const forward = guest.start("tsinput", "forward", ...flags);
  await forward.until(() => forward.stderr.includes("Forwarding."));
  await reader.until(() => reader.all(/DEVICE_ADDED +tsinput forward (\w+)/g).length === 3);
  await keyboard.repeat([[key(KEY.A, 1)], [key(KEY.A, 0)]], 2, 20);
  await mouse.repeat(
    [
      [[2, 0, 7]],
      [
        [2, 8, -1],
        [2, 11, -120],
      ],
      [key(273, 1)],
      [key(273, 0)],
    ],
    4,
    50,
  );
  await absolute.repeat(
    [
      [
        [3, 0, 255],
        [3, 1, 505],
      ],
      [key(272, 1)],
      [key(272, 0)],
    ],
    3,
    50,
  );
  await reader.until(() => reader.stdout.match(/BTN_LEFT \(272\) released/));
  await keyboard.send(key(KEY.SHIFT, 1));
  await reader.until(() => reader.keys().includes("LEFTSHIFT pressed"));
  await forward.kill("SIGTERM");
  await reader.removed("tsinput forward keyboard");

  expect(reader.keys()).toEqual([
    "B pressed",
    "B released",
    "LEFTSHIFT pressed",
    "LEFTSHIFT released",
  ]);
  expect(reader.all(/POINTER_MOTION .*\( *(\S+)\/ *(\S+)\)/g)).toEqual(["+7.00 +0.00"]);
  expect(reader.all(/POINTER_SCROLL_WHEEL.*vert (\S+)/g)).toEqual(["15.00/120.0*"]);
  expect(reader.all(/POINTER_MOTION_ABSOLUTE.*\s(\d+)\.\d+\/ *(\d+)/g)).toEqual(["25 50"]);
  expect(reader.all(/(BTN_\w+) \(\d+\) pressed/g)).toEqual(["BTN_RIGHT", "BTN_LEFT"]);
  expect(forward.stderr).not.toContain("tsinput forward ");
});

test("input from a service, which reads the forwarder's devices too, is forwarded once", async () => {
  const keyboard = await guest.plug("keyboard");
  const reader = await debugEvents(guest);
  const serve = [
    "serve",
    "--socket",
    "/tmp/service",
    "--allow",
    "keys",
    "--ignore-lock",
    "--verbose",
  ];
  const service = guest.start("tsinput", ...serve);
  await service.until(() => service.stderr.includes("Listening on"));
  const source = ["--platform", "remote", "--option", "socket=/tmp/service", "--verbose"];
  const forward = guest.start("tsinput", "forward", "--target", "uinput", ...source);
  await forward.until(() => forward.stderr.includes("Forwarding."));
  await reader.until(() => reader.all(/DEVICE_ADDED +tsinput forward (\w+)/g).length === 3);
  await keyboard.repeat([[key(KEY.A, 1)], [key(KEY.A, 0)]], 2, 200);
  // Nothing is grabbed, so the key comes from both keyboards. Reading ours would hold it for ever.
  await reader.until(() => reader.keys().length === 4);
  expect(reader.keys()).toEqual(["A pressed", "A pressed", "A released", "A released"]);
});

test("a user who may not write to /dev/uinput is told so", async () => {
  const forward = guest.start(...AS_TESTER, "tsinput", "forward", "--target", "uinput");
  expect(await forward.ended()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^tsinput: \/dev\/uinput is not writable/),
  });
});
