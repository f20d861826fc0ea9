// An extension whose roles a test scripts. Its protocol is wl_shell, which the compositor does not
// offer itself, and whose one request names a surface and makes an object for it.
import * as client from "../../src/wayland/protocols/wayland.client.js";
import { WlShell } from "../../src/wayland/protocols/wayland.server.js";

export class RoleFault extends Error {}

export function addRoleExtension(compositor) {
  const received = new WeakMap();
  let last;
  const getShellSurface = (object, surface) => (last = { object, surface });
  compositor.addExtension({
    name: "wl_shell",
    build: ({ display }) =>
      void display.addGlobal(WlShell, { bind: (shell) => shell.handle({ getShellSurface }) }),
  });

  /** Returns the server's side of a client's surface, and a new object that can stand for a role. */
  async function serverSide(app, surface) {
    await app.sync();
    if (!received.has(app)) received.set(app, app.bind(client.WlShell));
    received.get(app).getShellSurface(surface);
    await app.sync();
    return last;
  }

  /** The role acknowledges each configure at once, and logs its hooks, unless `hooks` replaces them. */
  async function give(create, app, hooks, surface = app.compositor.createSurface()) {
    const server = await serverSide(app, surface);
    const made = { app, surface, server, calls: [], configures: [], handle: undefined };
    const logged = ["precommit", "commit", "map", "unmap", "close", "outputsChanged"];
    made.handle = compositor[create](server.surface, {
      name: "test",
      object: server.object,
      ...Object.fromEntries(logged.map((name) => [name, () => void made.calls.push(name)])),
      place: ({ usable }) => ({ ...usable, width: 40, height: 30 }),
      configure(configuration, serial) {
        made.configures.push(configuration);
        made.handle.acknowledge(serial);
      },
      ...hooks,
    });
    return Object.assign(made, {
      async show(colour?, width = 40, height = 30) {
        app.draw(surface, width, height, colour);
        await app.sync();
      },
    });
  }

  return {
    serverSide,
    window: (app, hooks = {}, surface?) => give("createWindow", app, hooks, surface),
    layer: (app, hooks = {}, surface?) => give("createLayerSurface", app, hooks, surface),
  };
}
