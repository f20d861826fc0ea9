import type { Capability } from "../../events/index.js";
import type { X11Connection } from "../../x11/index.js";
import { HostDevice, type Listener, type SurfacePlace } from "../common/host-device.js";
import { HostTouches } from "../common/host-touches.js";
import type { Platform, PlatformContext } from "../contract.js";
import { FocusTracker, type FocusChange } from "./focus.js";
import { X11Keys } from "./keys.js";
import { X11Pointer } from "./pointer.js";
import { ScrollValuators } from "./scroll.js";
import { ServerKeyboard } from "./server-keyboard.js";
import {
  ALL_DEVICES,
  isTouchDevice,
  loadXInput,
  REPEATED_OR_EMULATED,
  selectInput,
  type DeviceEvent,
  type HostEvent,
  type XInput,
} from "./xinput.js";

export interface X11Options {
  /** The input ends when the connection closes. */
  readonly connection: X11Connection;
  /** The name of the connection's display. */
  readonly display: string;
  /** Maps the id of each `X11Toplevel` to be read to a function that gives its current place. */
  readonly windows: ReadonlyMap<number, () => SurfacePlace>;
}

/** Reads the input of some windows. The server's devices appear as one of each kind. */
export class X11Platform implements Platform {
  readonly ended: Promise<void>;
  private readonly focus = new FocusTracker();
  private readonly valuators = new ScrollValuators();
  private readonly devices = new Map<Capability, HostDevice<number>>();
  private xinput: XInput | undefined;
  private serverKeyboard: ServerKeyboard | undefined;
  private keys: X11Keys | undefined;
  private pointer: X11Pointer | undefined;
  private touches: HostTouches<number> | undefined;
  private isQuerying = false;
  private isStopped = false;

  constructor(
    private readonly context: PlatformContext,
    private readonly options: X11Options,
    private readonly onStop?: () => void,
  ) {
    this.ended = options.connection.closed;
  }

  async start(): Promise<void> {
    const { connection, display, windows } = this.options;
    const xinput = (this.xinput = await loadXInput(connection, display));
    this.serverKeyboard = await ServerKeyboard.open(connection, display, this.context.log);
    // A sink may have closed the input meanwhile.
    if (this.isStopped) return this.serverKeyboard?.close();
    connection.client.on("event", (event) => this.isStopped || this.handle(event as HostEvent));
    for (const window of windows.keys()) selectInput(xinput, window);
    connection.client.GetInputFocus((error, reply) => {
      this.focus.isFocusWindow = !error && windows.has(reply.focus);
      return true;
    });
    this.addDevice("keyboard", (context) => {
      this.keys = new X11Keys(context, xinput, connection.screen.root);
      this.serverKeyboard?.start((state) => context.sink.keyboardState?.(context.id, state));
      return () => (this.keys = undefined);
    });
    this.addDevice("pointer", (context) => {
      this.pointer = new X11Pointer(context, this.valuators);
      return () => (this.pointer = undefined);
    });
    this.queryDevices();
    await connection.roundtrip();
  }

  stop(): void {
    this.isStopped = true;
    for (const kind of this.devices.keys()) this.removeDevice(kind);
    this.serverKeyboard?.close();
    this.onStop?.();
  }

  private handle(event: HostEvent): void {
    const change = this.focus.track(event);
    if (change) this.changeFocus(change);
    switch (event.name) {
      case "XIKeyPress":
        // The seat repeats keys itself. A repeat may also be of a key that another window got.
        if (event.flags & REPEATED_OR_EMULATED) return;
        this.serverKeyboard?.prepareFor(event);
        return this.keys?.set(event, true);
      case "XIKeyRelease":
      case "XIRawKeyRelease":
        return this.keys?.set(event, false);
      case "XIMotion":
        return this.pointer?.motion(event);
      case "XIButtonPress":
      case "XIButtonRelease":
        return this.pointer?.button(event, event.name === "XIButtonPress");
      case "XITouchBegin":
      case "XITouchUpdate":
      case "XITouchEnd":
        return this.touch(event);
      case "XIEnter":
        this.pointer?.forgetPosition();
        return this.queryDevices();
      case "XIDeviceChanged":
      case "XIHierarchyChanged":
        return this.queryDevices();
      default:
        this.serverKeyboard?.handle(event);
    }
  }

  private changeFocus({ keyboard, lostWindow }: FocusChange): void {
    if (keyboard === false) this.keys?.releaseAll();
    if (keyboard !== undefined) this.serverKeyboard?.setFocus(keyboard);
    if (lostWindow === undefined) return;
    this.pointer?.release(lostWindow);
    this.touches?.cancel(lostWindow);
  }

  /** X has no frames, so each event is one. */
  private touch({ name, time, wid, detail, x, y }: DeviceEvent): void {
    this.addTouchDevice();
    if (name === "XITouchBegin") this.touches?.down(time, wid, detail, x, y);
    else if (name === "XITouchUpdate") this.touches?.motion(time, detail, x, y);
    else this.touches?.up(time, detail);
    this.touches?.frame();
  }

  /** A reply is true at its place among the events, so one that is on its way is good enough. */
  private queryDevices(): void {
    this.valuators.forget();
    if (this.isQuerying) return;
    this.isQuerying = true;
    this.xinput?.XIQueryDevice(ALL_DEVICES, (error, devices) => {
      this.isQuerying = false;
      if (error || this.isStopped) return true;
      this.valuators.set(devices);
      if (devices.some(isTouchDevice)) this.addTouchDevice();
      else this.removeDevice("touch");
      return true;
    });
  }

  private addTouchDevice(): void {
    if (this.devices.has("touch")) return;
    this.addDevice("touch", (context) => {
      this.touches = new HostTouches(context);
      return () => (this.touches = undefined);
    });
  }

  private addDevice(kind: Capability, listen: Listener<number>): void {
    const { registry } = this.context;
    const info = registry.describeDevice({
      name: `X11 ${kind}`,
      capabilities: kind === "keyboard" ? [kind, "alphanumeric"] : [kind],
    });
    const device = new HostDevice(info, (window) => this.options.windows.get(window)?.(), listen);
    this.devices.set(kind, device);
    registry.addDevice(device);
  }

  private removeDevice(kind: Capability): void {
    const device = this.devices.get(kind);
    this.devices.delete(kind);
    if (device) this.context.registry.removeDevice(device);
  }
}
