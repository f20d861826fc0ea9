// Scripted clients of wlr's output management, output power and data control.
import { readFileSync, writeSync } from "node:fs";
import { system } from "../../src/system/index.js";
import { ZwlrDataControlManagerV1 } from "../../src/wayland/protocols/wlr-data-control-unstable-v1.client.js";
import { ZwlrOutputManagerV1 } from "../../src/wayland/protocols/wlr-output-management-unstable-v1.client.js";
import { ZwlrOutputPowerManagerV1 } from "../../src/wayland/protocols/wlr-output-power-management-unstable-v1.client.js";

export const powerOf = (app, name) =>
  app.spy("power", app.bind(ZwlrOutputPowerManagerV1).getOutputPower(app.outputs.get(name)));

export async function setPower(app, name, on) {
  const control = powerOf(app, name);
  control.setMode(Number(on));
  await app.sync();
  control.destroy();
}

/** Keeps the last arguments of each event as a property, and a single one by itself. */
function record(object, handlers = (state) => void state) {
  const state = { object };
  const own = handlers(state) ?? {};
  const get = (_, name) =>
    own[name] ?? ((...args) => (state[name] = args.length === 1 ? args[0] : args));
  object.listen(new Proxy({}, { get }));
  return state;
}

export class OutputClient {
  readonly heads = new Map();
  readonly manager;
  serial;
  /** The configuration that was made last. */
  last;

  constructor(readonly app) {
    const head = (object) =>
      record(object, (state) => ({
        name: (name) => this.heads.set(name, Object.assign(state, { name })),
        mode: (mode) => (state.modes ??= []).push(record(mode)),
        finished: () => this.heads.delete(state.name),
      }));
    const done = (serial) => (this.serial = serial);
    this.manager = app.spy("outputs", app.bind(ZwlrOutputManagerV1), { head, done });
  }

  static async of(app) {
    const client = new OutputClient(app);
    await app.sync();
    return client;
  }

  begin(serial = this.serial) {
    return (this.last = this.manager.createConfiguration(serial));
  }

  /** Each change is false to disable its head, or a function. Resolves with the answer's name. */
  async configure(changes, { how = "apply", serial = this.serial } = {}) {
    const configuration = this.begin(serial);
    for (const [name, head] of this.heads) {
      const change = changes[name] ?? (head.enabled ? () => undefined : false);
      if (change) change(configuration.enableHead(head.object), head);
      else configuration.disableHead(head.object);
    }
    configuration[how]();
    return new Promise((resolve) => {
      const answers = ["succeeded", "failed", "cancelled"].map((it) => [it, () => resolve(it)]);
      this.app.spy("configuration", configuration, Object.fromEntries(answers));
    });
  }
}

export class DataControl {
  readonly manager;
  readonly device;

  constructor(
    readonly app,
    version?,
  ) {
    this.manager = app.bind(ZwlrDataControlManagerV1, version);
    this.device = app.spy("control", this.manager.getDataDevice(app.seat));
  }

  copy(text, request = "setSelection") {
    const send = (_type, { fd }) => writeSync(fd, text);
    const source = this.app.spy("source", this.manager.createDataSource(), { send });
    source.offer("text/plain");
    this.device[request](source);
    return source;
  }
}

/** Returns the text that an offer of `app` gives, which `owner` has to write. */
export async function paste(app, offer, owner) {
  const fd = system().createMemoryFile("paste");
  offer.receive("text/plain", fd);
  for (const it of [app, owner]) await it.sync();
  const text = readFileSync(`/proc/self/fd/${fd}`, "utf8");
  system().close(fd);
  return text;
}
