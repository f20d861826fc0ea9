// A compositor that ends while locked must not uncover the shell that started it. Each test logs in
// through the real getty and login, and types into an interactive bash.
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { useGuest, VT_STATE } from "./support/guest.js";

const guest = useGuest({ realTime: true });
const HOME = "/home/tester";
/** The shell paints its screen and its prompt in this magenta. */
const SHELL_COLOUR = 0xaa00aa;
const PROGRAM = "node /payload/tsinput/test/system/guest/compositor.mjs";
const COMPOSITOR = "$(pgrep -u tester -o -x node)";
const GUARD = "$(pgrep -x vt-guard)";

const holds = async (condition: string) =>
  (await guest.sh(`if ${condition}; then echo yes; fi`)) === "yes";
const showsShell = async () => (await guest.screen()).pixels.includes(SHELL_COLOUR);
const eventually = (check) => vi.waitFor(check, { timeout: 120_000, interval: 500 });

/** Waits, in the guest, until a shell condition holds. If it never does, the error lists the processes. */
async function until(condition: string) {
  const loop = `until { ${condition}; } >/dev/null; do ((SECONDS < 60)) || exit 0; sleep 0.5; done; echo yes`;
  for (let minute = 0; minute < 4; minute++) if ((await guest.sh(loop)) === "yes") return;
  const state = await guest.sh(
    `ps -eHo pid,sid,tty,stat,user,args; loginctl; cat ${HOME}/log; true`,
  );
  throw new Error(`Timed out waiting for ${condition}\n${state}`);
}

const evaluate = (code: string) => guest.sh(`rm -f ${HOME}/done; echo '${code}' >${HOME}/control`);

async function lock() {
  await evaluate("compositor.lock()");
  await until(`test -e ${HOME}/done`);
}

/** Logs in and runs `command`. Typing "x" and Enter into that shell creates ~/typed. */
async function logInAndRun(vt: number, command: string, user = "tester") {
  await guest.sh(`echo ${user}:sesame | chpasswd; cd ${HOME}; rm -f control done log shell typed
    mkfifo -m 666 control
    cat >~${user}/.bash_profile <<'PROFILE'
cd ${HOME}; PATH=/payload/bin:$PATH PS1='\\e[45m$ '
x() { touch typed; }
go() { ${command} >log 2>&1; }
setsid sleep infinity &
printf '\\e[45m\\e[2J'; echo $$ $XDG_SESSION_ID >shell
PROFILE
    systemctl reset-failed; systemctl restart getty@tty${vt}; chvt ${vt}`);
  await until(`grep -q login: /dev/vcs${vt}`);
  await guest.type(`${user}\n`);
  await until(`grep -q Password: /dev/vcs${vt}`);
  await guest.type("sesame\n");
  await until(`test -s ${HOME}/shell`);
  await eventually(async () => expect(await showsShell()).toBe(true));
  await guest.type("go\n");
  await until(`grep -q WAYLAND_DISPLAY ${HOME}/log`);
  await eventually(async () => expect(await showsShell()).toBe(false));
  const [shell, session] = (await guest.sh(`cat ${HOME}/shell`)).split(" ");
  return { shell, session };
}

/** Types commands and watches the screen, without a pause, for as long as `work` runs. */
async function expectShellHiddenDuring(work: () => Promise<unknown>) {
  let [over, shown] = [false, 0];
  const typing = async () => {
    while (!over) for (const name of ["x", "ret"]) await guest.chord(name);
  };
  const watching = async () => {
    while (!over) if (await showsShell()) shown++;
  };
  await Promise.all([typing(), watching(), work().finally(() => (over = true))]);
  expect(shown, "frames that show the shell").toBe(0);
  expect(await holds(`test -e ${HOME}/typed`), "the shell ran a typed command").toBe(false);
}

async function expectSessionEnds(vt: number, { shell, session }, end: () => Promise<unknown>) {
  await expectShellHiddenDuring(async () => {
    await end();
    await until(
      `test -e ${HOME}/typed || ! { kill -0 ${shell} || pgrep -x vt-guard || loginctl show-session ${session}; }`,
    );
  });
  expect(await holds("pgrep -u tester -x sleep >/dev/null"), "a daemon is left").toBe(false);
  await eventually(async () => expect(await guest.vtState(vt)).toBe(VT_STATE.normal));
  expect(await showsShell(), "the shell's text is left on the VT").toBe(false);
}

async function expectShellIsBack(vt: number) {
  await eventually(async () => expect(await guest.vtState(vt)).toBe(VT_STATE.normal));
  await eventually(async () => expect(await showsShell()).toBe(true));
  await guest.type("x\n");
  await until(`test -e ${HOME}/typed && ! pgrep -x vt-guard`);
}

describe.each([
  ["logind", 3],
  ["seatd", 10],
])("with %s", (kind, vt) => {
  const command = `tsinput compositor --console ${kind} --locked`;
  const program = `${PROGRAM} ${kind}`;
  if (kind === "seatd") {
    beforeAll(() => guest.sh("usermod -aG video tester; systemctl start seatd"));
    afterAll(() => guest.sh("systemctl stop seatd; gpasswd -d tester video"));
  }

  test.each([
    ["SIGKILL to its process group", command, `kill -KILL -- -${COMPOSITOR}`],
    ["SIGTERM to it and its guard", command, `kill ${GUARD} ${COMPOSITOR}`],
    [
      "SIGKILL to every process named node or tsinput, after exec",
      `exec ${command}`,
      "pkill -KILL -u tester -f 'node|tsinput'",
    ],
  ])("the session of a locked compositor ends on %s", async (_, started, kill) => {
    await expectSessionEnds(vt, await logInAndRun(vt, started), () => guest.sh(kill));
  });

  test.each([
    ["an uncaught exception", `compositor.lock(); throw new Error("boom")`],
    ["SIGKILL right after locking", `compositor.lock(); process.kill(process.pid, "SIGKILL")`],
    ["close() in a program that goes on", "compositor.lock(); compositor.close()"],
  ])("the session ends on %s", async (_, code) => {
    await expectSessionEnds(vt, await logInAndRun(vt, program), () => evaluate(code));
  });

  test("a guard that is killed is replaced, and the new one knows of the lock", async () => {
    const login = await logInAndRun(vt, program);
    await lock();
    const first = await guest.sh(`echo ${GUARD}`);
    await guest.sh(`kill -KILL ${first}`);
    await until(`pgrep -x vt-guard | grep -qvx ${first}`);
    await expectSessionEnds(vt, login, () => guest.sh(`kill -KILL ${COMPOSITOR}`));
  });

  test("an unlocked compositor that closes gives the shell back", async () => {
    await logInAndRun(vt, program);
    await evaluate("compositor.close().then(() => process.exit())");
    await expectShellIsBack(vt);
  });

  if (kind === "logind") {
    test("a compositor that is killed after an unlock gives the shell back", async () => {
      const { session } = await logInAndRun(vt, `${command} --obey-unlock`);
      await guest.sh(`loginctl unlock-session ${session}`);
      await until(`loginctl show-session ${session} | grep -q LockedHint=no`);
      await guest.sh(`kill -KILL ${COMPOSITOR}`);
      await expectShellIsBack(vt);
    });

    test("a command that ends while locked leaves the compositor running until the unlock", async () => {
      const client = "sh -c 'echo WAYLAND_DISPLAY; read line <control'";
      const { session } = await logInAndRun(vt, `${command} --obey-unlock -- ${client}`);
      await expectShellHiddenDuring(async () => {
        await evaluate("");
        await until("! pgrep -u tester -x sh");
      });
      expect(await guest.vtState(vt)).toBe(VT_STATE.taken);
      await guest.sh(`loginctl unlock-session ${session}`);
      await expectShellIsBack(vt);
    });

    test("the lock, its hint and the sleep inhibitor outlive a restart of logind, and a lost card ends the session", async () => {
      const login = await logInAndRun(vt, `${command} --locker 'sleep 1000'`);
      await expectShellHiddenDuring(async () => {
        await guest.sh("systemctl restart systemd-logind");
        await until(`loginctl show-session ${login.session} | grep -q LockedHint=yes`);
        await until("test $(systemd-inhibit --list | grep -c 'Locking the screen') = 1");
      });
      expect(await guest.vtState(vt)).toBe(VT_STATE.taken);
      const announceCard = (action) =>
        guest.sh(`udevadm trigger -c ${action} /sys/class/drm/card0; udevadm settle`);
      await expectSessionEnds(vt, login, () => announceCard("remove")).finally(() =>
        announceCard("add"),
      );
    });

    test("Alt+SysRq+R and Ctrl+Z do not reach the shell", async () => {
      const login = await logInAndRun(vt, command);
      const compositor = await guest.sh(`echo ${COMPOSITOR}`);
      await guest.sh(`sysctl kernel.sysrq=1; kill -STOP ${GUARD}`);
      await guest.chord("alt", "sysrq", "r");
      await eventually(async () => expect(await guest.vtState(vt)).not.toBe(VT_STATE.taken));
      await guest.chord("ctrl", "z");
      await guest.type("x\nx\n");
      await guest.sh(`kill -CONT ${GUARD}`);
      await eventually(async () => expect(await guest.vtState(vt)).toBe(VT_STATE.taken));
      expect(await guest.sh(`ps -o state= ${compositor}`)).toMatch(/^[RS]$/);
      await expectSessionEnds(vt, login, () => guest.sh(`kill -KILL ${compositor}`));
    });
  } else {
    test("a root shell that the guard cannot kill stays covered for as long as it lives", async () => {
      const asTester = "setpriv --reuid=tester --regid=tester --init-groups env -u XDG_RUNTIME_DIR";
      const { shell } = await logInAndRun(vt, `${asTester} ${command} --no-config`, "root");
      await expectShellHiddenDuring(async () => {
        await guest.sh(`kill -KILL ${COMPOSITOR}`);
        await until("! pgrep -u tester -x 'node|loginctl'");
        // By its hundredth sleep, the guard is well past the time that it gives the compositor.
        await until(`awk '/^voluntary/ { exit $2 < 100 }' /proc/${GUARD}/status`);
      });
      expect(await guest.vtState(vt)).toBe(VT_STATE.taken);
      await guest.sh(`kill -KILL ${shell}; pkill -f '^sleep infinity'`);
      await until("! pgrep -x vt-guard");
    });

    test("the session ends when seatd stops", async () => {
      const login = await logInAndRun(vt, command);
      await expectSessionEnds(vt, login, () => guest.sh("systemctl restart seatd"));
    });
  }
});
