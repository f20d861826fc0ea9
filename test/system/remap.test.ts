// `tsinput remap` on a real kernel. `libinput debug-events` and the console stand for the desktop.
import { expect, test } from "vitest";
import { keyCode } from "../../src/index.js";
import { debugEvents } from "./support/debug-events.js";
import { AS_TESTER, useGuest } from "./support/guest.js";
import { fingerDown, fingerTo, fingerUp, key } from "./support/input.js";

const guest = useGuest({ idleInRealTime: true });

const CONFIG = "/etc/tsinput/remap.toml";
const KEYBOARD = "Scripted Keyboard";
const rule = (name: string, remap: string) =>
  `[[device]]\nmatch = { name = "${name}" }\nremap = { ${remap} }\n`;
const A_TO_B = rule(KEYBOARD, 'KEY_A = "KEY_B"');

const writeConfig = (text: string) =>
  guest.sh(
    `mkdir -p /etc/tsinput; cat >${CONFIG}.new <<'END'\n${text}\nEND\nmv ${CONFIG}.new ${CONFIG}`,
  );

/** Starts the command, and waits until it has grabbed the devices with these names. */
async function startRemap(config: string, ...names: string[]) {
  await writeConfig(config);
  const process = guest.start("tsinput", "remap", "--config", CONFIG, "--verbose");
  const logged = (text: string, count = 1) =>
    process.until(() => process.stderr.split(text).length > count);
  await logged("Remapping.");
  for (const name of names) await logged(`${name} is remapped.`);
  return Object.assign(process, { logged });
}

/** Sends presses and releases such as "+A -A", or "+BTN_SIDE", one every 40 ms. */
function press(device, script: string) {
  const frames = script.split(" ").map((word) => {
    const name = word.slice(1);
    return [key(keyCode(name.startsWith("BTN_") ? name : `KEY_${name}`), Number(word[0] === "+"))];
  });
  return device.repeat(frames, frames.length, 40);
}

function stroke(touchpad) {
  const finger = (value: number) => key(keyCode("BTN_TOOL_FINGER"), value);
  const moves = [1, 2, 3, 4, 5].map((step) => fingerTo(0, 1500 + 100 * step));
  const frames = [[...fingerDown(0, 1500), finger(1)], ...moves, [...fingerUp(0), finger(0)]];
  return touchpad.repeat(frames, frames.length, 12);
}

/** Waits for as many keys as `expected` has, in the notation of `press`, and then forgets them. */
async function expectKeys(desktop, expected: string) {
  const start = desktop.seenKeys ?? 0;
  desktop.seenKeys = start + expected.split(" ").length;
  await desktop.until(() => desktop.keys().length >= desktop.seenKeys);
  const words = desktop
    .keys()
    .slice(start)
    .map((it) => it.split(" "));
  expect(words.map(([name, state]) => (state === "pressed" ? "+" : "-") + name).join(" ")).toBe(
    expected,
  );
}

/** Returns the name of every device that remapping has created. */
const outputs = async () =>
  (
    await guest.sh(
      `for it in $(grep -l /tsinput-remap /sys/class/input/input*/phys); do cat \${it%phys}name; done | sort`,
    )
  ).split("\n");
const SHARED = ["tsinput remap keyboard", "tsinput remap mouse"];

test("only a device that has a remapped key is grabbed, through hotplug and reloads, and no key is logged", async () => {
  await guest.plug("mouse");
  const desktop = await debugEvents(guest);
  const others = `[[binding]]\non = "KEY_B"\nrun = ["touch", "/tmp/ran"]\n[accessibility]\nslow-keys = true\n`;
  const remap = await startRemap(rule("Scripted*", 'KEY_A = "KEY_B"') + others);
  const keyboard = await guest.plug("keyboard");
  await remap.logged(`${KEYBOARD} is remapped.`);
  expect(await outputs()).toEqual([KEYBOARD, ...SHARED]);
  await press(keyboard, "+A -A +Q -Q");
  await expectKeys(desktop, "+B -B +Q -Q");
  expect(await guest.sh("ls /tmp"), "the binding's file").not.toMatch(/^ran$/m);

  await writeConfig(rule(KEYBOARD, 'KEY_A = "KEY_NOTHING"'));
  await remap.logged("The last good settings stay.");
  await press(keyboard, "+A");
  await expectKeys(desktop, "+B");

  await writeConfig(rule("Scripted*", 'BTN_SIDE = "KEY_C"'));
  await expectKeys(desktop, "-B");
  await remap.logged("Scripted Mouse is remapped.");
  await desktop.removed(KEYBOARD);
  expect(await outputs()).toEqual(["Scripted Mouse", ...SHARED]);
  await press(keyboard, "-A +Q -Q");
  await expectKeys(desktop, "+Q -Q");
  expect(remap.stderr).not.toMatch(/KEY_[ABQ]\b/);
});

test("chords, long sequences, tap and hold, and layers reach the desktop", async () => {
  const keyboard = await guest.plug("keyboard");
  const desktop = await debugEvents(guest);
  const letters = [..."THEQUICKBROWNFOXJUMPSOVERALAZYDG"];
  const config = `[[device]]
    match = { name = "${KEYBOARD}" }
    [device.remap]
    KEY_F1 = "Ctrl+KEY_Z"
    KEY_F2 = ${JSON.stringify(letters.map((it) => `KEY_${it}`))}
    KEY_CAPSLOCK = { tap = "KEY_ESC", hold = "KEY_LEFTCTRL", timeout = 1000 }
    KEY_SPACE = { tap = "KEY_SPACE", hold = { layer = "nav" }, timeout = 1000 }
    [device.layers.nav]
    KEY_H = "KEY_LEFT"`;
  await startRemap(config, KEYBOARD);
  await press(keyboard, "+F1 -F1");
  await expectKeys(desktop, "+LEFTCTRL +Z -Z -LEFTCTRL");
  await press(keyboard, "+F2 -F2");
  await expectKeys(desktop, letters.map((it) => `+${it} -${it}`).join(" "));
  await press(keyboard, "+CAPSLOCK -CAPSLOCK +CAPSLOCK +X -X -CAPSLOCK");
  await expectKeys(desktop, "+ESC -ESC +LEFTCTRL +X -X -LEFTCTRL");
  await press(keyboard, "+CAPSLOCK");
  await expectKeys(desktop, "+LEFTCTRL");
  await press(keyboard, "-CAPSLOCK +SPACE +H -H -SPACE +H -H");
  await expectKeys(desktop, "-LEFTCTRL +LEFT -LEFT +H -H");
});

test("a PS/2 keyboard's real driver is remapped, and its chord ends it while keys are held back", async () => {
  const name = "AT Translated Set 2 keyboard";
  const desktop = await debugEvents(guest);
  const heldBack = '{ tap = "KEY_X", hold = "KEY_Y", timeout = 5000, flavor = "tap-preferred" }';
  const remap = await startRemap(rule(name, `KEY_A = "KEY_B", KEY_ESC = ${heldBack}`), name);
  await guest.chord("a");
  await expectKeys(desktop, "+B -B");
  await guest.keys(true, "esc", "backspace", "ret");
  expect((await remap.ended()).status).toBe(0);
  await guest.keys(false, "esc", "backspace", "ret");
  await guest.chord("a");
  await expectKeys(desktop, "+A -A");
});

test("a keyboard is grabbed only once no key is down, and unplugging it releases its keys", async () => {
  const keyboard = await guest.plug("keyboard");
  const desktop = await debugEvents(guest);
  await press(keyboard, "+A");
  const remap = await startRemap(A_TO_B);
  await remap.logged("is grabbed once no key is down");
  await press(keyboard, "-A");
  await remap.logged(`${KEYBOARD} is remapped.`);
  await press(keyboard, "+A");
  await expectKeys(desktop, "+A -A +B");
  await keyboard.unplug();
  await expectKeys(desktop, "-B");
  await desktop.until(() => desktop.all(/DEVICE_(REMOVED) +Scripted Keyboard/g).length === 2);
});

test("a mouse keeps its motion, its fine wheel and the hwdb's data, whatever its rule's settings", async () => {
  await guest.sh(`mkdir -p /etc/udev/hwdb.d
    printf 'mouse:usb:*:name:Fine Mouse:*\\n MOUSE_WHEEL_CLICK_ANGLE=20\\n' >/etc/udev/hwdb.d/71-test.hwdb
    echo 'KERNEL=="event*", ATTRS{name}=="Fine Mouse", ATTRS{phys}=="", ENV{ID_BUS}="usb"' >/etc/udev/rules.d/64-test.rules
    systemd-hwdb update; udevadm control --reload`);
  const mouse = await guest.plug("mouse", "Fine Mouse");
  const settings =
    "natural-scroll = true\nscroll-factor = 3\nleft-handed = true\naccel-speed = 1\n";
  const config = rule("Fine Mouse", 'BTN_SIDE = "KEY_C", BTN_EXTRA = "BTN_MIDDLE"') + settings;
  const remap = await startRemap(config, "Fine Mouse");
  expect(remap.stderr).toContain("loses udev's MOUSE_WHEEL_CLICK_ANGLE");

  await writeConfig("");
  await remap.logged("Fine Mouse is let go.");
  await guest.sh("cp systemd/65-tsinput-remap.rules /etc/udev/rules.d/; udevadm control --reload");
  const desktop = await debugEvents(guest);
  await writeConfig(config);
  await remap.logged("Fine Mouse is remapped.", 2);
  await mouse.repeat([[[2, 0, 7]], [[2, 11, -60]]], 2, 50);
  await press(mouse, "+BTN_LEFT -BTN_LEFT +BTN_EXTRA -BTN_EXTRA +BTN_SIDE -BTN_SIDE");
  await expectKeys(desktop, "+C -C");
  expect(desktop.all(/POINTER_MOTION .*\( *(\S+)\/ *(\S+)\)/g)).toEqual(["+7.00 +0.00"]);
  expect(desktop.all(/POINTER_SCROLL_WHEEL.*vert (\S+)/g)).toEqual(["10.00/60.0*"]);
  expect(desktop.all(/(BTN_\w+) \(\d+\) pressed/g)).toEqual(["BTN_LEFT", "BTN_MIDDLE"]);
});

test("a pad's and a pen's buttons are remapped while all else of theirs works, and a touchpad is refused", async () => {
  const [pad, pen] = [await guest.plug("pad"), await guest.plug("pen")];
  await guest.plug("touchpad");
  const desktop = await debugEvents(guest);
  const config =
    rule("Scripted Pad", 'pad-button-1 = "Ctrl+z"') +
    rule("Scripted Pen", 'BTN_STYLUS = "KEY_E"') +
    rule("Scripted Touchpad", 'BTN_LEFT = "BTN_RIGHT"');
  const remap = await startRemap(config, "Scripted Pad", "Scripted Pen");
  await remap.logged("Scripted Touchpad is not remapped: the desktop makes its clicks");

  await pad.play();
  await press(pad, "+BTN_2 -BTN_2");
  await expectKeys(desktop, "+LEFTCTRL +Z -Z -LEFTCTRL +CONTROLPANEL -CONTROLPANEL");
  await desktop.until(() => desktop.stdout.match(/TABLET_PAD_BUTTON.* released/));
  expect(desktop.all(/TABLET_PAD_BUTTON.*\s(\d) pressed/g)).toEqual(["2"]);
  expect(desktop.all(/TABLET_PAD_RING.*position (\S+)/g)).toEqual(["0.00", "90.00", "-1.00"]);
  expect(desktop.all(/TABLET_PAD_(STRIP)/g)).toHaveLength(3);

  await pen.play();
  await expectKeys(desktop, "+E -E");
  await desktop.until(() => desktop.stdout.includes("proximity-out"));
  expect(desktop.all(/TABLET_TOOL_TIP.* (down|up)/g).slice(0, 2)).toEqual(["down", "up"]);
  expect(desktop.stdout).toContain("TABLET_TOOL_AXIS");
  expect(desktop.stdout).not.toContain("TABLET_TOOL_BUTTON");
});

test("on a console the Caps Lock LED follows and keys repeat, and typing still disables the touchpad", async () => {
  const [keyboard, touchpad] = [await guest.plug("keyboard"), await guest.plug("touchpad")];
  const desktop = await debugEvents(guest);
  await startRemap(rule(KEYBOARD, 'KEY_A = "KEY_B", KEY_F1 = "KEY_CAPSLOCK"'), KEYBOARD);
  await stroke(touchpad);
  await desktop.until(() => desktop.stdout.includes("POINTER_MOTION"));
  const isLit = `evemu-describe ${keyboard.node} | grep -A1 LED_CAPSL | grep -q 'State 1'`;
  await press(keyboard, "+F1 -F1");
  await guest.until(isLit);
  await press(keyboard, "+F1 -F1");
  await guest.until(`! { ${isLit}; }`);

  const flush = "perl -MPOSIX -e 'tcflush 0, TCIFLUSH'";
  const tty = guest.start("sh", "-c", `exec </dev/tty7; stty raw; ${flush}; echo ready; head -c 5`);
  await tty.until(() => tty.stdout.includes("ready"));
  await press(keyboard, "+A");
  expect((await tty.ended()).stdout).toBe("ready\nbbbbb");

  // libinput ignores the touchpad for as long as the key is down.
  const motions = () => desktop.all(/POINTER_(MOTION)/g).length;
  const before = motions();
  await stroke(touchpad);
  await press(keyboard, "-A");
  await desktop.until(() => desktop.keys().includes("B released"));
  expect(motions()).toBe(before);
});

test("the emergency chord ends it although its keys are remapped, and also from a keyboard that is not grabbed", async () => {
  const [keyboard, other] = [await guest.plug("keyboard"), await guest.plug("keyboard", "Other")];
  const desktop = await debugEvents(guest);
  const config = rule(
    KEYBOARD,
    'KEY_BACKSPACE = "KEY_LEFTSHIFT", KEY_ESC = "none", KEY_ENTER = "none"',
  );
  const first = await startRemap(config, KEYBOARD);
  await press(keyboard, "+BACKSPACE");
  await expectKeys(desktop, "+LEFTSHIFT");
  await press(keyboard, "+ESC +ENTER");
  expect(await first.ended()).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("remapping ends"),
  });
  await expectKeys(desktop, "-LEFTSHIFT");
  await press(keyboard, "-ESC -ENTER -BACKSPACE +ESC -ESC");
  await expectKeys(desktop, "+ESC -ESC");

  const second = await startRemap(config, KEYBOARD);
  await press(other, "+ENTER +ESC +BACKSPACE");
  expect((await second.ended()).status).toBe(0);
});

test.each(["SIGKILL", "SIGTERM", "SIGSTOP"])(
  "after %s no key is stuck, and the keyboard works",
  async (signal) => {
    const keyboard = await guest.plug("keyboard");
    const desktop = await debugEvents(guest);
    const remap = await startRemap(A_TO_B, KEYBOARD);
    await remap.kill("SIGTSTP");
    await remap.logged("Suspending is refused");
    await press(keyboard, "+A");
    await expectKeys(desktop, "+B");
    await remap.kill(signal);
    expect((await remap.ended()).status).toBe(signal === "SIGSTOP" ? "SIGKILL" : signal);
    await expectKeys(desktop, "-B");
    await press(keyboard, "-A +A -A");
    await expectKeys(desktop, "+A -A");
  },
);

test("a second instance neither takes the keyboard nor reads the first one's output", async () => {
  const keyboard = await guest.plug("keyboard");
  const desktop = await debugEvents(guest);
  const config =
    rule("*Scripted*", 'KEY_A = "KEY_B", KEY_B = "KEY_A"') + rule("tsinput*", 'KEY_B = "KEY_C"');
  await startRemap(config, KEYBOARD);
  const second = await startRemap(config);
  await second.logged("is not remapped: another program has grabbed it");
  await desktop.removed(KEYBOARD);
  await press(keyboard, "+A -A");
  await expectKeys(desktop, "+B -B");
  expect(second.stderr).not.toContain("is remapped");
  expect(await outputs()).toEqual([KEYBOARD, ...[...SHARED, ...SHARED].sort()]);
});

test("the system unit remaps with no session, returns after a crash, and stays off after the chord", async () => {
  const keyboard = await guest.plug("keyboard");
  const desktop = await debugEvents(guest);
  await writeConfig(A_TO_B);
  await guest.sh(`mkdir -p /run/systemd/system/tsinput-remap.service.d; cd /run/systemd/system
    cp /payload/tsinput/systemd/tsinput-remap.service .
    printf '[Service]\\nEnvironment=PATH=/payload/bin:/usr/bin TSINPUT_LOG=info\\n' >tsinput-remap.service.d/test.conf
    systemctl daemon-reload; systemctl start tsinput-remap`);
  const journal = guest.start("journalctl", "--follow", "--lines=all", "--unit", "tsinput-remap");
  const grabbed = (count) =>
    journal.until(() => journal.stdout.split("is remapped.").length > count);
  await grabbed(1);
  await guest.restart("tsinput-remap", { crash: true });
  await grabbed(2);
  await press(keyboard, "+A -A");
  await expectKeys(desktop, "+B -B");
  await press(keyboard, "+BACKSPACE +ESC +ENTER");
  await guest.until("! systemctl -q is-active tsinput-remap");
  expect(await guest.sh("systemctl show -P SubState tsinput-remap")).toBe("dead");
});

test("a user without access to uinput, or to the devices, is told which", async () => {
  await writeConfig(A_TO_B);
  const run = () => guest.start(...AS_TESTER, "tsinput", "remap", "--config", CONFIG).ended();
  expect(await run()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^tsinput: \/dev\/uinput is not writable/),
  });
  await guest.sh("chmod 666 /dev/uinput");
  const result = await run().finally(() => guest.sh("chmod 600 /dev/uinput"));
  expect(result).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("no permission to open /dev/input/"),
  });
});
