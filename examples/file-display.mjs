// A display module from a third party: it writes each frame to a file, as a PPM picture.
//   tsinput compositor --display ./examples/file-display.mjs --display-option folder=frames -- foot
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";

export const describe = () => ({ name: "example:files", version: "1.0.0" });

export function addOptions(options) {
  options.add({ name: "folder", type: "string", description: "where to write the frames" });
}

export const probe = ({ folder }) =>
  folder === undefined
    ? { priority: "unsupported", reason: "it needs the option folder" }
    : { priority: "best", reason: `it writes to ${folder}` };

function toPpm(frame) {
  const bgrx = frame.read();
  const rgb = Buffer.alloc(3 * frame.width * frame.height);
  for (let from = 0, to = 0; from < bgrx.length; from += 4, to += 3) {
    rgb[to] = bgrx[from + 2];
    rgb[to + 1] = bgrx[from + 1];
    rgb[to + 2] = bgrx[from];
  }
  return Buffer.concat([Buffer.from(`P6 ${frame.width} ${frame.height} 255\n`), rgb]);
}

export function create(context) {
  const { folder } = context.options;
  const [output = {}] = context.outputs;
  const { name = "FILES", width = 640, height = 480, refresh = 10 } = output;
  let count = 0;
  let latest = Buffer.alloc(0);
  let timer;

  mkdirSync(folder, { recursive: true });
  const monitor = {
    name,
    mode: { width, height },
    refresh,
    active: true,
    present(frame, shown) {
      latest = toPpm(frame);
      const file = `${String(++count).padStart(6, "0")}.ppm`;
      // A frame can show anything that is on the screen, so only its owner may read it.
      writeFileSync(path.join(folder, file), latest, { mode: 0o600 });
      timer = setTimeout(shown, 1000 / refresh);
    },
  };
  context.add(monitor, output);

  return {
    // "files:write-latest" writes the latest frame to the request's fd.
    operation({ type, fds }) {
      if (type !== "files:write-latest") throw new Error(`There is no operation "${type}".`);
      writeFileSync(fds[0], latest);
      return { type, data: new Uint8Array(), fds: [] };
    },
    close: () => clearTimeout(timer),
  };
}
