// Needs Debian 13's compositors, so `npm run test:run` runs it in a Debian 13 root.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { scripted, start, tempFile } from "../support/helpers.js";
import { useReadableCommand } from "../support/readable-command.js";
import { checkCompositor, startWev, testRig, USER, userHome } from "../support/run.js";
import { soon } from "../support/wayland.js";

const [node, command] = useReadableCommand();
const SWAY_CONFIG = "swaybg_command -\nxwayland disable\n";

test("sway gets a rig's devices", async () => {
  const home = userHome();
  await checkCompositor("sway", ["--config", tempFile(SWAY_CONFIG, "config", home.folder)], home);
});

test("labwc gets a rig's devices", async () => {
  await checkCompositor("labwc", [], userHome());
});

test("Mir's evdev platform gets a rig's devices", async () => {
  const flags = [
    ...["--console-provider", "none", "--show-splash", "false"],
    ...["--platform-display-libs", "mir:virtual", "--virtual-output", "1280x1024"],
    ...["--platform-input-lib", "mir:evdev-input"],
  ];
  await checkCompositor("miral-kiosk", flags, userHome());
});

test("Xorg's libinput driver gets a rig's devices, through Debian's wrapper script", async () => {
  const [rig, { folder, env }] = [await testRig(), userHome()];
  const keyboard = rig.keyboard();
  const dummy = 'Section "Device"\nIdentifier "dummy"\nDriver "dummy"\nEndSection\n';
  const flags = [
    ...["-config", tempFile(dummy, "xorg.conf", folder), "-logfile", `${folder}/log`],
    ...["-sharevts", "-novtswitch", "-keeptty", "-noreset", "-displayfd", "1"],
  ];
  const xorg = await rig.run("Xorg", flags, { ...USER, env });
  await soon(() => expect(xorg.stdout).toMatch(/^\d+\n/));
  const options = { ...USER, env: { ...process.env, DISPLAY: `:${xorg.stdout.trim()}` } };
  const xinput = (...args) => start("stdbuf", ["-oL", "xinput", ...args], options);
  const client = xinput("test-xi2", "--root");
  const events = () =>
    [
      ...client.stdout.matchAll(/\(Raw(Key|Button)(\w+)\)\n.*\n(?:.*time.*\n)?\s*detail: (\d+)/g),
    ].map((match) => match.slice(1).join(" "));
  // Nothing but an event shows that the client has selected them.
  const mouse = rig.mouse();
  while (!client.stdout.includes("RawMotion")) {
    expect(client.status, client.stderr).toBeUndefined();
    mouse.move(1, 1);
    await xorg.played();
  }

  keyboard.tap("capslock");
  await soon(() => expect(xorg.leds(keyboard)).toEqual(["LED_CAPSL"]));
  mouse.click("right");
  keyboard.press("a").unplug();
  await client.until(() => events().length >= 6);
  expect(events()).toEqual([
    ...["Key Press 66", "Key Release 66", "Button Press 3", "Button Release 3"],
    ...["Key Press 38", "Key Release 38"],
  ]);
  await soon(async () => {
    const { stdout } = await xinput("list", "--name-only").ended();
    expect(stdout.match(/Scripted \w+/g)).toEqual(["Scripted Mouse"]);
  });
  expect(rig.warnings).toEqual([]);
});

test("`tsinput run -- sway` needs no root and no variable, and its client is left alone", async () => {
  const home = userHome();
  const config = `${SWAY_CONFIG}exec 'env; echo end of variables'\n`;
  // The client misses whatever is played before its window has the focus.
  const recording = scripted(["keyboard"], (keyboard) => {
    for (let tap = 0; tap < 1000; tap++) for (const KEY_Q of [1, 0]) keyboard(40, { KEY_Q });
  });
  const words = ["sway", "--config", tempFile(config, "config", home.folder)];
  const sway = start(node, [command, "run", "--replay", "-", "--", ...words], {
    ...USER,
    env: { PATH: process.env.PATH, ...home.env },
  });
  sway.child.stdin.end(readFileSync(recording));
  try {
    const wev = await startWev(home);
    await wev.until(() => wev.keys().join(" ").includes("+q -q +q -q"));
    await sway.until(() => sway.stdout.includes("end of variables"));
  } finally {
    sway.child.kill("SIGTERM");
  }
  expect(sway.stdout).not.toMatch(/LD_PRELOAD|TSINPUT_RUN/);
  expect((await sway.ended()).status).toBe(0);
});
