// The public interface of a seat. default-seat.ts implements it, and docs/seat.md is its manual.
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
import type { BindOptions } from "./bindings/options.js";
import type { SeatConfig } from "./config/config.js";
import type { InputFilter } from "./filters/filter.js";
import type { SeatConsumer } from "./gate.js";
import type { Output } from "./pointer/outputs.js";

/** Called when a binding fires. What it throws goes to the seat's `onError`. */
export type BindingHandler = (event: SeatEvent<"binding">) => void;

/** The options of `createSeat`. */
export interface SeatOptions {
  /** The seat's first consumer. `addConsumer` adds more. */
  readonly onEvent?: SeatConsumer;
  /**
   * Receives the bindings of the configuration. Without it they are off, and their keys reach the
   * consumers.
   */
  readonly onBinding?: BindingHandler;
  /** The configuration as an object. It cannot be combined with `configFile`. */
  readonly config?: SeatConfig;
  /**
   * A TOML file to read, and to reload whenever it changes. True means the user's own file, which
   * need not exist yet.
   */
  readonly configFile?: string | true;
  /** Called when a change of that file has been applied. */
  readonly onReload?: () => void;
  /** The output layout, which bounds the cursor and maps absolute devices. */
  readonly outputs?: readonly Output[];
  /** Starts the seat locked, with no holder. */
  readonly locked?: boolean;
  /**
   * Returns the settings to apply to a device, given those that the configuration's rules want for
   * it.
   */
  readonly settings?: (device: DeviceInfo, wanted: DeviceSettings) => DeviceSettings;
  /**
   * False leaves the keyboards' LEDs alone, for a program that only watches beside a compositor.
   */
  readonly leds?: boolean;
  /**
   * False ignores the machine's keymap and locale, so that a test gives the same result everywhere.
   */
  readonly systemDefaults?: boolean;
  /**
   * Receives what a consumer, filter or binding throws, and the errors of a reload. By default they
   * go to the input's `onError` during an event, and otherwise to the log. So does what this
   * throws.
   */
  readonly onError?: (error: unknown) => void;
  /** Receives warnings, such as a setting that a device refuses. The default logs to stderr. */
  readonly logger?: Logger;
}

/** The state that all of a seat's keyboards share. */
export interface SeatKeyboard {
  /**
   * The XKB keymap of the most recently used keyboard, in the text format of `wl_keyboard.keymap`.
   * Reading it throws CLOSED once the seat is closed.
   */
  readonly keymap: string;
  /** The names of that keymap's layouts, such as "German". */
  readonly layouts: readonly string[];
  /** The current modifiers and layout. */
  readonly modifiers: ModifierState;
  /** The key repeat of the most recently used keyboard. */
  readonly repeat: {
    /** The milliseconds before a held key first repeats. */
    readonly delay: number;
    /** The repeats per second, or 0 for none. */
    readonly rate: number;
  };
  /**
   * Switches to a layout by its index in `layouts`. Throws INVALID_ARGUMENT if there is no such
   * layout.
   */
  setLayout(index: number): void;
}

/**
 * The cursor that all of a seat's pointers share. Positions are in the units of the output layout.
 */
export interface SeatPointer extends Point {
  /** The codes of the buttons that any device holds. */
  readonly buttons: readonly number[];
  /**
   * Moves the cursor to the nearest allowed position. Consumers get no event, but the clients of a
   * compositor get the motion.
   */
  warp(x: number, y: number): void;
  /**
   * Keeps the cursor in a region. A region with no size holds it still. The confinement ends when
   * the returned function is called, when another one starts or when the seat locks, and `onEnd` is
   * then called. On a locked seat it ends at once.
   *
   * @throws INVALID_ARGUMENT if a rectangle is not finite or has a negative size.
   */
  confine(region: readonly Rectangle[], onEnd?: () => void): () => void;
}

/**
 * The right to unlock a seat. Once either method has succeeded, both do nothing and return false.
 * They also return false while the lock is changing or after the seat has closed. Neither throws.
 */
export interface SeatLock {
  /**
   * Releases everything that the holder holds, unlocks the seat, and brings the consumers up to
   * date.
   */
  unlock(): boolean;
  /**
   * Gives up the lock, as for a locker that has died. The seat stays locked, and `lock` may be
   * called again.
   */
  abandon(): boolean;
}

/**
 * A sink for `openInput` that merges all devices into one keyboard and one pointer, and adds
 * keymaps, key repeat, filters, bindings and a lock. It serves one input at a time, which must use
 * the default builder.
 */
export interface Seat extends InputSink<InputEvent> {
  /** The keymap, modifiers and layout that the seat's keyboards share. */
  readonly keyboard: SeatKeyboard;
  /** The cursor and the buttons that the seat's pointers share. */
  readonly pointer: SeatPointer;
  /**
   * Whether the seat is locked, so that its consumers get no events. It turns true after they have
   * had their `lock` event.
   */
  readonly locked: boolean;
  /**
   * The clock for filters' timers, in microseconds. During an event, `now()` is that event's time.
   */
  readonly clock: Clock;
  /** The configuration that is in effect. */
  readonly config: SeatConfig;
  /** The bindings' current mode. It is "default" at the start, and after locking or unlocking. */
  readonly mode: string;

  /** Called by `openInput`. Throws INVALID_ARGUMENT if the seat already serves an open input. */
  attachInput(input: Input): void;
  /**
   * Adds a consumer, which gets every event while the seat is unlocked. Returns a function that
   * releases what the consumer holds and removes it.
   */
  addConsumer(consumer: SeatConsumer): () => void;
  /**
   * Adds a filter after the built-in ones, or before them with `first`. Returns a function that
   * removes it.
   */
  addFilter(
    filter: InputFilter | InputFilter["handleEvent"],
    options?: { readonly first?: boolean },
  ): () => void;
  /**
   * Calls `handler` on a trigger such as "Super+Return" or "swipe-3-left", whose input then reaches
   * no consumer. Returns a function that removes the binding.
   *
   * @throws INVALID_ARGUMENT if the trigger is not valid, or an option does not fit it.
   */
  bind(on: string, handler: BindingHandler, options?: BindOptions): () => void;
  /** Enters a mode of the bindings. Throws INVALID_ARGUMENT if no binding has that mode. */
  setMode(name: string): void;
  /**
   * Locks the seat. When this returns, every consumer has had a release for all that it held, and
   * only `holder` gets events. Errors from filters, consumers and devices go to `onError`, and
   * never stop the seat from locking.
   *
   * @throws LOCKED if the lock already has a holder, and CLOSED if the seat is closed.
   */
  lock(holder?: SeatConsumer): SeatLock;
  /**
   * Replaces the output layout. Throws INVALID_ARGUMENT for a bad size or transform, or a repeated
   * name.
   */
  setOutputs(outputs: readonly Output[]): void;
  /**
   * Replaces the whole configuration. If it has an error, this throws BAD_CONFIG and changes
   * nothing.
   */
  configure(config: SeatConfig): void;
  /**
   * Releases everything that is held, stops watching the file, and frees the keymaps. The input
   * stays open.
   */
  close(): void;
}
