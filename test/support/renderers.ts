// Stand-in renderers, which know only the public contract, and a client's side of linux-dmabuf.
import { writeFileSync } from "node:fs";
import { create as createPixman } from "../../src/compositor/render/pixman.js";
import { fourcc, MODIFIER_LINEAR } from "../../src/compositor/util/gbm.js";
import { system } from "../../src/system/index.js";
import { ZwpLinuxDmabufV1 } from "../../src/wayland/protocols/linux-dmabuf-unstable-v1.client.js";
import { BLUE } from "./wayland-app.js";

export const XRGB = fourcc("XR24");
export const { render: renderWithPixman } = createPixman();

/** Returns a module whose renderer draws with pixman, unless `platform` has its own `render`. */
export const rendererOf = (platform = {}) => ({
  describe: () => ({ name: "test:renderer", version: "1" }),
  addOptions: () => undefined,
  probe: () => ({ priority: "best", reason: "it is a test" }),
  create: () => ({ render: renderWithPixman, close: () => undefined, ...platform }),
});

/** Returns a renderer that takes any file as a dmabuf, and draws it in the colour of its first pixel. */
export function importingRenderer({ device = "/dev/null" } = {}) {
  const state = { colours: new Map(), refusesImports: false, isLost: false, intoDmabuf: undefined };
  const module = rendererOf({
    dmabuf: {
      device: device || undefined,
      formats: [{ format: XRGB, modifier: MODIFIER_LINEAR }],
      import(dmabuf) {
        if (state.refusesImports) throw new Error("It is refused.");
        const pixel = new Uint32Array(1);
        system().read(dmabuf.planes[0].fd, new Uint8Array(pixel.buffer), 0);
        state.colours.set(dmabuf, pixel[0]);
      },
    },
    release: (source) => state.colours.delete(source),
    render(target, commands, damage) {
      if (state.isLost) throw new Error("It is lost.");
      if (target.planes) return state.intoDmabuf(target, commands, damage);
      const asFill = ({ clip, source }) => ({
        kind: "fill",
        clip,
        colour: state.colours.get(source),
      });
      const filled = commands.map((it) => (it.source?.planes ? asFill(it) : it));
      renderWithPixman(target, filled, damage);
    },
  });
  return Object.assign(state, { module });
}

/** Returns parameters with one plane, which is a memfd of one colour. */
export function paramsOf(app, { width = 100, height = 100, colour = BLUE } = {}) {
  const params = app.spy("params", app.bind(ZwpLinuxDmabufV1).createParams());
  const add = ({ index = 0, modifier = 0 } = {}) => {
    const fd = system().createMemoryFile("dmabuf-plane");
    writeFileSync(fd, new Uint32Array(width * height).fill(colour));
    params.add(fd, index, 0, 4 * width, 0, modifier);
    system().close(fd);
  };
  add();
  return { params, add, createNow: () => params.createImmed(width, height, XRGB, 0) };
}

export async function show(app, surface, buffer) {
  surface.attach(buffer, 0, 0);
  surface.damageBuffer(0, 0, 10_000, 10_000);
  surface.commit();
  await app.sync();
}

/** Fills the usual output. A buffer without alpha would be scanned out, and need no renderer. */
export const showComposited = (app, surface, colour) =>
  show(app, surface, app.buffer(400, 300, 0xff000000 | colour, true));
