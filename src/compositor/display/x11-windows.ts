// The windows of the x11 display, and its connection to the server.
import { loadXInput, x11Platform } from "../../platform/x11/index.js";
import { TsinputError } from "../../system/index.js";
import { connectToHost, X11Toplevel, type X11Connection } from "../../x11/index.js";
import { sameSize, type Size } from "../util/geometry.js";
import type { DisplayContext, DisplayPlatform, Frame, Monitor } from "./contract.js";
import { VblankClock } from "./vblank-clock.js";
import { checkPixelFormat, chooseUploader, type ImageClient, type Uploader } from "./x11-images.js";

export type HostConnection = X11Connection<ImageClient>;

/**
 * A window stays active while it is unmapped, and a frame counts as shown only once the server has drawn
 * it. So the locker is never told that the session is locked while the window still has its picture.
 */
class X11Window implements Monitor {
  readonly refresh = 60;
  private opened: { readonly toplevel: X11Toplevel; readonly uploader: Uploader } | undefined;
  private framesInFlight = 0;
  /** The server has lost some of the picture. No copy is kept, since it could outlast the lock. */
  private needsWholeFrame = false;

  constructor(
    private readonly connection: HostConnection,
    private readonly context: DisplayContext,
    private readonly clock: VblankClock,
    readonly name: string,
    public mode: Size,
  ) {}

  get active(): boolean {
    return this.opened !== undefined;
  }

  async open(x: number, createUploader: (window: number) => Uploader): Promise<X11Toplevel> {
    const toplevel = await X11Toplevel.create(this.connection, {
      title: `tsinput compositor: ${this.name}`,
      size: this.mode,
      x,
      colour: 0,
      onClose: () => this.context.end(),
      onDamage: () => {
        this.needsWholeFrame = true;
        this.repair();
      },
    });
    toplevel.hideCursor();
    this.opened = { toplevel, uploader: createUploader(toplevel.id) };
    this.context.reset(this);
    return toplevel;
  }

  present(frame: Frame, shown: () => void): void {
    const whole = { x: 0, y: 0, width: frame.width, height: frame.height };
    this.opened?.uploader.put(frame, this.needsWholeFrame ? [whole] : frame.damage);
    this.needsWholeFrame = false;
    this.framesInFlight++;
    const finish = (): void => {
      this.framesInFlight--;
      if (!this.isResized()) shown();
      this.repair();
    };
    // A lost connection ends the compositor.
    this.connection.roundtrip().then(
      () => this.clock.next(this.refresh, finish),
      () => undefined,
    );
  }

  close(): void {
    this.opened?.uploader.close();
    this.opened = undefined;
  }

  private isResized(): boolean {
    return this.opened !== undefined && !sameSize(this.opened.toplevel.size, this.mode);
  }

  /** Asks for a whole frame, but not while one is in flight, or a slow server would be flooded. */
  private repair(): void {
    if (!this.opened || this.framesInFlight > 0) return;
    if (!this.needsWholeFrame && !this.isResized()) return;
    this.mode = this.opened.toplevel.size;
    this.context.reset(this);
  }
}

/** Connects to a server, and rejects unless it can show our frames and give us input. */
export async function connectToUsableServer(display: string): Promise<HostConnection> {
  const connection = await connectToHost<ImageClient>(display);
  try {
    checkPixelFormat(connection);
    await loadXInput(connection, display);
    return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
}

/** Opens a window for each output. It takes the connection over. */
export async function openWindows(
  connection: HostConnection,
  display: string,
  context: DisplayContext,
): Promise<DisplayPlatform> {
  const clock = new VblankClock();
  const monitors: X11Window[] = [];
  const windows = new Map<number, () => Size & { output: string }>();
  const close = (): void => {
    for (const monitor of monitors) monitor.close();
    connection.close();
    clock.close();
  };
  // After a refused request, the window may show something other than what we believe.
  connection.onError = (cause) => {
    const message = `The X server has refused a request: ${cause.message}.`;
    context.end(new TsinputError("PROTOCOL_ERROR", message, { cause }));
  };
  try {
    const createUploader = await chooseUploader(connection, context);
    let x = 0;
    for (const options of context.outputs) {
      const { name = `X11-${monitors.length + 1}`, width = 1280, height = 720 } = options;
      const monitor = new X11Window(connection, context, clock, name, { width, height });
      monitors.push(monitor);
      context.add(monitor, options);
      const { id } = await monitor.open(x, createUploader);
      windows.set(id, () => ({ ...monitor.mode, output: name }));
      x = (x + width) % connection.screen.pixel_width;
    }
  } catch (error) {
    close();
    throw error;
  }
  connection.closed.catch((error: unknown) => context.end(error));
  return { input: { platform: x11Platform({ connection, display, windows }) }, close };
}
