// What must work in every host. Each host loads the package in its own way and passes it in.
const assert = require("node:assert");
const { mkdtempSync, readFileSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const path = require("node:path");

const KEYBOARD = "node_modules/tsinput/fixtures/keyboard.yml";

module.exports = ({ tsinput, testing, wayland, client, server, compositor }) => ({
  async "a recording is replayed"() {
    // At a finite speed the replay also waits on the real clock.
    for (const speed of [Infinity, 20]) {
      const presses = [];
      for await (const event of await tsinput.openInput({
        recording: KEYBOARD,
        options: { speed },
      })) {
        if (event.type === "key" && event.pressed) presses.push(tsinput.keyName(event.code));
      }
      assert.strictEqual(presses.join(), "KEY_LEFTSHIFT,KEY_H,KEY_I,KEY_VOLUMEUP");
    }
  },

  async "a rig types through a keymap and taps with its settings"() {
    let [typed, buttons] = ["", 0];
    const sink = tsinput.createSeat({
      systemDefaults: false,
      config: { keyboard: { layout: "de" } },
      onEvent(event) {
        if (event.type === "key") typed += event.text;
        if (event.type === "pointer-button") buttons++;
      },
    });
    const rig = await testing.openRig({ sink, settings: { tap: true, accelSpeed: -0.25 } });
    rig.touchpad().tap();
    rig.advance(1000);
    rig.keyboard().type("y");
    const { accelSpeed } = rig.input.devices[0].settings();
    await rig.close();
    assert.strictEqual(typed, "z");
    assert.strictEqual(buttons, 2);
    assert.strictEqual(accelSpeed, -0.25);
  },

  async "errors from Node and from the addons keep their codes and causes"() {
    const failure = (promise) => promise.then(assert.fail, (error) => error);
    const missing = await failure(tsinput.openInput({ recording: "missing.yml" }));
    assert.ok(missing instanceof tsinput.TsinputError, "the error is a TsinputError");
    assert.strictEqual(missing.code, "BAD_RECORDING");
    assert.strictEqual(missing.message, "missing.yml: no such file");
    const refused = await failure(wayland.connect({ socket: path.resolve("missing") }));
    assert.strictEqual(refused.code, "SOCKET_UNAVAILABLE");
    assert.match(refused.message, /missing: no such file/);
  },

  async "a platform module is loaded by its path, and its clock is the kernel's"() {
    const input = await tsinput.openInput({ platform: "./platform.cjs", onEvent() {} });
    const seconds = input.now() / 1e6;
    await input.close();
    assert.strictEqual(input.platform, "test:empty");
    assert.ok(seconds >= Number(readFileSync("started-at", "utf8")), "the clock began at boot");
  },

  async "Wayland carries arrays, and reports the failure of an async handler"() {
    const folder = mkdtempSync(path.join(tmpdir(), "tsinput-host-"));
    const display = new wayland.WaylandServer();
    let onError;
    const failed = new Promise((resolve) => (onError = resolve));
    let surface;
    display.addGlobal(server.WlCompositor, {
      version: 1,
      bind: (it) => it.handle({ createSurface: (made) => (surface = made) }),
    });
    display.addGlobal(server.WlSeat, {
      version: 1,
      bind: (it) =>
        it.handle({
          getKeyboard: (made) => made.sendEnter(1, surface, Uint8Array.of(30, 0, 0, 0)),
        }),
    });
    const socket = display.listen(path.join(folder, "socket"));
    const connection = await wayland.connect({ socket, onError });
    try {
      connection.bind(client.WlCompositor).createSurface();
      let keys;
      connection
        .bind(client.WlSeat)
        .getKeyboard()
        .listen({
          async enter(_serial, _surface, given) {
            keys = given;
            throw new Error("from the handler");
          },
        });
      assert.strictEqual((await failed).message, "from the handler");
      assert.ok(keys instanceof Uint8Array, "the array is of the handler's realm");
      assert.strictEqual(keys.join(), "30,0,0,0");
    } finally {
      connection.close();
      display.close();
      rmSync(folder, { recursive: true });
    }
  },

  async "a launched application gets keys, and its picture is compared"() {
    const folder = mkdtempSync(path.join(tmpdir(), "tsinput-host-"));
    const file = path.join(folder, "wev.png");
    const app = await testing.launch(["stdbuf", "-oL", "wev"]);
    try {
      await app.keyboard.type("日");
      await app.waitForOutput("utf8: '日'");
      const [window, screen] = [await app.screenshot(), await app.screenshot({ screen: true })];
      testing.assertImage(window, file, { update: true });
      assert.throws(() => testing.assertImage(screen, file), { code: "IMAGE_MISMATCH" });
      // Only Jest and vitest have this.
      const { expect } = globalThis;
      expect?.(window).toMatchImage(file);
      expect?.(screen).not.toMatchImage(file);
    } finally {
      await app.close();
      rmSync(folder, { recursive: true });
    }
  },

  async "the compositor's keymap reaches a client in a memfd"() {
    const folder = mkdtempSync(path.join(tmpdir(), "tsinput-host-"));
    const socket = path.join(folder, "socket");
    const desktop = await compositor.startCompositor({
      display: "headless",
      socket,
      outputs: [{ name: "A", width: 64, height: 64 }],
      seat: { systemDefaults: false },
    });
    const connection = await wayland.connect({ socket });
    try {
      const text = await new Promise((resolve) => {
        connection
          .bind(client.WlSeat)
          .getKeyboard()
          .listen({
            keymap: (_format, { fd }) => resolve(readFileSync(`/proc/self/fd/${fd}`, "utf8")),
          });
      });
      assert.match(text, /^xkb_keymap/);
    } finally {
      connection.close();
      await desktop.close();
      rmSync(folder, { recursive: true });
    }
  },
});
