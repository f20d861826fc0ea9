// The kms display on a stand-in for the drm addon. test/system/kms.test.ts has a real kernel.
import { expect, onTestFinished, test, vi } from "vitest";
import { system } from "../../src/system/index.js";
import { BACKGROUND, openDesktop } from "../support/compositor.js";
import { scratch } from "../support/helpers.js";
import { OutputClient, setPower } from "../support/privileged-clients.js";
import { mode, StandInCard } from "../support/stand-in-drm.js";
import { GREEN, RED } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";

const machine = vi.hoisted(() => ({ cards: [], uevent: () => undefined }));

vi.mock("../../src/compositor/display/drm-addon.js", () => {
  const get =
    (_, name) =>
    (fd, ...args) => {
      const card = machine.cards.find((it) => it.fd === fd);
      return name === "connectors" ? card.connectors.map((it) => ({ ...it })) : card[name](...args);
    };
  return { drm: () => new Proxy({}, { get }) };
});
vi.mock("../../src/system/index.js", async (original) => {
  const real = await original();
  return {
    ...real,
    listCards: () => machine.cards.map((it) => it.device),
    watchCards: (onChange) => ((machine.uevent = onChange), () => undefined),
    watchReadable(fd, onReadable, ...rest) {
      const card = machine.cards.find((it) => it.fd === fd);
      if (!card) return real.watchReadable(fd, onReadable, ...rest);
      card.onReadable = onReadable;
      return { close: () => (card.onReadable = undefined) };
    },
  };
});
vi.mock("../../src/compositor/lock/login-session.js", () => ({ followSession: () => undefined }));
vi.mock("../../src/console/index.js", async (original) => ({
  ...(await original()),
  createConsole: () => ({
    open: async () => ({ seat: "seat0" }),
    observe: () => () => undefined,
    close: async () => undefined,
    async acquireDevice(_major, minor, observer) {
      const card = machine.cards[minor];
      (card.observer = observer).activated(card.fd);
      return { release: () => (card.observer = undefined) };
    },
  }),
}));

const MODES = [mode(400, 300), mode(320, 200, 60, true), mode(320, 200, 59.94), mode(200, 100)];

function addCard(options?) {
  const fd = system().createMemoryFile("card");
  const card = new StandInCard(fd, scratch(), machine.cards.length, options);
  machine.cards.push(card);
  onTestFinished(() => {
    machine.cards.length = 0;
    system().close(fd);
  });
  return card;
}

async function open(options = {}) {
  const desktop = await openDesktop({ display: "kms", input: false, outputs: [], ...options });
  const modes = () =>
    desktop.compositor.outputs.map(({ name, mode }) => `${name} ${mode.width}x${mode.height}`);
  return { ...desktop, modes };
}
const shows = (card, name, colour) => soon(() => expect(card.colours(name)).toContain(colour));

test("a refused mode falls back to the preferred one, and then to the others", async () => {
  const card = addCard()
    .plug("DP-1", MODES)
    .plug("DP-2", [mode(400, 300)]);
  card.refuse = (it) => (it.startsWith("200") ? undefined : "EINVAL");
  const { modes, logger } = await open({ outputs: [{ width: 400, height: 300 }] });
  expect(modes()).toEqual(["DP-1 200x100"]);
  await shows(card, "DP-1", BACKGROUND);
  expect(logger.lines.warn).toEqual([
    "The card refuses 400x300 at 60 Hz on DP-1, which uses 200x100 at 60 Hz.",
    "The card refuses every mode of DP-2.",
  ]);
  card.refuse = (it) => (it.startsWith("400") ? "ENOSPC" : undefined);
  machine.uevent();
  expect(modes(), "a uevent leaves a working monitor alone").toEqual(["DP-1 200x100"]);
  card.plug("DP-2", MODES);
  machine.uevent();
  expect(modes()).toEqual(["DP-1 200x100", "DP-2 320x200"]);
});

test("a card that is revoked for a moment has not refused the mode", async () => {
  const card = addCard().plug("DP-1", MODES);
  card.refuse = () => "EACCES";
  const { modes } = await open();
  card.observer.suspended();
  card.refuse = () => undefined;
  card.observer.activated(card.fd);
  await shows(card, "DP-1", BACKGROUND);
  expect(modes()).toEqual(["DP-1 320x200"]);
});

test("a client sees the monitor's modes and name, and a refused change is undone whole", async () => {
  const edid = Buffer.alloc(128);
  edid.writeUInt16BE(0x10ac, 8);
  edid.write("\0\0\0\xfc\0U2415\n\x1b[2J", 72, "latin1");
  edid.writeUInt32LE(0xabc, 12);
  const card = addCard().plug("DP-1", MODES, { edid }).plug("DP-2", MODES);
  const { join, modes, compositor } = await open();
  const client = await OutputClient.of(await join());
  expect(client.heads.get("DP-1")).toMatchObject({
    description: "DEL U2415 0x00000ABC (DP-1)",
    modes: [{ size: [400, 300] }, { preferred: [] }, { refresh: 59_940 }, { size: [200, 100] }],
  });
  const use = (index) => (it, head) => it.setMode(head.modes[index].object);
  card.refuse = (it) => (it.startsWith("400") ? "EINVAL" : undefined);
  expect(await client.configure({ "DP-1": use(3), "DP-2": use(0) })).toBe("failed");
  expect(modes()).toEqual(["DP-1 320x200", "DP-2 320x200"]);
  for (const name of ["DP-1", "DP-2"]) await shows(card, name, BACKGROUND);
  expect(await client.configure({ "DP-1": use(2), "DP-2": false })).toBe("succeeded");
  expect(card.modesets.at(-1)).toBe("DP-1 320x200@59.94");
  expect(card.colours("DP-2")).toBeUndefined();
  expect(await client.configure({ "DP-2": use(0) })).toBe("failed");
  expect(card.colours("DP-2")).toBeUndefined();
  compositor.configureOutput("DP-1", { width: 200, height: 100 });
  expect(modes()).toEqual(["DP-1 200x100"]);
  expect(() => compositor.configureOutput("DP-1", { width: 123 })).toThrow("has no mode 123x100");
});

test("a monitor that is off stays off over a VT switch, does not delay `locked`, and wakes to the lock", async () => {
  const card = addCard().plug("DP-1", MODES);
  const { join } = await open();
  const [app, locker] = [await join(), await join()];
  await app.window();
  await shows(card, "DP-1", RED);
  await setPower(app, "DP-1", false);
  expect(card.colours("DP-1")).toBeUndefined();
  card.observer.suspended();
  card.observer.activated(card.fd);
  machine.uevent();
  expect(card.colours("DP-1")).toBeUndefined();
  expect(card.buffers.size, "buffers that could hold the session").toBe(0);
  const lock = locker.lock();
  await locker.sync();
  expect(locker.heard("lock.locked")).toHaveLength(1);
  lock.cover("DP-1", GREEN);
  await setPower(app, "DP-1", true);
  expect(card.colours("DP-1")).not.toContain(RED);
  await shows(card, "DP-1", GREEN);
});

test("a monitor that reconnects while blanked is not lit", async () => {
  const card = addCard().plug("DP-1", MODES);
  const { modes } = await open({ blankAfter: 0.01 });
  await soon(() => expect(card.colours("DP-1")).toBeUndefined());
  card.modesets.length = 0;
  for (const list of [[], MODES]) machine.uevent(card.plug("DP-1", list));
  expect(modes()).toEqual(["DP-1 320x200"]);
  expect(card.modesets).toEqual([]);
});

test("a bad link gets its mode again, or another if the kernel has withdrawn that", async () => {
  const card = addCard().plug("DP-1", MODES);
  const { modes } = await open();
  machine.uevent();
  expect(card.modesets).toHaveLength(1);
  machine.uevent(card.plug("DP-1", MODES, { badLink: true }));
  expect(card.modesets).toEqual(["DP-1 320x200@60", "DP-1 320x200@60"]);
  await shows(card, "DP-1", BACKGROUND);
  machine.uevent(card.plug("DP-1", MODES.slice(3), { badLink: true }));
  expect(modes()).toEqual(["DP-1 200x100"]);
  await shows(card, "DP-1", BACKGROUND);
});

// The touch is near the panel's own top left corner. The kernel names the side that is up.
test.each([
  ["Normal", undefined, "normal", [32, 20]],
  ["Left Side Up", undefined, "90", [180, 32]],
  ["Upside Down", undefined, "180", [288, 180]],
  ["Right Side Up", undefined, "270", [20, 288]],
  ["Upside Down", "normal", "normal", [32, 20]],
])(
  "a panel that is %s, with the option %s, has the transform %s for touch too",
  async (orientation, wanted, transform, at) => {
    addCard().plug("DSI-1", MODES, { orientation }).plug("DP-1", MODES);
    const { compositor, rig } = await open({ outputs: [{ name: "DSI-1", transform: wanted }] });
    const touches = [];
    compositor.seat.addConsumer(
      (it) => it.type === "touch-down" && touches.push([it.x, it.y].map(Math.round)),
    );
    rig.touchscreen().tap(0.1, 0.1);
    expect(compositor.outputs[0].transform).toBe(transform);
    expect(touches).toEqual([at]);
  },
);

test("the card with a monitor is chosen over the boot card, whose headset is left alone", async () => {
  const boot = addCard({ boot: true }).plug("DP-1", MODES, { nonDesktop: true });
  const other = addCard().plug("HDMI-A-1", MODES);
  const { modes } = await open();
  expect(modes()).toEqual(["HDMI-A-1 320x200"]);
  await shows(other, "HDMI-A-1", BACKGROUND);
  expect(boot).toMatchObject({ modesets: [], observer: undefined });
});

test("it moves to another card only when its own has no monitor", async () => {
  const other = addCard().plug("HDMI-A-1", []);
  const boot = addCard({ boot: true }).plug("DP-1", []);
  const { modes } = await open();
  expect(boot.observer).toBeDefined();
  machine.uevent(other.plug("HDMI-A-1", MODES));
  await shows(other, "HDMI-A-1", BACKGROUND);
  machine.uevent(boot.plug("DP-1", MODES));
  await new Promise(setImmediate);
  expect(modes()).toEqual(["HDMI-A-1 320x200"]);
  expect(boot.observer).toBeUndefined();
});
