// The pictures on title bars. A frame never waits for a title, and shows the last one that is ready.
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, type Logger } from "../../system/index.js";
import { TITLE_BAR_HEIGHT, type TitleBar } from "../scene/title-bar.js";
import { clamp } from "../util/geometry.js";
import { createImage, type Image } from "./addon.js";
import { TitleProcess } from "./title-process.js";

const FONT_SIZE = 14;
/** These bound the time and the memory that one title takes. A finer output gets it stretched. */
const MAX_CHARACTERS = 200;
const MAX_WIDTH = 800;
const MAX_SCALE = 3;
/** These pauses follow each title, so that no client keeps a core busy with its titles. */
const PAUSE_MS = { drawn: 20, failed: 1000 };

interface Title {
  readonly text: string;
  readonly scale: number;
}

interface TitleImage {
  readonly image: Image;
  /** This is the number of its pixels in one unit of the layout. */
  readonly scale: number;
}

/** Makes one line of a title, since pango would break it at a control character. */
const oneLine = (title: string): string =>
  title
    .slice(0, MAX_CHARACTERS)
    .replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]/gu, " ")
    .trim();

function drawCross(side: number): Image {
  const [middle, reach, halfStroke] = [(side - 1) / 2, 0.18 * side, 0.04 * side];
  const pixels = Uint32Array.from({ length: side * side }, (_, index) => {
    const x = Math.abs((index % side) - middle);
    const y = Math.abs(Math.floor(index / side) - middle);
    const depth = Math.min(halfStroke - Math.abs(x - y), reach - (x + y) / 2);
    return 0x01010101 * Math.round(0xff * clamp(depth + 0.5, 0, 1));
  });
  const image = createImage({ width: side, height: side }, { opaque: false });
  image.memory.write(0, new Uint8Array(pixels.buffer));
  return image;
}

export class TitleBarImages {
  private readonly process = new TitleProcess();
  private readonly wanted = new Map<TitleBar, Title>();
  /** These bars wait for a new title. Each has one turn, however often its title changes. */
  private readonly queue = new Set<TitleBar>();
  private readonly titles = new Map<TitleBar, TitleImage>();
  private readonly crosses = new Map<number, Image>();
  private working = false;
  private hasWarned = false;

  constructor(
    private readonly onReady: () => void,
    private readonly log: Logger,
  ) {}

  /** Returns the close button's picture for an output's scale. */
  cross(scale: number): Image {
    const side = Math.round(TITLE_BAR_HEIGHT * scale);
    const image = this.crosses.get(side) ?? drawCross(side);
    this.crosses.set(side, image);
    return image;
  }

  /** Returns the latest picture of a bar's title, and has a new one drawn if that is out of date. */
  title(bar: TitleBar, outputScale: number): TitleImage | undefined {
    const [text, scale] = [bar.title, Math.min(outputScale, MAX_SCALE)];
    const last = this.wanted.get(bar);
    if (last?.text !== text || last.scale !== scale) {
      this.wanted.set(bar, { text, scale });
      this.queue.add(bar);
      if (!this.working) void this.work();
    }
    return this.titles.get(bar);
  }

  forget(bar: TitleBar): void {
    this.wanted.delete(bar);
    this.queue.delete(bar);
    this.replace(bar, undefined);
  }

  close(): void {
    for (const bar of this.wanted.keys()) this.forget(bar);
    for (const { memory } of this.crosses.values()) memory.close();
    this.process.stop();
  }

  private async work(): Promise<void> {
    this.working = true;
    // The frame that has asked is finished first.
    await Promise.resolve();
    for (const bar of this.queue) {
      this.queue.delete(bar);
      let pause = PAUSE_MS.drawn;
      let title: TitleImage | undefined;
      try {
        title = await this.draw(this.wanted.get(bar) as Title);
      } catch (error) {
        pause = PAUSE_MS.failed;
        if (this.wanted.has(bar)) this.warn(error);
      }
      if (this.wanted.has(bar)) this.replace(bar, title);
      else title?.image.memory.close();
      this.onReady();
      await sleep(pause, undefined, { ref: false });
    }
    this.working = false;
  }

  private async draw({ text: given, scale }: Title): Promise<TitleImage | undefined> {
    const text = oneLine(given);
    if (text === "") return undefined;
    const height = Math.round(TITLE_BAR_HEIGHT * scale);
    const maxWidth = Math.round(MAX_WIDTH * scale);
    const reply = await this.process.draw({ text, fontSize: FONT_SIZE * scale, maxWidth, height });
    if ("error" in reply) throw new Error(reply.error);
    const image = createImage({ width: reply.width, height }, { opaque: false });
    image.memory.write(0, Buffer.from(reply.base64, "base64"));
    return { image, scale };
  }

  private replace(bar: TitleBar, title: TitleImage | undefined): void {
    this.titles.get(bar)?.image.memory.close();
    if (title) this.titles.set(bar, title);
    else this.titles.delete(bar);
  }

  private warn(error: unknown): void {
    if (!this.hasWarned) this.log.warn(`A window's title cannot be drawn. ${messageOf(error)}`);
    this.hasWarned = true;
  }
}
