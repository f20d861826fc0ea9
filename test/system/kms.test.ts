// The kms display on a real kernel, with two of QEMU's cards. The second one's panel is upside down.
import { expect, test, vi } from "vitest";
import { useGuest } from "./support/guest.js";

const guest = useGuest({
  idleInRealTime: true,
  devices: ["secondary-vga,id=second"],
  kernelOptions: "video=Virtual-2:panel_orientation=upside_down",
});
const DESKTOP = 0x1c2430;

const eventually = (check) => vi.waitFor(check, { timeout: 300_000, interval: 1000 });
const shows = (card, size) =>
  eventually(async () => {
    // The tap keeps a slow guest from blanking too early.
    await guest.type("a");
    const { width, height, pixels } = await guest.screen(card);
    expect({ size: `${width}x${height}`, colour: pixels[0] }).toEqual({ size, colour: DESKTOP });
  });
const setMonitor = (name, status) =>
  guest.sh(`cd /sys/class/drm; echo ${status} >$(echo card*-${name})/status
    udevadm trigger -w -c change /sys/class/drm/card?`);
const isLit = async (name) =>
  (await guest.sh(`cat /sys/class/drm/card*-${name}/enabled`)) === "enabled";

test("it uses the card with a monitor, turns its panel, changes its mode, and powers it off and on", async () => {
  await guest.sh("cd /home/tester; mkfifo -m 666 control");
  await setMonitor("Virtual-1", "off");
  const options = { blankAfter: 20, outputs: [{ width: 800, height: 600 }] };
  const script = `cd; exec node /payload/tsinput/test/system/guest/compositor.mjs logind '${JSON.stringify(options)}'`;
  const compositor = guest.startOnVt(7, "sh", "-c", script);
  const run = (line) =>
    guest.sh(
      `cd /home/tester; rm -f done; echo '${line}' >control; until [ -e done ]; do sleep 0.1; done`,
    );
  const prints = (text) => compositor.until(() => compositor.stdout.includes(text));
  await prints("WAYLAND_DISPLAY");
  await shows("second", "800x600");
  await run('console.log(compositor.outputs.map((it) => it.name + " " + it.transform).join())');
  await prints("Virtual-");
  expect(compositor.stdout).toContain("Virtual-2 180");

  await run('compositor.configureOutput("Virtual-2", { width: 640, height: 480 })');
  await shows("second", "640x480");
  expect(await isLit("Virtual-2")).toBe(true);

  await eventually(async () => expect(await isLit("Virtual-2")).toBe(false));
  await run('compositor.seat.addConsumer((it) => it.pressed && console.log("typed", it.text))');
  await guest.type("wx");
  await prints("typed x");
  expect(compositor.stdout, "the waking key").not.toContain("typed w");
  await shows("second", "640x480");

  await setMonitor("Virtual-1", "detect");
  await setMonitor("Virtual-2", "off");
  await shows(undefined, "800x600");
});
