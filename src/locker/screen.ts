import { messageOf, type Logger } from "../system/index.js";
import {
  WlShmFormat,
  type WlSubcompositor,
  type WlSubsurface,
  type WlSurface,
} from "../wayland/protocols/wayland.client.js";
import { drawn, measured, type Canvas } from "./draw/canvas.js";
import { Card, type Look } from "./draw/card.js";
import { drawImage } from "./draw/image.js";
import type { Cover, SessionLock } from "./lock.js";
import type { Settings } from "./settings.js";
import { keyboardSize, type TouchKeyboard } from "./touch-keyboard.js";

/** From the ring's centre to the bottom of a card that has no messages. */
const BELOW_RING = 150;

interface Area {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

interface Part {
  readonly surface: WlSurface;
  readonly role: WlSubsurface;
  /** What it shows. */
  key: string;
}

interface Host {
  readonly lock: SessionLock;
  readonly subcompositor: WlSubcompositor;
  readonly settings: Settings;
  readonly log: Logger;
}

/** What one output shows. The card and the keyboard are surfaces of their own, so a key redraws little. */
export class Screen {
  /** Where the keyboard is, if it is shown. */
  keyboardArea: Area | undefined;
  private readonly card: Part;
  private readonly keys: Part;

  constructor(
    readonly cover: Cover,
    private readonly host: Host,
  ) {
    this.card = this.addPart();
    this.keys = this.addPart();
  }

  showImage(): void {
    const {
      cover,
      host: { lock, settings, log },
    } = this;
    const file = settings.images.get(cover.name) ?? settings.images.get("");
    if (file === undefined || settings.scaling === "solid_color") return;
    const draw = (canvas: Canvas): void => {
      canvas.colour((settings.background << 8) | 0xff);
      canvas.call("paint");
      drawImage(canvas, cover, file, settings.scaling);
    };
    try {
      lock.show(cover.surface, cover, drawn(cover, settings.font, draw));
    } catch (error) {
      log.warn(`The image ${file} is not shown: ${messageOf(error)}.`);
    }
  }

  /** Draws what has changed. */
  update(look: Look, keyboard: TouchKeyboard | undefined): void {
    const {
      cover,
      host: { settings },
    } = this;
    const size = keyboard && keyboardSize(cover);
    this.keyboardArea = size && {
      x: (cover.width - size.width) >> 1,
      y: cover.height - size.height,
      ...size,
    };
    this.show(
      this.keys,
      this.keyboardArea,
      keyboard?.state,
      (canvas) => size && keyboard.draw(canvas, size),
    );

    const hidden =
      settings.switches.has("no-unlock-indicator") &&
      look.prompt === undefined &&
      look.notices.length === 0;
    const { card, area, zoom } = this.fitCard(look, cover.height - (size?.height ?? 0));
    this.show(
      this.card,
      hidden ? undefined : area,
      [look, Math.floor(Date.now() / 60_000)],
      (canvas) => {
        canvas.call("scale", zoom, zoom);
        card.draw(canvas);
      },
    );
    cover.surface.commit();
  }

  close(): void {
    for (const { role, surface } of [this.card, this.keys])
      for (const it of [role, surface]) it.destroy();
  }

  /** Where there is too little room it first loses its clock, and then shrinks, since PAM's words must be seen. */
  private fitCard(look: Look, room: number): { card: Card; area: Area; zoom: number } {
    const {
      cover,
      host: { settings },
    } = this;
    const heightOf = (it: Card): number => measured(settings.font, (canvas) => it.measure(canvas));
    const whole = new Card(settings, look, true);
    const card = heightOf(whole) <= room ? whole : new Card(settings, look, false);
    const natural = heightOf(card);
    const zoom = Math.min(1, Math.max(room, 1) / natural, cover.width / card.width);
    const [width, height, ringY] = [
      Math.ceil(zoom * card.width),
      Math.ceil(zoom * natural),
      zoom * card.ringY,
    ];
    // The ring stays where it is when a message comes, if it can.
    const {
      "indicator-x-position": x = cover.width / 2,
      "indicator-y-position": y = (room + ringY - zoom * BELOW_RING) / 2,
    } = settings.numbers;
    const within = (at: number, most: number): number =>
      Math.round(Math.max(0, Math.min(at, most)));
    return {
      card,
      zoom,
      area: {
        x: within(x - width / 2, cover.width - width),
        y: within(y - ringY, room - height),
        width,
        height,
      },
    };
  }

  private show(
    part: Part,
    area: Area | undefined,
    content: unknown,
    draw: (canvas: Canvas) => void,
  ): void {
    const { scale } = this.cover;
    const key = area ? JSON.stringify([area, scale, content]) : "";
    if (key === part.key) return;
    part.key = key;
    if (area) {
      const extent = { ...area, scale };
      part.role.setPosition(area.x, area.y);
      return this.host.lock.show(
        part.surface,
        extent,
        drawn(extent, this.host.settings.font, draw),
        WlShmFormat.argb8888,
      );
    }
    part.surface.attach(null, 0, 0);
    part.surface.commit();
  }

  private addPart(): Part {
    const {
      lock: { compositor },
      subcompositor,
    } = this.host;
    const [surface, nowhere] = [compositor.createSurface(), compositor.createRegion()];
    surface.setInputRegion(nowhere);
    nowhere.destroy();
    return { surface, role: subcompositor.getSubsurface(surface, this.cover.surface), key: "" };
  }
}
