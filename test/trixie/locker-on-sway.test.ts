// Needs a sway with ext-session-lock, so `npm run test:sway` runs it in a Debian 13 root.
import path from "node:path";
import { expect, test } from "vitest";
import { openRig } from "../../src/testing/index.js";
import { scratch, tempFile, tsinput } from "../support/helpers.js";
import { pamWith } from "../support/pam.js";
import { useReadableCommand } from "../support/readable-command.js";
import { soon, startSway } from "../support/wayland.js";

const [node, command] = useReadableCommand();

test("on sway, a wrong password stays locked, a killed locker is taken over, and the right one unlocks", async () => {
  const [sway, folder] = [await startSway(), scratch()];
  const pam = Object.entries(
    pamWith(folder, (accepts) => ({ tsinput: `auth required ${accepts("Züé")}` })),
  ).map((it) => it.join("="));
  const wev = sway.run("stdbuf", "-oL", "wev");
  await sway.focused("wev");
  async function lock() {
    const locker = sway.run(
      "env",
      ...pam,
      node,
      command,
      "lock",
      "--debug",
      "--ready-fd",
      "1",
      "--color",
      "336699",
    );
    await locker.until(() => locker.stdout === "\n");
    return locker;
  }
  async function type(text) {
    const [rig, file] = [await openRig(), path.join(folder, "typed.yml")];
    rig.keyboard({ layout: "de" }).type(text);
    rig.save(file);
    await rig.close();
    const forwarded = await tsinput(
      "forward",
      file,
      "--display",
      sway.socket,
      "--delay",
      "1",
      "--config",
      tempFile('[keyboard]\nlayout = "de"\n'),
    ).ended();
    expect(forwarded.status).toBe(0);
  }
  const corner = async () =>
    (
      await sway.run("sh", "-c", "grim -t ppm -g '0,0 1x1' - | tail -c 3 | od -An -tx1").ended()
    ).stdout.replace(/\s/g, "");

  const first = await lock();
  await soon(async () => expect(await corner()).toBe("336699"));
  await type("wrong\n");
  await first.until(() => first.stderr.includes("The attempt has failed"));
  expect([first.status, await corner()]).toEqual([undefined, "336699"]);
  first.child.kill("SIGKILL");
  await soon(async () => expect(await corner()).not.toBe("336699"));
  await type("leak");

  const second = await lock();
  await type("Züé\n");
  expect((await second.ended()).status).toBe(0);
  await type("x");
  await wev.until(() => wev.stdout.includes("utf8: 'x'"));
  expect([...new Set(wev.stdout.match(/utf8: '.+'/g))]).toEqual(["utf8: 'x'"]);
});
