// `tsinput lock` as an unprivileged user, on our compositor, with real PAM modules.
import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { system } from "../../src/system/index.js";
import { openDesktop } from "../support/compositor.js";
import { start, tempFile } from "../support/helpers.js";
import { CHATTY, pamWith, UNPRIVILEGED } from "../support/pam.js";
import { useReadableCommand } from "../support/readable-command.js";
import { soon } from "../support/wayland.js";

const [node, command] = useReadableCommand();
const [PLAIN, RING] = [
  0x151a23,
  { verifying: 0x5aa2ff, wrong: 0xff6b6b, typed: 0x7ddba3, cleared: 0xe8c468 },
];
const single = (password) => (accepts) => ({ tsinput: `auth required ${accepts(password)}` });
const outputs = [{ name: "A", width: 800, height: 700, refresh: 200 }];

async function open(services = single("sesame"), { layout = "us", ...options } = {}) {
  const desktop = await openDesktop({ outputs, layout, ...options });
  const { compositor, folder, colours, rig } = desktop;
  const pam = pamWith(folder, typeof services === "string" ? single(services) : services);
  /** The compositor accepts only its own user, so the locker inherits a connection. */
  function launch(args = [], more = {}) {
    const fd = system().connect(compositor.socket);
    const env = {
      PATH: process.env.PATH,
      HOME: folder,
      LANG: "C.UTF-8",
      WAYLAND_SOCKET: "4",
      DBUS_SYSTEM_BUS_ADDRESS: process.env.DBUS_SYSTEM_BUS_ADDRESS,
      ...pam,
      ...more,
    };
    const locker = start(node, [command, "lock", "--ready-fd", "1", ...args], {
      ...UNPRIVILEGED,
      cwd: folder,
      env,
      stdio: ["ignore", "pipe", "pipe", "ignore", fd],
    });
    system().close(fd);
    return locker;
  }
  async function lock(args?, more?) {
    const locker = launch(args, more);
    await locker.until(() => locker.stdout === "\n");
    return locker;
  }
  const shows = (colour, output?) =>
    soon(async () => expect((await colours(output)).includes(colour)).toBe(true));
  async function unlocks(locker) {
    expect((await locker.ended()).status, locker.stderr).toBe(0);
    expect(compositor.locked).toBe(false);
  }
  return { ...desktop, launch, lock, shows, unlocks, keyboard: rig.keyboard({ layout }) };
}

const logged = (locker, text, times = 1) =>
  locker.until(() => locker.stderr.split(text).length > times);
const childrenOf = ({ child: { pid } }) =>
  readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean).map(Number);
const childrenNamed = (locker, text) =>
  childrenOf(locker).filter((pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, "utf8").includes(text);
    } catch {
      // The child has ended since it was listed.
      return false;
    }
  });

describe("the password", () => {
  test("a wrong one stays locked, the right one unlocks, and neither is logged or reaches a window", async () => {
    const { lock, keyboard, shows, unlocks, compositor, join } = await open();
    const app = await join();
    await app.window();
    const locker = await lock(["--debug"]);
    keyboard.type("sesam\n");
    await shows(RING.wrong);
    expect(compositor.locked).toBe(true);
    expect(locker.status).toBeUndefined();
    keyboard.type("s");
    await shows(RING.typed);
    keyboard.type("esame\n");
    await unlocks(locker);
    expect(await app.keys()).toBe("");
    expect(locker.stderr).not.toContain("sesam");
  });

  test("one that is typed at the very moment of locking is not lost", async () => {
    const { lock, keyboard, unlocks } = await open();
    const locker = await lock();
    keyboard.type("sesame\n");
    await unlocks(locker);
  });

  test("in a German layout, with dead keys and AltGr", async () => {
    const { lock, keyboard, unlocks } = await open("Züé@ŷ", { layout: "de" });
    const locker = await lock();
    keyboard.type("Züé@ŷ\n");
    await unlocks(locker);
  });

  test.each([
    [
      "Backspace takes off a whole character",
      (keys) => keys.type("sesü").tap("backspace").type("ame").tap("kpenter"),
    ],
    [
      "Ctrl+U clears",
      (keys) =>
        keys.type("oops").press("leftctrl").tap("u", "x").release("leftctrl").type("sesame\n"),
    ],
    [
      "Escape clears, and Tab and F1 type nothing",
      (keys) => keys.type("oops").tap("esc", "tab", "f1").type("sesame\n"),
    ],
  ])("%s", async (_, type) => {
    const { lock, keyboard, unlocks } = await open("sesame", { layout: "de" });
    const locker = await lock();
    type(keyboard);
    await unlocks(locker);
  });

  test.each([
    [
      "Backspace after a dead key takes back only the accent",
      "de",
      (keys) => keys.type("ses").tap("equal", "backspace").type("ame\n"),
    ],
    [
      "Ctrl+U clears with Caps Lock on",
      "us",
      (keys) =>
        keys
          .tap("capslock", "x")
          .press("leftctrl")
          .tap("u")
          .release("leftctrl")
          .tap("capslock")
          .type("sesame\n"),
    ],
  ])("%s", async (_, layout, type) => {
    const { lock, keyboard, unlocks } = await open("sesame", { layout });
    const locker = await lock();
    type(keyboard);
    await unlocks(locker);
  });

  test("Delete erases and Ctrl+M submits", async () => {
    const { lock, keyboard, unlocks } = await open();
    const locker = await lock();
    keyboard.type("sesamex").tap("delete").press("leftctrl").tap("m").release("leftctrl");
    await unlocks(locker);
  });

  test("without XKB data or compose tables, the compositor's keymap and its dead keys work", async () => {
    const { lock, keyboard, unlocks } = await open("Züé^ŷ", { layout: "de" });
    const nowhere = "/nonexistent";
    const missing = {
      XKB_CONFIG_ROOT: nowhere,
      XKB_CONFIG_EXTRA_PATH: nowhere,
      XLOCALEDIR: nowhere,
    };
    const locker = await lock([], missing);
    keyboard.type("Züé^ŷ\n");
    await unlocks(locker);
  });

  test.each([
    ["is not a compose table", (file) => writeFileSync(file, "<<< nonsense\n".repeat(50))],
    ["is empty", (file) => writeFileSync(file, "\n")],
    ["is a FIFO", (file) => execFileSync("mkfifo", [file])],
  ])("dead keys work when ~/.XCompose %s", async (_, create) => {
    const { lock, keyboard, unlocks, folder } = await open("é", { layout: "de" });
    create(path.join(folder, ".XCompose"));
    const locker = await lock();
    keyboard.type("é\n");
    await unlocks(locker);
  });

  test("Ctrl+U clears in a Russian layout", async () => {
    const { lock, keyboard, unlocks } = await open("да", { layout: "ru" });
    const locker = await lock();
    keyboard.type("нет").press("leftctrl").tap("u").release("leftctrl").type("да\n");
    await unlocks(locker);
  });

  test("Enter to wake the screen, and the password at once, unlocks", async () => {
    const { lock, keyboard, unlocks } = await open();
    const locker = await lock();
    keyboard.type("\nsesame\n");
    await unlocks(locker);
  });

  test("a key is not repeated because the locker has stalled while it was down", async () => {
    const { lock, keyboard, shows, unlocks } = await open();
    const locker = await lock();
    for (;;) {
      const pressedAt = performance.now();
      keyboard.press("s");
      await shows(RING.typed);
      if (performance.now() - pressedAt < 500) break;
      // On a slow machine the key may rightly have repeated by now.
      keyboard.release("s").tap("esc");
      await shows(RING.cleared);
    }
    locker.child.kill("SIGSTOP");
    keyboard.release("s");
    // The stall lasts longer than the delay before a repeat.
    await setTimeout(800);
    locker.child.kill("SIGCONT");
    keyboard.type("esame\n");
    await unlocks(locker);
  });

  test("Shift on the touch keyboard does not stay for the real one", async () => {
    const { lock, keyboard, rig, shows, unlocks } = await open("Qa");
    const touchscreen = rig.touchscreen();
    const locker = await lock();
    await shows(0xffffff);
    touchscreen.tap(0.5, 0.1);
    await shows(0x323a48);
    touchscreen.tap(0.05, 0.88).tap(0.14, 0.72);
    await shows(RING.typed);
    keyboard.type("a\n");
    await unlocks(locker);
  });

  test("a held Backspace repeats", async () => {
    const { lock, keyboard, shows, unlocks } = await open();
    const locker = await lock();
    keyboard.type("oops").press("backspace");
    await shows(RING.cleared);
    keyboard.release("backspace").type("sesame\n");
    await unlocks(locker);
  });

  test("by touch alone, with Shift and a dead key, on a turned and scaled output", async () => {
    const panel = {
      name: "A",
      width: 1400,
      height: 1160,
      scale: 2,
      transform: "180",
      refresh: 200,
    };
    const { lock, keyboard, rig, shows, unlocks } = await open("Zé1", {
      layout: "de",
      outputs: [panel],
    });
    keyboard.unplug();
    const touchscreen = rig.touchscreen();
    const locker = await lock();
    await shows(0xffffff);
    touchscreen.tap(0.5, 0.9);
    await shows(0x323a48);
    // Each key has its row, and its distance from the left in widths of a letter's key.
    const keys = {
      shift: [3, 1],
      z: [1, 7],
      acute: [0, 12.5],
      e: [1, 4],
      one: [0, 1.5],
      enter: [2, 13],
    };
    for (const [row, at] of Object.values(keys))
      touchscreen.tap(1 - at / 14.5, (0.4 * (4.5 - row)) / 5);
    await unlocks(locker);
  });
});

describe("PAM", () => {
  const twoPrompts = (accepts) => ({
    tsinput: `auth required ${accepts("sesame")}\nauth required ${accepts("123456")}`,
  });

  test("each of two prompts is asked, and Escape at the second is a failure", async () => {
    const { lock, keyboard, shows, unlocks } = await open(twoPrompts);
    const locker = await lock(["--debug"]);
    keyboard.type("sesame\n");
    await logged(locker, "PAM asks", 2);
    keyboard.type("123").tap("esc");
    await shows(RING.wrong);
    keyboard.type("sesame\n");
    await logged(locker, "PAM asks", 4);
    keyboard.type("123456\n");
    await unlocks(locker);
  });

  test("its messages are drawn, and the screen goes on drawing while it takes its time", async () => {
    const services = (accepts) => ({
      tsinput: `auth optional ${CHATTY} num_lines=2 info\nauth required ${accepts("sesame")}\nauth required pam_exec.so quiet /bin/sleep 600`,
    });
    const { lock, keyboard, shows, compositor } = await open(services);
    const locker = await lock(["--debug", "--layout-bg-color", "123456"]);
    const pillTop = async () =>
      Math.floor((await compositor.screenshot()).pixels.indexOf(0x123456) / 800);
    await shows(0x123456);
    const before = await pillTop();
    keyboard.type("sesame\n");
    await shows(RING.verifying);
    await soon(async () => expect(await pillTop()).toBeGreaterThan(before + 30));
    compositor.addOutput({ ...outputs[0], name: "B" });
    await shows(RING.verifying, "B");
    const sleepers = () => childrenOf(locker).flatMap((pid) => childrenOf({ child: { pid } }));
    await soon(() => expect(sleepers()).toHaveLength(1));
    process.kill(sleepers()[0]);
    await shows(RING.wrong);
  });

  test("pam_faillock counts only what is submitted, is reset by success, and its lockout is relayed", async () => {
    const { lock, keyboard, unlocks, folder } = await open((accepts, home) => {
      const faillock = (step) =>
        `pam_faillock.so ${step} dir=${home}/tally deny=2 even_deny_root nodelay`;
      return {
        tsinput: `auth requisite ${faillock("preauth")}\nauth sufficient ${accepts("sesame")}\nauth [default=die] ${faillock("authfail")}\naccount required ${faillock("")}`,
      };
    });
    mkdirSync(`${folder}/tally`);
    chmodSync(`${folder}/tally`, 0o777);
    const failures = () =>
      execFileSync("sh", ["-c", `cat ${folder}/tally/* 2>/dev/null | wc -c`], {
        encoding: "utf8",
      }) / 64;
    const first = await lock(["--debug", "-e"]);
    keyboard.type("\n\nabandoned").tap("esc").type("wrong\n");
    await logged(first, "has failed");
    expect(failures()).toBe(1);
    keyboard.type("sesame\n");
    await unlocks(first);
    expect(failures()).toBe(0);

    const second = await lock(["--debug"]);
    for (const [index, text] of ["one", "two", "sesame"].entries()) {
      keyboard.type(`${text}\n`);
      await logged(second, "has failed", index + 1);
    }
    expect(second.stderr).toContain("PAM says: The account is locked due to 2 failed logins.");
  });

  test("a second stack unlocks by itself, while a password is half typed", async () => {
    const { lock, keyboard, shows, unlocks, folder } = await open((accepts, home) => ({
      ...single("sesame")(accepts),
      finger: `auth required pam_exec.so quiet /bin/cat ${home}/finger`,
    }));
    const finger = `${folder}/finger`;
    execFileSync("mkfifo", ["-m", "666", finger]);
    const locker = await lock(["--second-pam-service", "finger"]);
    keyboard.type("ses");
    await shows(RING.typed);
    await start("sh", ["-c", `: >${finger}`]).ended();
    await unlocks(locker);
  });

  test("Escape cancels a hung attempt, and the password then unlocks", async () => {
    const { lock, keyboard, shows, unlocks, folder } = await open((accepts, home) => ({
      tsinput: `auth sufficient ${accepts("sesame")}\nauth [default=die] pam_exec.so quiet /bin/cat ${home}/hang`,
    }));
    execFileSync("mkfifo", ["-m", "666", `${folder}/hang`]);
    const locker = await lock();
    keyboard.type("wrong\n");
    await shows(RING.verifying);
    keyboard.tap("esc");
    await shows(RING.cleared);
    keyboard.type("sesame\n");
    await unlocks(locker);
    await start("sh", ["-c", `: >${folder}/hang`]).ended();
  });

  test("with Debian's stack and its password module missing, it does not lock", async () => {
    const { launch, compositor } = await open(() => ({
      tsinput:
        "auth [success=1 default=ignore] pam_gone.so\nauth requisite pam_deny.so\nauth required pam_permit.so",
    }));
    const locker = launch();
    await locker.until(() => locker.status !== undefined || locker.stdout);
    expect(locker).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("it needs pam_gone.so"),
    });
    expect(compositor.locked).toBe(false);
  });

  test("a second stack that would count its own failures is not run", async () => {
    const { lock } = await open((accepts) => ({
      ...single("sesame")(accepts),
      finger: "auth sufficient pam_deny.so\nauth [default=die] pam_faillock.so authfail",
    }));
    await logged(await lock(["--second-pam-service", "finger"]), "is not used: it counts failures");
  });

  test("a helper that is killed is no success, and is replaced", async () => {
    const { lock, keyboard, shows, unlocks, compositor } = await open(twoPrompts);
    const locker = await lock(["--debug"]);
    keyboard.type("sesame\n");
    await logged(locker, "PAM asks", 2);
    process.kill(childrenNamed(locker, "tsinput-pam")[0], "SIGKILL");
    await shows(RING.wrong);
    expect(compositor.locked).toBe(true);
    keyboard.type("sesame\n");
    await logged(locker, "PAM asks", 4);
    keyboard.type("123456\n");
    await unlocks(locker);
  });

  test("without its own service it takes the system's, and with none that can work it does not lock", async () => {
    const broken = { tsinput: "auth required pam_missing.so", swaylock: "auth include nothing" };
    const none = await open(() => broken);
    const { status, stderr } = await none.launch().ended();
    expect(status).toBe(1);
    expect(none.compositor.locked).toBe(false);
    for (const text of [
      "tsinput: it needs pam_missing.so",
      "swaylock: it includes nothing, which is missing",
      "login: it has no file",
    ])
      expect(stderr).toContain(text);

    const { lock, keyboard, unlocks } = await open((accepts) => ({
      ...broken,
      login: `auth required ${accepts("sesame")}`,
    }));
    const locker = await lock();
    keyboard.type("sesame\n");
    await unlocks(locker);
  });
});

describe("the lock", () => {
  test("a second locker is refused; when the first is killed it stays locked, and a third takes over", async () => {
    const { lock, launch, keyboard, compositor, shows, unlocks } = await open();
    const first = await lock();
    const second = await launch().ended();
    expect(second).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining("Another locker may be running"),
    });
    first.child.kill("SIGKILL");
    await shows(0x4a1010);
    expect(compositor.locked).toBe(true);
    const third = await lock();
    keyboard.type("sesame\n");
    await unlocks(third);
  });

  test("a lost connection and a compositor without the protocol are failures that say so", async () => {
    const { lock, launch, compositor } = await open();
    const locker = await lock();
    compositor.setExtension("ext_session_lock_manager_v1", false);
    expect(await launch().ended()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("does not offer ext-session-lock-v1"),
    });
    await compositor.close();
    expect(await locker.ended()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("has closed the connection"),
    });
  });

  test.each([true, false])(
    "the plain colour reaches the corners, with single-pixel buffers: %s",
    async (offered) => {
      const { lock, compositor, pixel } = await open();
      compositor.setExtension("wp_single_pixel_buffer_manager_v1", offered);
      const locker = await lock(["--color=fe0180"], { WAYLAND_DEBUG: "client" });
      await logged(locker, ".locked(");
      expect(locker.stderr.includes("create_u32_rgba_buffer")).toBe(offered);
      expect(await pixel(0, 0)).toBe(0xfe0180);
      expect(await pixel(799, 699)).toBe(0xfe0180);
    },
  );

  test("outputs come, turn, scale and go, down to none", async () => {
    const { lock, compositor, shows, pixel, keyboard, unlocks } = await open();
    const locker = await lock();
    compositor.removeOutput("A");
    compositor.addOutput({ name: "B", width: 20, height: 20 });
    compositor.configureOutput("B", { width: 900, height: 1200, scale: 1.5, transform: "90" });
    await shows(0xffffff, "B");
    expect(await pixel(0, 0, "B")).toBe(PLAIN);
    expect(await pixel(899, 1199, "B")).toBe(PLAIN);
    keyboard.type("sesame\n");
    await unlocks(locker);
  });

  test("--daemonize returns once it is locked, and with a failure if it is not", async () => {
    const { launch, compositor, keyboard } = await open();
    const parent = launch(["-f"]);
    const status = await new Promise((resolve) => parent.child.on("exit", resolve));
    onTestFinished(() => parent.child.stderr.destroy());
    expect(status).toBe(0);
    expect(compositor.locked).toBe(true);
    expect(await launch(["-f"]).ended()).toMatchObject({ status: 2 });
    keyboard.type("sesame\n");
    await soon(() => expect(compositor.locked).toBe(false));
  });

  test("it dumps no core and has no debugger, and SIGUSR1 unlocks only if that is allowed", async () => {
    const { lock, keyboard, shows, unlocks, compositor } = await open();
    const locker = await lock();
    const { pid } = locker.child;
    locker.child.kill("SIGUSR1");
    keyboard.type("x");
    await shows(RING.typed);
    const reader = await start("cat", [`/proc/${pid}/environ`], UNPRIVILEGED).ended();
    expect(compositor.locked).toBe(true);
    expect(locker.stderr).toBe("");
    expect(reader.stderr).toContain("Permission denied");
    expect(readFileSync(`/proc/${pid}/limits`, "utf8")).toMatch(/Max core file size +0 +0/);
    // AddressSanitizer makes mlock do nothing.
    if (!process.env.ASAN_OPTIONS)
      expect(readFileSync(`/proc/${pid}/status`, "utf8")).toMatch(/VmLck:\s+[1-9]/);
    locker.child.kill("SIGKILL");
    await shows(0x4a1010);
    const allowing = await lock(["--unlock-on-sigusr1"]);
    allowing.child.kill("SIGUSR1");
    await unlocks(allowing);
  });
});

describe("swaylock's options", () => {
  test("its file is read as Windows saves it, flags win, and what is unknown or wrong only warns", async () => {
    const { lock, folder, shows, pixel } = await open();
    mkdirSync(path.join(folder, ".config/swaylock"), { recursive: true });
    const lines = [
      "\ufeff# Mine",
      "color=112233",
      "ring-color = #445566",
      "grace=2",
      "key-hl-color=green",
      "font=<b>",
      "image=~/missing.png",
    ];
    writeFileSync(path.join(folder, ".config/swaylock/config"), lines.join("\r\n"));
    const locker = await lock(["-c", "aabbcc", "--fade-in", "0.2", "-Fke"]);
    await shows(0x445566);
    await logged(locker, "missing.png");
    expect(await pixel(0, 0)).toBe(0xaabbcc);
    expect(
      locker.stderr
        .trim()
        .split("\n")
        .map((it) => JSON.parse(it).msg.replaceAll(folder, "~")),
    ).toEqual([
      "~/.config/swaylock/config:4: grace is ignored: there is no such option here.",
      '~/.config/swaylock/config:5: key-hl-color is ignored: "green" is not a colour as rrggbb or rrggbbaa.',
      "--fade-in is ignored: there is no such option here.",
      "The image ~/missing.png is not shown: no such file.",
    ]);
  });

  test("a theme colours the card and its text, and a clock with seconds runs without input", async () => {
    const { lock, shows, compositor, keyboard, unlocks } = await open();
    const theme = { card: 0xf0e0d0, "card-border": 0x010203, time: 0x102030, date: 0x405060 };
    const colours = Object.entries({ ...theme, "status-wrong": 0x708090 }).map(
      ([name, rgb]) => `--${name}-color=${rgb.toString(16).padStart(6, "0")}`,
    );
    const locker = await lock([
      ...colours,
      "--timestr",
      "%T",
      "--date-font-size=30",
      "--font-size=24",
    ]);
    for (const colour of Object.values(theme)) await shows(colour);
    for (let tick = 0; tick < 2; tick++) {
      const before = (await compositor.screenshot()).pixels.slice();
      await soon(async () => {
        const { pixels } = await compositor.screenshot();
        expect(pixels.some((it, index) => it !== before[index])).toBe(true);
      });
    }
    keyboard.type("wrong\n");
    await shows(0x708090);
    keyboard.type("sesame\n");
    await unlocks(locker);
    expect(locker.stderr).not.toContain("is ignored");
  });

  test("empty formats leave the clock out", async () => {
    const { lock, shows, colours } = await open();
    await lock(["--timestr", "", "--datestr=", "--time-color=ff00ff", "--card-color=123456"]);
    await shows(0x123456);
    expect(await colours()).not.toContain(0xff00ff);
  });

  test.each([[["--daemon"]], [["-Sf"]], [["-i", "-f", "-c"]]])(
    "%j locks and returns",
    async (args) => {
      const { launch, compositor } = await open();
      const { child } = launch(args);
      expect(await new Promise((resolve) => child.on("exit", resolve))).toBe(0);
      expect(compositor.locked).toBe(true);
    },
  );

  test("on a small screen, all of the indicator stays above the keyboard", async () => {
    const { lock, rig, shows, compositor } = await open(undefined, {
      outputs: [{ name: "A", width: 340, height: 300, refresh: 200 }],
    });
    const touchscreen = rig.touchscreen();
    await lock(["--layout-bg-color", "123456"]);
    await shows(0x123456);
    touchscreen.tap(0.5, 0.1);
    await shows(0x323a48);
    const { pixels } = await compositor.screenshot();
    expect(pixels.includes(0x123456)).toBe(true);
    expect(pixels.lastIndexOf(0x123456)).toBeLessThan(340 * 180);
  });

  // The image is 200 by 100: red on the left, and blue on the right.
  test.each([
    ["stretch", { corner: 0xff0000, right: 0x0000ff, middle: 0xff0000 }],
    ["fill", { corner: 0xff0000, right: 0x0000ff, middle: 0xff0000 }],
    ["fit", { corner: PLAIN, right: 0x0000ff, middle: 0xff0000 }],
    ["center", { corner: PLAIN, right: PLAIN, middle: 0xff0000 }],
    ["tile", { corner: 0xff0000, right: 0x0000ff, middle: 0x0000ff }],
  ])("an image for one output, scaled by %s", async (scaling, expected) => {
    const { lock, folder, shows, pixel, colours } = await open(undefined, {
      outputs: [outputs[0], { ...outputs[0], name: "B" }],
    });
    const row = Buffer.concat([
      Buffer.alloc(300, Buffer.of(255, 0, 0)),
      Buffer.alloc(300, Buffer.of(0, 0, 255)),
    ]);
    const image = tempFile(
      Buffer.concat([Buffer.from("P6 200 100 255\n"), ...Array(100).fill(row)]),
      "an image.ppm",
      folder,
    );
    await lock(["-u", "-i", `A:${image}`, "-s", scaling]);
    await shows(0xff0000);
    expect({
      corner: await pixel(5, 5),
      right: await pixel(795, 350),
      middle: await pixel(350, 350),
    }).toEqual(expected);
    expect(await colours("B")).toEqual([PLAIN]);
  });

  test.each([
    ["text", "hello", "is no image"],
    [
      "cut short",
      Buffer.from(
        "89504e470d0a1a0a0000000d4948445200000001000000010802000000907753de0000000c4944415408",
        "hex",
      ),
      "damaged",
    ],
  ])("an image that is %s gives a warning, and it still unlocks", async (_, content, problem) => {
    const { lock, folder, keyboard, unlocks } = await open();
    const locker = await lock(["-i", tempFile(content, "bad.png", folder)]);
    await logged(locker, problem);
    keyboard.type("sesame\n");
    await unlocks(locker);
  });
});

describe("effects", () => {
  const SMALL = [{ name: "A", width: 400, height: 300, refresh: 200 }];
  /** Black and white stripes, two pixels wide, stand for the text in a screenshot. */
  const stripes = (folder, width = 400, height = 300) =>
    tempFile(
      Buffer.concat([
        Buffer.from(`P5 ${width} ${height} 255\n`),
        Buffer.alloc(width * height, Buffer.of(0, 0, 255, 255)),
      ]),
      "desktop.pgm",
      folder,
    );
  const brightest = (pixels) => Math.max(...[...new Set(pixels)].map((it) => it & 0xff));

  test.each([
    ["--effect-blur", ["--effect-blur", "7x5"], "", 400],
    ["--effect-pixelate", ["--effect-pixelate=8"], "", 400],
    ["effect-blur in the file", [], "effect-blur=7x5", 400],
    ["--effect-blur on an enlarged image", ["--effect-blur", "3x3"], "", 40],
  ])("%s hides the stripes in every frame, also after a resize", async (_, args, config, width) => {
    const { lock, folder, compositor } = await open(undefined, { outputs: SMALL });
    const file = tempFile(config, "config", folder);
    await lock(["-u", "-C", file, "-i", stripes(folder, width, 0.75 * width), ...args]);
    async function watchUntilGrey() {
      let highest = 0;
      await soon(async () => {
        const { pixels } = await compositor.screenshot();
        highest = Math.max(highest, brightest(pixels));
        expect(pixels.every((it) => Math.abs((it & 0xff) - 128) < 40)).toBe(true);
      });
      expect(highest).toBeLessThan(170);
    }
    await watchUntilGrey();
    compositor.configureOutput("A", { width: 1200, height: 900, scale: 2 });
    await watchUntilGrey();
  });

  test("an unsupported effect gives the plain colour", async () => {
    const { lock, folder, shows, pixel } = await open();
    const locker = await lock(["-i", stripes(folder), "--effect-scale", "0.1"]);
    await logged(locker, "No image is shown");
    await shows(0xffffff);
    expect(await pixel(0, 0)).toBe(PLAIN);
  });
});

describe("the renderer", () => {
  const TYPING_FALLBACK = 0x24405c;
  /** This blur takes minutes, so the image's renderer is certain to be busy. */
  const endlessImage = (folder) => [
    ...["-i", tempFile("P5 1 1 255\nx", "dot.pgm", folder)],
    ...Array(200).fill("--effect-blur=1x99"),
  ];
  const niceness = (pid) => Number(readFileSync(`/proc/${pid}/stat`, "utf8").split(" ")[18]);
  const renderers = (locker) => childrenNamed(locker, "lock-renderer");

  test("a busy decoder delays neither typing nor the exit", async () => {
    const { lock, folder, keyboard, shows, unlocks } = await open();
    const locker = await lock(endlessImage(folder));
    await soon(() => expect(renderers(locker).map(niceness)).toContain(10));
    keyboard.type("s");
    await shows(RING.typed);
    keyboard.type("esame\n");
    await unlocks(locker);
  });

  test("a decoder that is killed leaves the plain colour and a warning", async () => {
    const { lock, folder, keyboard, unlocks, pixel } = await open();
    const locker = await lock(endlessImage(folder));
    await soon(() =>
      process.kill(
        renderers(locker).find((it) => niceness(it) === 10),
        "SIGKILL",
      ),
    );
    await logged(locker, "dot.pgm is not shown: the renderer has ended with SIGKILL");
    expect(await pixel(0, 0)).toBe(PLAIN);
    keyboard.type("sesame\n");
    await unlocks(locker);
  });

  test("an image that is a FIFO is not opened", async () => {
    const { lock, folder } = await open();
    execFileSync("mkfifo", [`${folder}/pipe`]);
    await logged(await lock(["-i", `${folder}/pipe`]), "it is not a file");
  });

  test("while it hangs a colour shows the typing, and after its death it is replaced", async () => {
    const { lock, keyboard, shows, unlocks, colours } = await open();
    const locker = await lock();
    keyboard.type("s");
    await shows(RING.typed);
    const [renderer] = renderers(locker);
    process.kill(renderer, "SIGSTOP");
    keyboard.type("e");
    await shows(TYPING_FALLBACK);
    process.kill(renderer, "SIGKILL");
    await shows(RING.typed);
    await soon(async () => expect(await colours()).not.toContain(TYPING_FALLBACK));
    keyboard.type("same\n");
    await unlocks(locker);
  });

  test("it ends while nobody types, its picture stays, and a key starts another", async () => {
    const { lock, keyboard, shows, unlocks, colours } = await open();
    const locker = await lock();
    await shows(0xffffff);
    await soon(() => expect(renderers(locker)).toEqual([]));
    expect(await colours()).toContain(0xffffff);
    keyboard.type("s");
    await shows(RING.typed);
    keyboard.type("esame\n");
    await unlocks(locker);
    expect(locker.stderr).toBe("");
  });
});
