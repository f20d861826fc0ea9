import { createServer } from "node:net";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createConsole, setConsolePurpose } from "../../src/console/index.js";
import { memoryLogger, scratch } from "../support/helpers.js";
import { nameOf, privateBus, StandInLogind, timesOpen } from "./stand-in-logind.js";

const refuse = (name) => () => {
  throw name;
};

async function setUp(kinds = ["logind"]) {
  const daemon = await privateBus();
  const logind = await new StandInLogind().start();
  const console = createConsole(kinds, memoryLogger());
  onTestFinished(() => console.close());
  const notices = [];
  console.observe({
    failed: (error) => notices.push(error.code),
    unlockRequested: () => notices.push("unlock"),
  });
  const acquire = (minor) =>
    console.acquireDevice(13, minor, {
      activated: (fd) => notices.push(`${minor} has ${nameOf(fd)}`),
      suspended: () => notices.push(`${minor} suspended`),
      removed: () => notices.push(`${minor} removed`),
    });
  /** Everything that logind has sent is handled by the time that a later call returns. */
  const settled = async () => {
    await console.setLockedHint(false);
    return notices.splice(0);
  };
  return { daemon, logind, console, notices, acquire, settled };
}

describe("devices", () => {
  test("a polite pause is acknowledged after the device has stopped, and a forced one is not", async () => {
    const { logind, console, acquire, settled } = await setUp();
    await console.open();
    await Promise.all([acquire(64), acquire(65)]);
    logind.signal("PauseDevice", "uus", 13, 64, "pause");
    logind.signal("PauseDevice", "uus", 13, 65, "force");
    expect(await settled()).toEqual([
      "64 has taken-64",
      "65 has taken-65",
      "64 suspended",
      "65 suspended",
    ]);
    await settled();
    expect(logind.calls.filter((it) => it.startsWith("Pause"))).toEqual([
      "PauseDeviceComplete 13 64",
    ]);
    expect(timesOpen("taken-64")).toBe(1);
  });

  test("a resume brings a new fd, with or without a pause or a change of Active before it", async () => {
    const { logind, console, acquire, settled } = await setUp();
    await console.open();
    await acquire(64);
    logind.signal("ResumeDevice", "uuh", 13, 64, logind.fd("second"));
    logind.signal("ResumeDevice", "uuh", 13, 99, logind.fd("nobody's"));
    expect(await settled()).toEqual(["64 has taken-64", "64 suspended", "64 has second"]);
    expect(timesOpen("taken-64"), "the replaced fd is closed").toBe(1);
    expect(timesOpen("second"), "the new fd is kept").toBe(2);
    expect(timesOpen("nobody's"), "an unknown device's fd is closed").toBe(1);
  });

  test("the echo of a release does not kill the next lease, however soon that comes", async () => {
    const { console, acquire, settled } = await setUp();
    await console.open();
    (await acquire(64)).release();
    await acquire(64);
    expect(await settled()).toEqual(["64 has taken-64", "64 has taken-64"]);
  });

  test("a quick replug takes the number again only after the first lease is released", async () => {
    const { logind, console, acquire } = await setUp();
    await console.open();
    await Promise.all([acquire(64).then((lease) => lease.release()), acquire(64)]);
    expect(logind.calls.filter((it) => it.endsWith(" 64"))).toEqual([
      "TakeDevice 13 64",
      "ReleaseDevice 13 64",
      "TakeDevice 13 64",
    ]);
  });

  test("a signal right behind the reply to TakeDevice is not missed", async () => {
    const { logind, console, acquire, settled } = await setUp();
    await console.open();
    logind.afterReply = (member) =>
      member === "TakeDevice" && logind.signal("PauseDevice", "uus", 13, 64, "force");
    await acquire(64);
    expect(await settled()).toEqual(["64 has taken-64", "64 suspended"]);
  });

  test("one device that is gone leaves the others, and is not released", async () => {
    const { logind, console, acquire, settled } = await setUp();
    await console.open();
    const [lease] = await Promise.all([acquire(64), acquire(65)]);
    await settled();
    logind.signal("PauseDevice", "uus", 13, 64, "gone");
    expect(await settled()).toEqual(["64 removed"]);
    lease.release();
    await settled();
    expect(logind.calls).not.toContain("ReleaseDevice 13 64");
  });

  test("each of many fds that arrive together reaches its own device, and closing frees them", async () => {
    const { console, acquire, settled } = await setUp();
    await console.open();
    const minors = Array.from({ length: 100 }, (_, index) => index);
    await Promise.all(minors.map(acquire));
    expect(await settled()).toEqual(minors.map((minor) => `${minor} has taken-${minor}`));
    await console.close();
    expect(minors.filter((minor) => timesOpen(`taken-${minor}`) !== 1)).toEqual([]);
  });

  test("signals from anyone but logind are ignored, and their fds closed", async () => {
    const { logind, console, acquire, settled } = await setUp();
    await console.open();
    await acquire(64);
    await settled();
    const other = new StandInLogind();
    // The bus drops a client whose first fd arrives in the same read as its authentication.
    await other.flush();
    other.controller = logind.controller;
    other.signal("Unlock");
    other.signal("ResumeDevice", "uuh", 13, 64, other.fd("foreign"));
    await other.flush();
    expect(await settled()).toEqual([]);
    expect(timesOpen("foreign")).toBe(1);
  });
});

describe("losing logind", () => {
  test("a new logind that remembers nothing is asked for the session and its devices again", async () => {
    const { logind, console, acquire, notices } = await setUp();
    await console.open();
    await Promise.all([acquire(64), acquire(65)]);
    notices.length = 0;
    logind.quit();
    const next = new StandInLogind();
    next.handlers.TakeDevice = (_, minor) =>
      minor === 64 ? ["hb", next.fd("again"), false] : refuse("System.Error.ENODEV")();
    await next.start();
    await expect
      .poll(() => notices)
      .toEqual(["64 suspended", "65 suspended", "64 has again", "65 removed"]);
    expect(next.calls.slice(0, 2)).toEqual(["ReleaseControl", "TakeControl false"]);
  });

  test("input is suspended while it is down, so that no key stays held", async () => {
    const { logind, console, acquire, notices } = await setUp();
    await console.open();
    await acquire(64);
    logind.quit();
    await expect.poll(() => notices).toEqual(["64 has taken-64", "64 suspended"]);
  });

  test("a device that was asked for as logind died waits, and comes from the next", async () => {
    const { logind, console, acquire, notices } = await setUp();
    await console.open();
    logind.postpone("TakeDevice");
    const lease = acquire(64);
    await expect.poll(() => logind.calls).toContain("TakeDevice 13 64");
    logind.quit();
    await lease;
    await acquire(65);
    expect(notices.splice(0)).toEqual(["64 suspended", "65 suspended"]);
    await new StandInLogind().start();
    await expect.poll(() => notices).toEqual(["64 has taken-64", "65 has taken-65"]);
  });

  test.each(["ReleaseControl", "TakeControl", "GetAll", "TakeDevice"])(
    "no device is lost if the next logind dies too, during %s",
    async (member) => {
      const { logind, console, acquire, notices } = await setUp();
      await console.open();
      const [, released] = await Promise.all([acquire(64), acquire(65)]);
      logind.quit();
      const second = new StandInLogind();
      second.postpone(member);
      if (member === "ReleaseControl") second.postpone("TakeControl");
      await second.start();
      await expect.poll(() => second.calls.some((it) => it.startsWith(member))).toBe(true);
      released.release();
      second.quit();
      notices.length = 0;
      const third = await new StandInLogind().start();
      await expect.poll(() => notices).toEqual(["64 has taken-64"]);
      expect(third.calls).not.toContain("TakeDevice 13 65");
    },
  );

  test("a console that fails while it takes its devices again removes them", async () => {
    const { daemon, logind, console, acquire, notices } = await setUp();
    await console.open();
    await acquire(64);
    logind.quit();
    const next = new StandInLogind();
    next.postpone("TakeDevice");
    await next.start();
    await expect.poll(() => next.calls).toContain("TakeDevice 13 64");
    daemon.child.kill("SIGKILL");
    await expect.poll(() => notices.slice(2)).toEqual(["64 removed", "CONSOLE_UNAVAILABLE"]);
  });

  test("one that refuses us ends the console clearly", async () => {
    const { logind, console, acquire, notices } = await setUp();
    await console.open();
    await acquire(64);
    logind.quit();
    const next = new StandInLogind();
    next.handlers.TakeControl = refuse("System.Error.EBUSY");
    await next.start();
    await expect
      .poll(() => notices.slice(1))
      .toEqual(["64 suspended", "64 removed", "CONSOLE_UNAVAILABLE"]);
  });

  test("so does the end of the bus", async () => {
    const { daemon, console, acquire, notices } = await setUp();
    await console.open();
    await acquire(64);
    daemon.child.kill("SIGKILL");
    await expect.poll(() => notices.slice(1)).toEqual(["64 removed", "CONSOLE_UNAVAILABLE"]);
    await expect(acquire(65)).rejects.toThrow();
  });
});

describe("opening", () => {
  test("the session is sought by XDG_SESSION_ID, then by pid, then as the user's display", async () => {
    const { logind, console } = await setUp();
    vi.stubEnv("XDG_SESSION_ID", "stale");
    const found = logind.handlers.GetSession;
    logind.handlers.GetSession = (id) =>
      id === "auto" ? found() : refuse("org.freedesktop.login1.NoSuchSession")();
    logind.handlers.GetSessionByPID = refuse("org.freedesktop.login1.NoSessionForPID");
    await console.open();
    expect(logind.calls.slice(0, 3)).toEqual([
      "GetSession stale",
      "GetSessionByPID 0",
      "GetSession auto",
    ]);
  });

  test.each([
    ["session 7 has no seat", (logind) => logind.setProperty("Seat", "(so)", ["", "/"])],
    ["session 7 belongs to an X server", (logind) => logind.setProperty("Type", "s", "x11")],
    [
      "session 7 belongs to a Wayland compositor",
      (logind) => logind.setProperty("Type", "s", "wayland"),
    ],
    ["a desktop already has the devices", () => vi.stubEnv("WAYLAND_DISPLAY", "wayland-0")],
  ])("nothing is taken when %s", async (reason, arrange) => {
    const { logind, console } = await setUp(["logind", "seatd"]);
    arrange(logind);
    await expect(console.open()).rejects.toMatchObject({
      code: "NO_ACCESS",
      message: expect.stringContaining(`logind: ${reason}`),
    });
    expect(logind.calls).not.toContain("TakeControl false");
  });

  test("only a compositor sets the session's type, and a logind without SetType will do", async () => {
    const { logind, console } = await setUp();
    await console.open();
    expect(logind.calls).not.toContain("SetType wayland");

    const compositors = createConsole("logind", memoryLogger());
    onTestFinished(() => compositors.close());
    logind.handlers.SetType = refuse("org.freedesktop.DBus.Error.UnknownMethod");
    setConsolePurpose(compositors, "compositor");
    await compositors.open();
    expect(logind.calls.slice(-3, -1)).toEqual(["TakeControl false", "SetType wayland"]);
  });

  test("when a compositor has the session, seatd is not asked for its VT", async () => {
    const { logind, console } = await setUp(["logind", "seatd"]);
    logind.handlers.TakeControl = refuse("System.Error.EBUSY");
    await expect(console.open()).rejects.toThrow("seatd: another program is running the seat");
  });

  test("a bus that cannot pass fds is found out at the start", async () => {
    const file = path.join(scratch(), "bus");
    const server = createServer((socket) => socket.resume().write("OK 0\r\nERROR\r\n")).listen(
      file,
    );
    onTestFinished(() => void (server.close(), vi.unstubAllEnvs()));
    vi.stubEnv("DBUS_SYSTEM_BUS_ADDRESS", `unix:path=${file}`);
    await expect(createConsole("logind").open()).rejects.toThrow("the system bus cannot pass fds");
  });
});
