// Pairs X windows with their wl_surfaces. Xwayland names the surface in a message to the window
// manager, by its object id or by a serial. That comes over another socket than the surface itself,
// so either may be first.
import type { Surface } from "../scene/surface.js";

export type PairingKey = `id ${number}` | `serial ${number} ${number}`;

export const idKey = (objectId: number): PairingKey => `id ${objectId}`;
export const serialKey = (low: number, high: number): PairingKey => `serial ${high} ${low}`;

interface PairedWindow {
  setSurface(surface: Surface | undefined): void;
}

export class SurfacePairing {
  private readonly surfaces = new Map<PairingKey, Surface>();
  private readonly windows = new Map<PairingKey, PairedWindow>();
  private readonly keys = new Map<PairedWindow, PairingKey>();

  /** Takes a commit of any of Xwayland's surfaces. One without a role is known by its id. */
  noteCommit(surface: Surface): void {
    if (surface.roleName !== undefined || !surface.object.alive) return;
    this.addSurface(idKey(surface.object.objectId), surface);
  }

  addSurface(key: PairingKey, surface: Surface): void {
    if (this.surfaces.has(key)) return;
    this.surfaces.set(key, surface);
    surface.object.onDestroy(() => {
      this.surfaces.delete(key);
      // The id may be used again, for another window's surface.
      const window = this.windows.get(key);
      if (window) this.removeWindow(window);
    });
    this.windows.get(key)?.setSurface(surface);
  }

  addWindow(key: PairingKey, window: PairedWindow): void {
    for (const it of [window, this.windows.get(key)]) if (it) this.removeWindow(it);
    this.windows.set(key, window);
    this.keys.set(window, key);
    const surface = this.surfaces.get(key);
    if (surface) window.setSurface(surface);
  }

  removeWindow(window: PairedWindow): void {
    const key = this.keys.get(window);
    if (key === undefined) return;
    this.keys.delete(window);
    this.windows.delete(key);
    window.setSurface(undefined);
  }
}
