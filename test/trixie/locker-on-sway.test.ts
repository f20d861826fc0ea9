// Needs a sway with ext-session-lock, so `npm run test:sway` runs it in a Debian 13 root.
import { randomBytes } from "node:crypto";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { constants, crc32, deflateSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { openRig } from "../../src/testing/index.js";
import { ZwlrVirtualPointerManagerV1 } from "../../src/wayland/protocols/wlr-virtual-pointer-unstable-v1.client.js";
import { scratch, tempFile, tsinput } from "../support/helpers.js";
import { pamWith } from "../support/pam.js";
import { useReadableCommand } from "../support/readable-command.js";
import { join, soon, startSway } from "../support/wayland.js";

const [node, command] = useReadableCommand();

async function open() {
  const [sway, folder] = [await startSway(), scratch()];
  const pam = Object.entries(
    pamWith(folder, (accepts) => ({ tsinput: `auth required ${accepts("Züé")}` })),
  ).map((it) => it.join("="));
  async function lock(...args) {
    const flags = ["--debug", "--ready-fd", "1", "--color", "336699", ...args];
    const locker = sway.run("env", ...pam, node, command, "lock", ...flags);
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
  const corner = async (y = 0) =>
    (
      await sway.run("sh", "-c", `grim -t ppm -g '0,${y} 1x1' - | tail -c 3 | od -An -tx1`).ended()
    ).stdout.replace(/\s/g, "");
  return { sway, folder, lock, type, corner };
}

test("on sway, a wrong password stays locked, a killed locker is taken over, and the right one unlocks", async () => {
  const { sway, lock, type, corner } = await open();
  const wev = sway.run("stdbuf", "-oL", "wev");
  await sway.focused("wev");
  const first = await lock();
  await soon(async () => expect(await corner()).toBe("336699"));
  await type("wrong\n");
  await first.until(() => first.stderr.includes("The attempt has failed"));
  expect(first.status).toBeUndefined();
  expect(await corner()).toBe("336699");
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

/** Moves a pointer up to 2,000 times a second until the test ends. */
async function keepMouseMoving(socket) {
  const connection = await join(socket);
  const pointer = connection.bind(ZwlrVirtualPointerManagerV1).createVirtualPointer(null);
  let moving = true;
  onTestFinished(() => void (moving = false));
  void (async () => {
    for (let count = 0; moving && connection.alive; count++) {
      pointer.motionAbsolute(count, 10 + (count % 80), 50, 100, 100);
      pointer.frame();
      await (count % 2 ? setTimeout(1) : connection.roundtrip().catch(() => undefined));
    }
  })();
}

/** Returns a PNG that is as slow to decode as a photograph: noise, with #cc8844 on its left. */
function photograph(width, height) {
  const chunk = (type, data) => {
    const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
    bytes.writeUInt32BE(data.length);
    bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
    return bytes;
  };
  const header = Buffer.from([...Array(8).fill(0), 8, 2, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  const noise = Buffer.from(randomBytes(3 * width * height).map((it) => it & 0x3f));
  const left = Buffer.concat([Buffer.of(0), Buffer.alloc(1800, "cc8844", "hex")]);
  const rows = Array.from({ length: height }, (_, y) => [
    left,
    noise.subarray(3 * width * y + 1800, 3 * width * (y + 1)),
  ]);
  const compressed = deflateSync(Buffer.concat(rows.flat()), {
    strategy: constants.Z_HUFFMAN_ONLY,
  });
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    chunk("IHDR", header),
    chunk("IDAT", compressed),
    chunk("IEND", Buffer.alloc(0)),
  ]);
}

// sway disconnects a client that leaves about 480 motions unread.
test.each([[[]], [["--effect-blur", "7x5"]]])(
  "on sway, a 24-megapixel image with %j and a moving mouse do not end the locker",
  async (effects) => {
    const { sway, folder, lock, type, corner } = await open();
    const file = tempFile(photograph(6000, 4000), "large.png", folder);
    await keepMouseMoving(sway.socket);
    const locker = await lock("--image", file, ...effects);
    await soon(async () => expect(await corner(), locker.stderr).toBe("cc8844"));
    // The pointer is on the lock surface by now, and a new mode has the image decoded again.
    const setMode = "swaymsg -s $XDG_RUNTIME_DIR/sway-ipc* output HEADLESS-1 mode 1920x1080";
    expect(await sway.run("sh", "-c", setMode).ended()).toMatchObject({ status: 0 });
    await soon(async () => expect(await corner(1079), locker.stderr).toBe("cc8844"));
    await type("Züé\n");
    expect(await locker.ended()).toMatchObject({ status: 0 });
  },
);
