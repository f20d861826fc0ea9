// The wayland display, on which each output is a window of a running compositor.
import { VERSION, type ModuleDescription, type ProbeResult } from "../../platform/index.js";
import { waylandPlatform } from "../../platform/wayland/index.js";
import { socketPath, system } from "../../system/index.js";
import { connect, openToplevel, shareBuffer, type Connection } from "../../wayland/index.js";
import { WlShm, type WlBuffer, type WlSurface } from "../../wayland/protocols/wayland.client.js";
import { sameSize, type Size } from "../util/geometry.js";
import type { DisplayContext, DisplayPlatform, Frame, Framebuffer, Monitor } from "./contract.js";
import { withMemoryFile } from "./memory-file.js";
import { SwapChain } from "./swap-chain.js";

/** A host sends no frame callbacks to a hidden window, and the lock must not wait for those. */
const LONGEST_FRAME_MS = 250;

const MAX_BUFFERS = 4;

interface HostBuffer {
  readonly pixels: Framebuffer;
  readonly object: WlBuffer;
  busy: boolean;
}

class HostWindow implements Monitor {
  readonly refresh = 60;
  active = false;
  readonly surface: WlSurface;
  readonly chain = new SwapChain(
    () => this.createBuffer(),
    ({ object }) => object.destroy(),
  );
  private readonly shm: WlShm;
  private busyBuffers = 0;
  private awaitsBuffer = false;

  constructor(
    connection: Connection,
    private readonly context: DisplayContext,
    readonly name: string,
    public mode: Size,
  ) {
    this.shm = connection.bind(WlShm, { version: 1 });
    const onConfigure = (size: Size): void => {
      if (!sameSize(size, this.mode)) {
        this.chain.clear();
        this.busyBuffers = 0;
      }
      if (!sameSize(size, this.mode) || !this.active) {
        Object.assign(this, { mode: size, active: true });
        context.reset(this);
      } else this.surface.commit();
    };
    this.surface = openToplevel(connection, {
      title: `tsinput compositor: ${name}`,
      size: mode,
      onConfigure,
      onClose: () => context.end(),
    });
  }

  present(frame: Frame, shown: () => void): void {
    const { surface } = this;
    if (this.busyBuffers >= MAX_BUFFERS) {
      // The host has stalled. The whole frame is drawn again when it gives a buffer back.
      this.awaitsBuffer = true;
      return;
    }
    this.busyBuffers++;
    const buffer = this.chain.next(frame, ({ busy }) => !busy);
    const timer = setTimeout(shown, LONGEST_FRAME_MS).unref();
    buffer.busy = true;
    surface.attach(buffer.object, 0, 0);
    for (const { x, y, width, height } of frame.damage) surface.damage(x, y, width, height);
    surface.frame().listen({
      done() {
        clearTimeout(timer);
        shown();
      },
    });
    surface.commit();
  }

  private createBuffer(): HostBuffer {
    return withMemoryFile(4 * this.mode.width * this.mode.height, (fd) => {
      const buffer = {
        pixels: this.context.mapFramebuffer(fd, this.mode),
        object: shareBuffer(this.shm, fd, this.mode),
        busy: false,
      };
      buffer.object.listen({
        release: () => {
          if (buffer.busy) this.busyBuffers--;
          buffer.busy = false;
          if (this.awaitsBuffer) this.context.reset(this);
          this.awaitsBuffer = false;
        },
      });
      return buffer;
    });
  }
}

export const describe = (): ModuleDescription => ({ name: "wayland", version: VERSION });

export const addOptions = (): void => undefined;

export function probe(): ProbeResult {
  const { WAYLAND_DISPLAY: name, WAYLAND_SOCKET: inherited } = process.env;
  if (!name && !inherited) return { priority: "unsupported", reason: "WAYLAND_DISPLAY is not set" };
  try {
    // A stale WAYLAND_DISPLAY could name the very socket that we are about to listen on.
    if (name && !inherited) system().close(system().connect(socketPath(name)));
    return { priority: "best", reason: "a Wayland desktop is running" };
  } catch {
    return { priority: "unsupported", reason: `nothing listens on ${name ?? ""}` };
  }
}

export async function create(context: DisplayContext): Promise<DisplayPlatform> {
  const connection = await connect();
  const windows: HostWindow[] = [];
  const close = (): void => {
    for (const { chain } of windows) chain.clear();
    connection.close();
  };
  try {
    for (const options of context.outputs) {
      const { name = `WL-${windows.length + 1}`, width = 1280, height = 720 } = options;
      const window = new HostWindow(connection, context, name, { width, height });
      windows.push(window);
      context.add(window, options);
    }
  } catch (error) {
    close();
    throw error;
  }
  connection.closed.catch((error: unknown) => context.end(error));
  const platform = waylandPlatform({
    connection,
    locate(surface) {
      const window = windows.find((it) => it.surface === surface);
      return window && { ...window.mode, output: window.name };
    },
    // Our own cursor is drawn into the frame, so the host's is hidden.
    onPointerEnter: (pointer, serial) => pointer.setCursor(serial, null, 0, 0),
  });
  return { input: { platform }, close };
}
