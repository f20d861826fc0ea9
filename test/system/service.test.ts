import { expect, test } from "vitest";
import { AS_TESTER, useGuest } from "./support/guest.js";
import { key } from "./support/input.js";

const guest = useGuest();
const SOCKET = "/tmp/service";
const beside = (...args) =>
  guest.start(...AS_TESTER, "env", `TSINPUT_SOCKET=${SOCKET}`, "tsinput", ...args);

async function serve(...args) {
  const service = guest.startOnVt(7, "tsinput", "serve", "--socket", SOCKET, "--verbose", ...args);
  await service.until(() => service.stderr.includes("Listening on"));
  return service;
}

test("monitor works beside the session's owner, masked, and receives nothing while the session is locked", async () => {
  const service = await serve();
  const monitor = beside("monitor", "--format", "json", "--show-keycodes");
  const keyboard = await guest.plug("keyboard");
  await monitor.added(keyboard.node);
  const tap = (code) => keyboard.repeat([[key(code, 1)], [key(code, 0)]], 2, 10);
  await tap(30);
  await monitor.next({ type: "key", pressed: false });

  await guest.setLockedHint(true);
  await service.until(() => service.stderr.includes("locked or away"));
  await tap(114);
  await guest.setLockedHint(false);
  await service.until(() => service.stderr.split("is unlocked").length > 2);
  await tap(115);
  await monitor.next({ type: "key", code: 115, pressed: false });
  expect(monitor.events.filter((it) => it.type === "key").map((it) => it.code)).toEqual([
    -1, -1, 115, 115,
  ]);
});

test("a restart of logind, which forgets the locked hint, does not pass for an unlock", async () => {
  const service = await serve();
  const monitor = beside("monitor", "--format", "json");
  const keyboard = await guest.plug("keyboard");
  await monitor.added(keyboard.node);
  const tap = (code) => keyboard.repeat([[key(code, 1)], [key(code, 0)]], 2, 10);
  await guest.setLockedHint(true);
  await service.until(() => service.stderr.includes("locked or away"));

  await guest.sh("systemctl restart systemd-logind");
  // The guest's clock skips idle time. This outlasts the wait before the hint is read again.
  await guest.sh("sleep 10");
  await tap(114);
  await guest.setLockedHint(true);
  await guest.setLockedHint(false);
  await service.until(() => service.stderr.split("is unlocked").length > 2);
  await tap(115);
  await monitor.next({ type: "key", code: 115, pressed: false });
  expect(monitor.events.filter((it) => it.code === 114)).toEqual([]);
});

test("the locker sets the locked hint on a compositor that does not", async () => {
  const session = guest.startOnVt(
    7,
    "tsinput",
    "compositor",
    "--display",
    "headless",
    "--",
    "tsinput",
    "lock",
    "--unlock-on-sigusr1",
  );
  const hint =
    "$(loginctl show-session $(loginctl show-seat seat0 -p ActiveSession --value) -p LockedHint --value)";
  await guest.until(`test "${hint}" = yes`);
  await guest.sh("pkill -USR1 -u tester -f '^node [^ ]+ lock'");
  expect((await session.ended()).status).toBe(0);
});

test("another user is refused by the socket's mode, and by its credentials where the mode does not bind", async () => {
  await serve();
  const monitor = ["tsinput", "monitor", "--platform", "remote", "--option", `socket=${SOCKET}`];
  const nobody = await guest
    .start("setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups", ...monitor)
    .ended();
  const root = await guest.start(...monitor).ended();
  expect(nobody).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("this user may not open"),
  });
  expect(root).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining("this user may not connect"),
  });
});

test("the systemd unit serves its user, and a client outlives its restart", async () => {
  await guest.sh(`usermod -aG input tester; ln -sf /payload/bin/* /usr/local/bin/
    install -D /payload/tsinput/systemd/tsinput.service /etc/systemd/user/tsinput.service
    systemctl stop user@1000.service`);
  try {
    const session = guest.startOnVt(
      7,
      "sh",
      "-c",
      "systemctl --user start tsinput; echo started; exec sleep infinity",
    );
    await session.until(() => session.stdout);
    await guest.until("test -S /run/user/1000/tsinput");
    const asUser = [...AS_TESTER, "env", "XDG_RUNTIME_DIR=/run/user/1000"];
    const monitor = guest.start(...asUser, "tsinput", "monitor", "--format", "json");
    const mouse = await guest.plug("mouse");
    await monitor.added(mouse.node);
    await mouse.send(key(272, 1));
    await monitor.next({ type: "pointer-button", pressed: true });
    await guest.sh(`${asUser.join(" ")} systemctl --user restart tsinput`);
    await monitor.next({ type: "pointer-button", pressed: false });
    await monitor.added(mouse.node);
    await mouse.send([2, 0, 5]);
    await monitor.next({ type: "pointer-motion" });
  } finally {
    await guest.sh("gpasswd -d tester input");
  }
});
