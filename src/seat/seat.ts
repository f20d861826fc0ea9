import type {
  DeviceInfo,
  DeviceSettings,
  InputEvent,
  InputSink,
  ModifierState,
  Point,
  Rectangle,
  SeatEvent,
} from "../events/index.js";
import type { Input } from "../platform/index.js";
import type { Clock, Logger } from "../system/index.js";
import type { BindingOptions } from "./bindings/bindings.js";
import type { SeatConfig } from "./config/config.js";
import type { InputFilter } from "./filters/filter.js";
import type { SeatConsumer } from "./gate.js";
import type { Output } from "./pointer/outputs.js";

export type BindingHandler = (event: SeatEvent<"binding">) => void;

export interface SeatOptions {
  /** The first consumer. */
  readonly onEvent?: SeatConsumer;
  /** Gets the configuration's bindings. Without it they are off, and their keys pass. */
  readonly onBinding?: BindingHandler;
  readonly config?: SeatConfig;
  /** A TOML file to read and then follow. With true, the user's own, which need not exist yet. */
  readonly configFile?: string | true;
  /** Called when a change of that file has been applied. */
  readonly onReload?: () => void;
  readonly outputs?: readonly Output[];
  /** Start locked, with no holder. */
  readonly locked?: boolean;
  /** Has the last word on what the rules want for a device. */
  readonly settings?: (device: DeviceInfo, wanted: DeviceSettings) => DeviceSettings;
  /** False leaves the lights alone, for a program that only watches beside a compositor. */
  readonly leds?: boolean;
  /** False ignores the machine's keymap and locale, so that a test is the same everywhere. */
  readonly systemDefaults?: boolean;
  /** Gets what a consumer, filter or binding throws, and a reload's mistakes. By default the input's does, or the log. */
  readonly onError?: (error: unknown) => void;
  readonly logger?: Logger;
}

export interface SeatKeyboard {
  /** Of the keyboard that was used last, as the text that Wayland's clients take. */
  readonly keymap: string;
  /** That keymap's layouts, such as "German". */
  readonly layouts: readonly string[];
  readonly modifiers: ModifierState;
  /** Milliseconds before the first repeat, and repeats a second. */
  readonly repeat: { readonly delay: number; readonly rate: number };
  setLayout(index: number): void;
}

export interface SeatPointer extends Point {
  /** The codes of the buttons that any device holds. */
  readonly buttons: readonly number[];
  /** Goes to the nearest position that is allowed, and makes no event. */
  warp(x: number, y: number): void;
  /**
   * Keeps the cursor in a region; one with no size holds it still. It ends by the function that is
   * returned, by the next confinement or by locking, and then `onEnd` is called. While locked it ends at once.
   */
  confine(region: readonly Rectangle[], onEnd?: () => void): () => void;
}

/** The right to unlock. Once either method has been called, both do nothing and return false. */
export interface SeatLock {
  unlock(): boolean;
  /** For a locker that has died: the seat stays locked, and another may take over. */
  abandon(): boolean;
}

/** Give it to `openInput` as the `sink`. It serves one input at a time, with the default builder. */
export interface Seat extends InputSink<InputEvent> {
  readonly keyboard: SeatKeyboard;
  readonly pointer: SeatPointer;
  readonly locked: boolean;
  /** For filters. While an event is handled, its `now` is that event's time. */
  readonly clock: Clock;
  readonly config: SeatConfig;

  /** `openInput` calls this. */
  attachInput(input: Input): void;
  /** It gets every event while the seat is unlocked. Returns a function that ends what it holds and removes it. */
  addConsumer(consumer: SeatConsumer): () => void;
  /** After the built-in filters, unless `first`. Returns a function that removes it. */
  addFilter(
    filter: InputFilter | InputFilter["handleEvent"],
    options?: { readonly first?: boolean },
  ): () => void;
  /** `on` is such as "Super+Return" or "swipe-3-left". Returns a function that removes it. */
  bind(on: string, handler: BindingHandler, options?: BindingOptions): () => void;
  /**
   * When this returns, all that the consumers held has been ended, and only `holder` gets events.
   * Throws LOCKED if the lock has a holder.
   */
  lock(holder?: SeatConsumer): SeatLock;
  setOutputs(outputs: readonly Output[]): void;
  /** Replaces the whole configuration. On a mistake it throws BAD_CONFIG and changes nothing. */
  configure(config: SeatConfig): void;
  /** Ends what is held, stops following the file, and frees the keymaps. */
  close(): void;
}
