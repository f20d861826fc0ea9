// An EIS server on the real libeis, for what mutter never does, such as pausing a device.
import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import path from "node:path";
import { onTestFinished } from "vitest";
import { SharedLibrary, watchReadable } from "../../../src/system/index.js";
import { scratch } from "../../support/helpers.js";

const eis = new SharedLibrary("libeis.so.1");
export const CAP = { pointer: 1, absolute: 2, keyboard: 4, touch: 8, scroll: 16, button: 32 };

const sign = (name: string, event: bigint) => (eis.int(name, event) & 0xff ? "+" : "-");
const point = (prefix: string, event: bigint) =>
  ["x", "y"].map((axis) => Math.round(eis.double(prefix + axis, event))).join(",");
const DESCRIBE = {
  KEYBOARD_KEY: (it) =>
    sign("eis_event_keyboard_get_key_is_press", it) + eis.int("eis_event_keyboard_get_key", it),
  BUTTON_BUTTON: (it) =>
    sign("eis_event_button_get_is_press", it) + eis.int("eis_event_button_get_button", it),
  POINTER_MOTION: () => "move",
  SCROLL_DELTA: (it) => `scroll ${point("eis_event_scroll_get_d", it)}`,
  SCROLL_STOP: () => "stop",
  SCROLL_DISCRETE: (it) =>
    `wheel ${["x", "y"].map((axis) => eis.int(`eis_event_scroll_get_discrete_d${axis}`, it))}`,
  TOUCH_DOWN: (it) => `down ${point("eis_event_touch_get_", it)}`,
  TOUCH_MOTION: (it) => `motion ${point("eis_event_touch_get_", it)}`,
  TOUCH_UP: () => "up",
};

export class EisServer {
  readonly socket = path.join(scratch(), "eis");
  /** The input so far, such as "+30" for a press. */
  readonly input: string[] = [];
  accepts = true;
  /** The device that the client got on binding. */
  device: bigint;
  private seat: bigint;
  private readonly context = eis.pointer("eis_new", 0n);

  /** Each region is [x, y, width, height]. */
  constructor(
    private readonly capabilities = Object.values(CAP),
    private readonly regions = [[0, 0, 1000, 1000]],
  ) {
    eis.int("eis_setup_backend_socket", this.context, this.socket);
    const watcher = watchReadable(eis.int("eis_get_fd", this.context), () => this.dispatch());
    onTestFinished(() => watcher.close());
  }

  resume() {
    eis.void("eis_device_resume", this.device);
  }

  remove() {
    eis.void("eis_device_remove", this.device);
  }

  add() {
    this.device = eis.pointer("eis_seat_new_device", this.seat);
    for (const it of this.capabilities)
      eis.void("eis_device_configure_capability", this.device, it);
    for (const [x, y, width, height] of this.regions) {
      const region = eis.pointer("eis_device_new_region", this.device);
      eis.void("eis_region_set_offset", region, x, y);
      eis.void("eis_region_set_size", region, width, height);
      eis.void("eis_region_add", region);
    }
    eis.void("eis_device_add", this.device);
    this.resume();
  }

  protected dispatch() {
    eis.void("eis_dispatch", this.context);
    for (let event; (event = eis.pointer("eis_get_event", this.context));) {
      const type = eis.text("eis_event_type_to_string", eis.int("eis_event_get_type", event));
      const name = type.replace("EIS_EVENT_", "");
      if (name === "CLIENT_CONNECT") this.admit(eis.pointer("eis_event_get_client", event));
      else if (name === "SEAT_BIND" && !this.device) this.add();
      else if (name in DESCRIBE) this.input.push(DESCRIBE[name](event));
      eis.pointer("eis_event_unref", event);
    }
  }

  private admit(client: bigint) {
    if (!this.accepts) return eis.void("eis_client_disconnect", client);
    eis.void("eis_client_connect", client);
    this.seat = eis.pointer("eis_client_new_seat", client, "seat");
    for (const it of this.capabilities) eis.void("eis_seat_configure_capability", this.seat, it);
    eis.void("eis_seat_add", this.seat);
  }
}

/** `ei_device.stop_emulating` for the first device, which libeis gives this id. */
const STOP_EMULATING = new Uint8Array(Uint32Array.of(3, 0xff000000, 20, 2, 0).buffer);

/**
 * The protocol lets a server pause a device at any time, but Debian 13's libeis does so only for
 * one that is not emulating. So the client connects to a relay, which says that for it.
 */
export class PausingEisServer extends EisServer {
  readonly relay = `${this.socket}-relay`;
  private upstream: Socket;

  async listen() {
    const relay = createServer((client) => {
      this.upstream = connect(this.socket).on("error", () => undefined);
      client
        .on("error", () => undefined)
        .pipe(this.upstream)
        .pipe(client);
    }).listen(this.relay);
    onTestFinished(() => void relay.close());
    await once(relay, "listening");
    return this;
  }

  /** Resolves once the relay has passed the pause on to the client. */
  async pause() {
    await new Promise((written) => this.upstream.write(STOP_EMULATING, written));
    this.dispatch();
    eis.void("eis_device_pause", this.device);
    await once(this.upstream, "data");
  }
}
