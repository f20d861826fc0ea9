// `tsinput run` on a machine that has real input devices, VTs and a graphics card. It runs as root,
// so that no permission hides them.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { buildProbe } from "../support/run.js";
import { useGuest } from "./support/guest.js";

const guest = useGuest();
const RUN = "tsinput run --replay /payload/tsinput/fixtures/keyboard.yml --";

async function installProbe() {
  const bytes = readFileSync(buildProbe()).toString("base64");
  await guest.sh(`echo ${bytes} | base64 -d >/tmp/probe; chmod +x /tmp/probe`);
}

test("libinput finds only the recorded devices, whatever name a real one is given by", async () => {
  const names = (text) => text.match(/(?<=^Device: +)\S.*/gm);
  expect(names(await guest.sh("libinput list-devices"))).toContain("AT Translated Set 2 keyboard");
  expect(names(await guest.sh(`${RUN} libinput list-devices`))).toEqual(["Scripted Keyboard"]);

  await guest.sh("ln -sf /dev/input/event1 /tmp/link");
  for (const node of ["/dev/input/event1", "/tmp/link", "/dev/input/by-path/*-event-kbd"]) {
    const output = await guest.sh(`${RUN} libinput debug-events --device ${node} 2>&1; true`);
    expect(output, node).toContain("Failed to initialize device");
  }
});

test("udev and libseat give the graphics card, but no real input device or VT", async () => {
  await installProbe();
  const listed = (await guest.sh(`${RUN} /tmp/probe list`)).split("\n");
  expect(listed).toContain("drm /dev/dri/card0");
  expect(listed.filter((it) => it.startsWith("input"))).toEqual(["input /dev/input/event0"]);

  await guest.sh("ln -sf /dev/input/event1 /tmp/link");
  const opened = await guest.sh(`${RUN} /tmp/probe seat /dev/dri/card0 /tmp/link /dev/tty2`);
  const missing = "No such file or directory";
  expect(opened.split("\n")).toEqual(["enabled", "major 226", missing, missing]);
});

test("a monitor gets the graphics card's uevents, but not those of real input devices", async () => {
  await installProbe();
  const probe = guest.start(...RUN.split(" "), "/tmp/probe", "monitor");
  await probe.until(() => probe.stdout.includes("ready"));
  await guest.plug("mouse");
  await guest.sh("udevadm settle; udevadm trigger --subsystem-match=drm");
  expect((await probe.ended()).stdout).toBe("ready\ndrm\n");
});
