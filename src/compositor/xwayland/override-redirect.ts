// Override-redirect windows, such as menus and tooltips, which their clients place themselves. They
// are views among the session's popups, so the lock hides them like any other.
import type { Core } from "../frontend/core.js";
import type { Surface } from "../scene/surface.js";
import type { View } from "../scene/view.js";
import { plus, type Point } from "../util/geometry.js";
import { coalesced, type WmConnection } from "./connection.js";
import { rootOrigin } from "./limits.js";
import type { Geometry } from "./protocol.js";

export class OverrideRedirectWindow {
  /** This is set while the window has both a surface and a position. */
  view: (View & { origin: Point }) | undefined;
  private surface: Surface | undefined;
  private position: Point | undefined;

  constructor(
    private readonly connection: WmConnection,
    private readonly core: Core,
    readonly id: number,
  ) {}

  /** MapNotify does not say where the window is. */
  async readPosition(): Promise<void> {
    const { x11, client } = this.connection;
    const { xPos, yPos } = await x11.request<Geometry>((done) => client.GetGeometry(this.id, done));
    if (!this.position) this.moveTo({ x: xPos, y: yPos });
  }

  moveTo(onRoot: Point): void {
    this.position = plus(onRoot, rootOrigin(this.core.scene));
    if (!this.view) return this.show();
    this.view.origin = this.position;
    this.core.scene.invalidate();
  }

  setSurface(surface: Surface | undefined): void {
    const { view, core } = this;
    this.surface = surface;
    this.view = undefined;
    if (view) {
      core.scene.show(view, undefined);
      core.shell.focus.forget(view);
    }
    this.show();
  }

  private show(): void {
    const { surface, position } = this;
    if (!surface || !position) return;
    this.view = { surface, origin: position };
    this.core.scene.show(this.view, "popups");
  }
}

/** Returns a function that puts the windows' views in the order that they have in the X server. */
export function followStacking(
  connection: WmConnection,
  { scene }: Core,
  windows: ReadonlyMap<number, OverrideRedirectWindow>,
): () => void {
  const { x11, client, root } = connection;
  return coalesced(connection, async () => {
    if (windows.size < 2) return;
    const tree = await x11.request<{ children: number[] }>((done) => client.QueryTree(root, done));
    const ordered: View[] = tree.children.flatMap((id) => windows.get(id)?.view ?? []);
    const own = new Set(ordered);
    const before = scene.viewsOf("popups");
    const after = before.map((view) => (own.has(view) ? (ordered.shift() ?? view) : view));
    if (after.some((view, index) => view !== before[index])) scene.setViews("popups", after);
  });
}
