import { createHash, randomBytes } from "node:crypto";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WmConnection } from "../../src/compositor/xwayland/connection.js";
import { system } from "../../src/system/index.js";
import { openFds, tempFile } from "../support/helpers.js";
import { DataControl, paste } from "../support/privileged-clients.js";
import { until, withXWindow } from "./support.js";

const TEXT = "Grüße 日本語";
const LARGE = randomBytes(3 * 1024 * 1024 + 5);
const LARGE_SUM = `${createHash("sha256").update(LARGE).digest("hex")}  -\n`;

async function open() {
  const desktop = await withXWindow();
  const output = async (command) => (await desktop.run("sh", ["-c", command]).ended()).stdout;
  /** The program stays to serve what it has copied. */
  const copy = (command, data) => desktop.run("sh", ["-c", `exec ${command} <${tempFile(data)}`]);
  return { ...desktop, output, copy };
}

describe.each([
  { name: "clipboard", xclip: "xclip -selection clipboard", flag: "" },
  { name: "primary selection", xclip: "xclip -selection primary", flag: "--primary" },
])("the $name", ({ xclip, flag }) => {
  test("passes text and large data in both directions, and is emptied with its owner", async () => {
    const { output, copy } = await open();
    const [toWayland, toX] = [`wl-paste -n ${flag}`, `${xclip} -o`];
    copy(`${xclip} -quiet`, TEXT);
    await expect.poll(() => output(toWayland)).toBe(TEXT);
    copy(`wl-copy -f ${flag}`, `${TEXT}!`);
    await expect.poll(() => output(toX)).toBe(`${TEXT}!`);
    expect(await output(`${toX} -t STRING | iconv -f latin1`)).toBe("Grüße ???!");

    const xOwner = copy(`${xclip} -quiet -t image/png`, LARGE);
    await expect.poll(() => output(`wl-paste -l ${flag}`)).toBe("image/png\n");
    await output(`${toWayland} | head -c 1`);
    await expect.poll(() => output(`${toWayland} | sha256sum`)).toBe(LARGE_SUM);
    xOwner.child.kill();
    await expect.poll(() => output(`wl-paste -l ${flag}`)).toBe("");

    const owner = copy(`wl-copy -f ${flag} -t image/png`, LARGE);
    await expect.poll(() => output(`${toX} -t TARGETS`)).toBe("TARGETS\nTIMESTAMP\nimage/png\n");
    expect(await output(`${toX} -t image/png | sha256sum`)).toBe(LARGE_SUM);
    owner.child.kill();
    await expect.poll(() => output(`${toX} -t TARGETS`)).toBe("");
  });
});

test("X clients read the clipboard only while an X window has the keyboard", async () => {
  const { output, join, window, client } = await open();
  const app = await join();
  const control = new DataControl(app);
  control.copy("first");
  await expect.poll(() => output("xclip -selection clipboard -o")).toBe("first");
  await app.window();
  control.copy("password");
  await app.sync();
  expect(await output("xclip -selection clipboard -o")).toBe("");
  window.focus();
  await until(() => client.focus());
  expect(await output("xclip -selection clipboard -o")).toBe("password");
});

test("an owner's Latin-1 becomes UTF-8, and readers that never read cost few descriptors", async () => {
  const { copy, join, output } = await open();
  copy("xclip -selection clipboard -quiet -t STRING", Buffer.from("Grüße", "latin1"));
  await expect.poll(() => output("wl-paste -n")).toBe("Grüße");
  const app = await join();
  new DataControl(app);
  await app.sync();
  const [offer] = app.heard("control.selection").at(-1);
  expect(await paste(app, offer, { sync: () => output("wl-paste") })).toBe("Grüße");

  copy("xclip -selection clipboard -quiet -t image/png", LARGE);
  await expect.poll(() => output("wl-paste -l")).toBe("image/png\n");
  await app.sync();
  const [large] = app.heard("control.selection").at(-1);
  const pipe = system().pipe();
  const before = openFds();
  for (let count = 0; count < 100; count++) {
    large.receive("image/png", pipe[1]);
    await app.sync();
  }
  expect(openFds() - before).toBeLessThanOrEqual(16);
  for (const fd of pipe) system().close(fd);
});

test("a client that keeps copying does not use up the window manager's resource ids", async () => {
  const opening = vi.spyOn(WmConnection, "open");
  onTestFinished(() => opening.mockRestore());
  const { client, id } = await open();
  // This skips two million copies, and leaves 1,100 ids.
  const { display } = opening.mock.calls[0][0].client;
  display.rsrc_id = display.resource_mask - 1100;
  const clipboard = await client.atom("CLIPBOARD");
  let requests = 0;
  client.x.on("event", ({ name }) => {
    if (name === "SelectionRequest" && ++requests < 1200)
      client.x.SetSelectionOwner(id, clipboard, 0);
  });
  client.x.SetSelectionOwner(id, clipboard, 0);
  await expect.poll(() => requests).toBe(1200);
});
