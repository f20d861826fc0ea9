import { execFileSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { openInput } from "../../src/index.js";
import { createRig } from "../../src/testing/index.js";
import { scratch, tempFile } from "../support/helpers.js";
import { buildProbe, checkCompositor, testRig, userHome } from "../support/run.js";
import { soon } from "../support/wayland.js";

const debugEvents = (rig) =>
  rig.run("stdbuf", ["-oL", "libinput", "debug-events", "--show-keycodes", "--enable-tap"]);
/** Waits for the input so far, and returns the program's devices, keys and buttons. */
async function story(program) {
  await program.played();
  await program.stop();
  return program.stdout.match(/ADDED|REMOVED|(KEY|BTN)_\w+(?= \()|pressed|released/g).join(" ");
}

test("sway and its client get a rig's devices", async () => {
  const home = userHome();
  const config = tempFile("swaybg_command -\nxwayland disable\n", "config", home.folder);
  await checkCompositor("sway", ["--config", config], home);
});

test("devices come and go in the order of the script, and nothing is lost or left held", async () => {
  const rig = await testRig();
  const program = await debugEvents(rig);
  const [keyboard, mouse] = [rig.keyboard(), rig.mouse()];
  keyboard.frame({ KEY_LEFTCTRL: 1 });
  mouse.frame({ BTN_LEFT: 1 });
  keyboard.frame({ KEY_A: 1 }).unplug();
  mouse.wait(40).release("left");
  expect(await story(program)).toBe(
    "ADDED ADDED KEY_LEFTCTRL pressed BTN_LEFT pressed KEY_A pressed " +
      "KEY_LEFTCTRL released KEY_A released REMOVED BTN_LEFT released",
  );
});

test("a paused session's input is not seen", async () => {
  const rig = await testRig();
  const keyboard = rig.keyboard();
  const program = await debugEvents(rig);
  keyboard.press("a");
  rig.pauseSession();
  keyboard.release("a").tap("b");
  rig.resumeSession();
  keyboard.tap("c");
  expect(await story(program)).toBe(
    "ADDED KEY_A pressed KEY_A released REMOVED ADDED KEY_C pressed KEY_C released",
  );
});

test("a device starts in the state that it has in the rig, and earlier waits are not played", async () => {
  const rig = await testRig();
  rig.switches().set("tablet-mode", true).wait(600_000);
  const program = await debugEvents(rig);
  await program.played();
  await soon(() => expect(program.stdout).toContain("switch tablet-mode state 1"));
});

test("a program that stalls in the middle of a tap still sees a tap", async () => {
  const rig = await testRig();
  const touchpad = rig.touchpad();
  const program = await debugEvents(rig);
  touchpad.touch([0.5, 0.5]).wait(100).touch().wait(400);
  // These waits place the stall. The result must be the same wherever it falls.
  await setTimeout(40);
  process.kill(program.pid, "SIGSTOP");
  await setTimeout(600);
  process.kill(program.pid, "SIGCONT");
  expect(await story(program)).toBe("ADDED BTN_LEFT pressed BTN_LEFT released");
});

describe("a program without libinput", () => {
  async function linesOf(running) {
    const program = await running;
    expect(await program.exited).toMatchObject({ status: 0 });
    return program.stdout.trimEnd().split("\n");
  }

  test("finds the rig's input devices through udev, and every other device as it is", async () => {
    const [rig, probe] = [await testRig(), buildProbe()];
    rig.keyboard();
    rig.mouse();
    const others =
      execFileSync(probe, ["list"], { encoding: "utf8" }).match(/^(mem|drm) .*/gm) ?? [];
    expect(await linesOf(rig.run(probe, ["list"]))).toEqual([
      ...others,
      "input /dev/input/event0",
      "input /dev/input/event1",
    ]);
    expect(await linesOf(rig.run(probe, ["list", "ID_INPUT_MOUSE"]))).toEqual([
      "input /dev/input/event1",
    ]);
  });

  test("gets the rig's nodes and other devices from libseat, but no terminal", async () => {
    const [rig, probe] = [await testRig(), buildProbe()];
    rig.keyboard();
    const terminal = path.join(scratch(), "link");
    symlinkSync("/dev/tty", terminal);
    const paths = ["/dev/input/event0", "/dev/input/event1", "/dev/null", terminal];
    const missing = "No such file or directory";
    expect(await linesOf(rig.run(probe, ["seat", ...paths]))).toEqual([
      ...["enabled", "major 13", missing, "major 1", missing],
    ]);
  });

  test("reads a duplicate of a node until it is unplugged", async () => {
    const [rig, probe] = [await testRig(), buildProbe()];
    const keyboard = rig.keyboard();
    const program = await rig.run(probe, ["read", "/dev/input/event0"]);
    keyboard.tap("a").unplug();
    expect(await linesOf(program)).toEqual([
      ...["Scripted Keyboard", "key 30 1", "key 30 0", "No such device", "5 zeros"],
    ]);
  });
});

describe("the program's life", () => {
  function isRunning(pid) {
    try {
      return !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
    } catch {
      return false;
    }
  }

  test.each([
    ["no-such-program", [], {}, "INVALID_ARGUMENT", /no such program/],
    ["sh", ["-c", "echo oops >&2; exit 3"], {}, "DISCONNECTED", /status 3 before.*\noops$/],
    ["sleep", ["60"], { timeout: 200 }, "NO_DEVICES", /after 200 ms.*`children`/],
    ["true", [], { cwd: "/nonexistent" }, "INVALID_ARGUMENT", /in \/nonexistent: no such file/],
  ])("%s %j with %j is an error", async (command, args, options, code, message) => {
    const rig = await testRig();
    await expect(rig.run(command, args, options)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  test("played() fails if the program ends before it has the input", async () => {
    const rig = await testRig();
    const keyboard = rig.keyboard();
    const program = await debugEvents(rig);
    keyboard.wait(600_000).tap("a");
    const played = program.played();
    process.kill(program.pid, "SIGKILL");
    await expect(played).rejects.toThrow("ended with SIGKILL before it had read its input");
  });

  test("with `children`, a wrapper's child gets the input and is stopped too", async () => {
    const rig = await testRig();
    const keyboard = rig.keyboard();
    const code = "stdbuf -oL libinput debug-events --show-keycodes; true";
    const wrapper = await rig.run("sh", ["-c", code], { children: true });
    const child = readFileSync(`/proc/${wrapper.pid}/task/${wrapper.pid}/children`, "utf8").trim();
    keyboard.tap("a");
    expect(await story(wrapper)).toMatch(/^ADDED KEY_A pressed KEY_A released/);
    await soon(() => expect(isRunning(child)).toBe(false));
  });

  test("libinput reads the LIBINPUT_QUIRKS_DIR of the program", async () => {
    const [rig, folder] = [await testRig(), scratch()];
    tempFile("[Any]\nMatchName=*\nModelLenovoScrollPoint=1\n", "10-mine.quirks", folder);
    rig.mouse();
    const program = await rig.run("libinput", ["debug-events", "--verbose"], {
      env: { LIBINPUT_QUIRKS_DIR: folder },
    });
    await program.stop();
    expect(program.stdout).toContain("tagged as ModelLenovoScrollPoint");
  });

  test("ends when the rig's input closes, after which nothing can be run", async () => {
    const rig = createRig();
    const input = await openInput({ platform: rig.platform, onEvent: () => undefined });
    const program = await debugEvents(rig);
    await input.close();
    await program.exited;
    expect(isRunning(program.pid)).toBe(false);
    await expect(debugEvents(rig)).rejects.toMatchObject({ code: "CLOSED" });
  });
});
