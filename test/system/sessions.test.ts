// Whose session and whose keyboard tsinput may take, against the real logind, seatd and bash.
import { afterEach, describe, expect, test } from "vitest";
import { DRIVER } from "./support/guest-process.js";
import { AS_TESTER, useGuest, VT_STATE } from "./support/guest.js";
import { key, KEY } from "./support/input.js";

const guest = useGuest();
const HOME = "/home/tester";
const SOCKET = `${HOME}/service`;
const IDLE = ["sh", "-c", "echo {}; exec sleep infinity"];
const sessionType = () =>
  guest.sh("loginctl show-session $(loginctl show-seat seat0 -P ActiveSession) -P Type");

/** Waits in the guest for a shell condition, and fails if it does not hold within 30 seconds. */
const until = (condition: string) =>
  guest.sh(`for try in $(seq 100); do { ${condition}; } && exit; sleep 0.3; done; exit 1`);

afterEach(async ({ task }) => {
  if (task.result?.state !== "fail") return;
  console.error(await guest.sh(`ps -fu tester; loginctl; tail -n 20 ${HOME}/log; true`));
});

/** Starts an interactive bash. Typing "go" runs `command`, and typing "x" creates ~/typed. */
async function startShell(vt: number, command = ":", profile = "") {
  await guest.sh(`chvt ${vt}; cd ${HOME}; rm -f log typed shell service*; cat >rc <<'RC'
cd; x() { touch typed; }
go() { ${command}
}
${profile}
echo $$ >shell
RC`);
  const bash = `exec bash --rcfile ${HOME}/rc -i >/dev/tty 2>&1`;
  const shell = guest.startOnVt(vt, "sh", "-c", bash);
  await until(`test -s ${HOME}/shell`);
  return shell;
}

async function expectShellWorks(vt: number) {
  expect(await guest.vtState(vt)).toBe(VT_STATE.normal);
  await guest.sh(`rm -f ${HOME}/typed`);
  await guest.type("x\n");
  await until(`test -e ${HOME}/typed`);
}

describe("a graphical session", () => {
  test.each(["wayland", "x11"])("of type %s is not taken by a user service", async (type) => {
    await guest.startSession(type, 7, ...IDLE).next({});
    const service = guest.startUserService(...DRIVER, "{ keepTerminal: false }");
    await service.until(() => service.stdout || service.status !== undefined);
    expect(service.stderr).toMatch(RegExp(`logind: session \\w+ belongs to an? (Wayland|X)`));
    expect(await guest.vtState(7)).toBe(VT_STATE.normal);
  });

  test("is taken by the program that it was made for", async () => {
    const driver = guest.startSession("wayland", 7, ...DRIVER, "{}");
    expect((await driver.ready()).ready).toMatchObject({ kind: "logind", keyboardOff: true });
  });

  test("whose compositor uses seatd is not taken, whatever its type and even by name", () =>
    guest.withSeatd(async () => {
      await guest.sh("chvt 8");
      const keyboard = await guest.plug("keyboard");
      const owner = guest.startOnVt(8, ...DRIVER, `{ console: "seatd", keepTerminal: false }`);
      await owner.ready();
      const options = `{ console: "logind", keepTerminal: false }`;
      const service = guest.startUserService(...DRIVER, options);
      await service.until(() => service.stdout || service.status !== undefined);
      expect(service.stderr).toContain("has turned off the keyboard of VT 8");
      expect(await guest.vtState(8)).toBe(VT_STATE.taken);
      await keyboard.send(key(KEY.A, 1));
      await owner.next({ code: KEY.A });
    }));
});

describe("beside a shell", () => {
  const serve = (flags = "") => `tsinput serve --socket ${SOCKET} --verbose ${flags} 2>log &`;

  async function expectServesBesideShell(vt: number) {
    await until(`grep -q Listening ${HOME}/log`);
    const client = ["env", `TSINPUT_SOCKET=${SOCKET}`, "tsinput", "monitor", "--format", "json"];
    const monitor = guest.start(...AS_TESTER, ...client);
    const keyboardAdded = () => monitor.added("/dev/input/event0");
    await keyboardAdded();
    await expectShellWorks(vt);
    await monitor.next({ type: "key", pressed: false });

    await guest.chord("ctrl", "alt", "f2");
    await monitor.next({ type: "device-removed" });
    await guest.sh(`chvt ${vt}`);
    await keyboardAdded();
    await expectShellWorks(vt);
    return keyboardAdded;
  }

  test("`tsinput serve &` serves, and leaves the keyboard on, also after logind restarts", async () => {
    await startShell(7, serve());
    await guest.type("go\n");
    const keyboardAdded = await expectServesBesideShell(7);
    await guest.sh("systemctl restart systemd-logind");
    await keyboardAdded();
    await expectShellWorks(7);

    // This comes last, since it also ends the process that holds this session open.
    await guest.chord("ctrl", "c");
    await expectShellWorks(7);
    expect(await guest.sh(`test -S ${SOCKET} && echo serving`), "after Ctrl+C").toBe("serving");
  });

  test("so it does with seatd", () =>
    guest.withSeatd(async () => {
      await startShell(9, serve("--console seatd"));
      await guest.type("go\n");
      await expectServesBesideShell(9);
    }));

  test("so it does from a profile, where the shell has no job control", async () => {
    await startShell(7, ":", `set +m; ${serve()}`);
    await until(`grep -q Listening ${HOME}/log`);
    await expectShellWorks(7);
  });

  test("it ends at logout, so that it cannot read the next login", async () => {
    await guest.sh(`echo tester:sesame | chpasswd; rm -f ${HOME}/log
      echo 'PATH=/payload/bin:$PATH; set -m; ${serve()} read; exit' >${HOME}/.bash_profile
      systemctl restart getty@tty3; chvt 3`);
    await until("grep -q login: /dev/vcs3");
    await guest.type("tester\n");
    await until("grep -q Password: /dev/vcs3");
    await guest.type("sesame\n");
    await until(`grep -q Listening ${HOME}/log`);
    await guest.type("\n");
    await until("! pgrep -u tester -x node");
    expect(await guest.sh(`cat ${HOME}/log`)).toContain("VT 3 has been hung up");
  });

  test("a user service, which cannot leave the keyboard on, takes nothing", async () => {
    await startShell(7);
    const service = guest.startUserService("tsinput", "serve", "--verbose");
    await service.until(() => service.stderr.includes("Listening") || service.status !== undefined);
    expect(service.stderr).toContain("would turn off the keyboard of bash on VT 7");
    await expectShellWorks(7);
  });

  test("a program in the background that asks for the keyboard alone turns it off", async () => {
    const driver = `node /payload/tsinput/${DRIVER[1]} '{ keepTerminal: false }'`;
    await startShell(7, `${driver} >log &`);
    await guest.type("go\n");
    await until(`grep -q ready ${HOME}/log`);
    expect(await guest.vtState(7)).toBe(VT_STATE.taken);
  });
});

describe("the session's type", () => {
  test("is wayland while the compositor has the screen, and tty before and after", async () => {
    await startShell(7, "tsinput compositor --no-config >log 2>&1 &");
    await guest.type("go\n");
    await until(`grep -q WAYLAND_DISPLAY ${HOME}/log`);
    expect(await sessionType()).toBe("wayland");
    expect(await guest.vtState(7), "a compositor never shares the keyboard").toBe(VT_STATE.taken);

    await guest.sh("systemctl reset-failed; systemctl restart systemd-logind; sleep 5");
    expect(await sessionType(), "after a restart of logind").toBe("wayland");
    await guest.sh("pkill -u tester -x node");
    await until("! pgrep -u tester -x node");
    expect(await sessionType()).toBe("tty");
    await expectShellWorks(7);
  });

  test("is left alone by a program that only reads input", async () => {
    await guest.startOnVt(7, ...DRIVER, "{ keepTerminal: false }").ready();
    expect(await sessionType()).toBe("tty");
  });
});
