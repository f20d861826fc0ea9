// Assembles a seat. An event passes through the filter chain, then the router with its keyboard,
// cursor and bindings, and then the lock gate.
import type { Device } from "../devices/index.js";
import type {
  DeviceSettings,
  InputEvent,
  KeyboardState,
  OutputInfo,
  Rectangle,
} from "../events/index.js";
import { MASKED_CODE } from "../events/index.js";
import type { Input } from "../platform/index.js";
import {
  createLogger,
  hideFields,
  logError,
  TsinputError,
  type Clock,
  type Logger,
} from "../system/index.js";
import { Bindings } from "./bindings/bindings.js";
import type { BindOptions } from "./bindings/options.js";
import type { SeatConfig } from "./config/config.js";
import type { LoadedConfig } from "./config/load.js";
import { NO_PROFILE, profileFor, type DeviceProfile } from "./config/profile.js";
import { ConfigSource } from "./config/source.js";
import { DeviceConfigurator } from "./device-settings.js";
import { BuiltInFilters, RANK } from "./filters/built-in.js";
import { FilterChain } from "./filters/chain.js";
import type { SeatConsumer } from "./gate.js";
import { guarded, type ErrorHandler } from "./guarded.js";
import { systemLocale } from "./keyboard/compose.js";
import { createSeatKeyboard } from "./keyboard/seat-keyboard.js";
import { Keyboard } from "./keyboard/keyboard.js";
import { LedUpdater } from "./keyboard/leds.js";
import { LockController } from "./lock.js";
import { OutputLayout, type Output } from "./pointer/outputs.js";
import { Pointer } from "./pointer/pointer.js";
import { RegionMappings } from "./pointer/region-mapping.js";
import { Router } from "./router.js";
import type { BindingHandler, Seat, SeatKeyboard, SeatLock, SeatOptions } from "./seat.js";
import { SeatClock } from "./seat-clock.js";
import { warmUp } from "./warm-up.js";

/** Implements `Seat`, and applies its configuration to the parts and to the devices. */
class DefaultSeat implements Seat {
  readonly keyboard: SeatKeyboard;
  readonly pointer: Pointer;
  private readonly onError: ErrorHandler;
  private readonly log: Logger;
  private readonly source: ConfigSource;
  private readonly seatClock: SeatClock;
  private readonly keys: Keyboard;
  private readonly bindings: Bindings;
  private readonly router: Router;
  private readonly chain: FilterChain;
  private readonly builtIn: BuiltInFilters;
  private readonly lockController: LockController;
  private readonly settings: DeviceConfigurator;
  private readonly profiles = new Map<number, DeviceProfile>();
  private readonly regions = new RegionMappings();
  private loaded: LoadedConfig;
  private layout: OutputLayout;
  private input: Input | undefined;
  private leds: LedUpdater | undefined;
  private isWarm: boolean;
  private closed = false;

  constructor(
    private readonly options: SeatOptions,
    /** The seat of which this is a throwaway copy, with the same configuration, keymaps and clock. */
    original?: DefaultSeat,
  ) {
    const { logger: log = createLogger(), systemDefaults = true } = options;
    const onError = neverThrowing(options.onError, (error) => {
      if (!this.seatClock.deferError(error)) logError(log, error);
    });
    this.onError = onError;
    this.log = log;
    this.layout = new OutputLayout(options.outputs ?? []);
    this.settings = new DeviceConfigurator(log);
    this.source = new ConfigSource(systemDefaults, log);
    this.loaded = original?.loaded ?? this.source.loadInitial(options);
    this.isWarm = original !== undefined;

    const isLocked = (): boolean => this.locked;
    const profileOf = (device: number): DeviceProfile => this.profiles.get(device) ?? NO_PROFILE;
    const clock = (this.seatClock = new SeatClock(onError));
    clock.source = original?.seatClock.source;
    const locale = systemDefaults ? systemLocale() : undefined;
    const keymapOf = (device: number): string | undefined => profileOf(device).keymap;
    const keyboard =
      original?.keys.copy(keymapOf) ?? new Keyboard(this.loaded.keymaps, keymapOf, locale);
    this.keys = keyboard;
    this.bindings = new Bindings({
      keyboard,
      infoOf: (device) => this.router.devices.get(device)?.info,
      isLocked,
      onError,
    });
    const context = { clock, keyboard, profileOf };
    const router = new Router({
      ...context,
      bindings: this.bindings,
      settingsOf: (device) => this.settingsOf(device),
      areaOf: (output = null) => this.layout.placementOf(output)?.area ?? this.layout.bounds,
      locked: options.locked === true,
      onKeyboardChange: () => this.updateLeds(),
      onError,
    });
    this.router = router;
    const output = (event: InputEvent, inherited: boolean): void =>
      inherited ? router.handleInherited(event) : router.handleEvent(event);
    this.chain = new FilterChain({ output, now: () => clock.now(), isLocked, onError });
    this.builtIn = new BuiltInFilters(this.chain, context);
    this.pointer = new Pointer(router, () => this.locked || this.lockController.changing, onError);
    router.cursor.setOutputs(this.layout.areas);
    this.lockController = new LockController(router.gate, clock, onError, [
      () => this.chain.reset(),
      () => router.reset(),
      () => this.pointer.unconfine(),
    ]);
    this.keyboard = createSeatKeyboard(
      keyboard,
      router,
      () => this.checkOpen(),
      () => this.updateLeds(),
    );

    this.applyConfig();
    if (options.onEvent) this.addConsumer(options.onEvent);
    this.source.watch((loaded) => {
      this.switchConfig(loaded);
      options.onReload?.();
    }, onError);
    hideFields(this, "keyboard", "pointer");
  }

  static inhibitShortcuts(seat: Seat, isInhibited: () => boolean): void {
    if (seat instanceof DefaultSeat) seat.bindings.areKeysInhibited = isInhibited;
  }

  get locked(): boolean {
    return this.router.gate.locked;
  }

  get clock(): Clock {
    return this.seatClock;
  }

  get config(): SeatConfig {
    return this.loaded.config;
  }

  get mode(): string {
    return this.bindings.mode;
  }

  attachInput(input: Input): void {
    this.checkOpen();
    if (this.input?.closing === false)
      throw new TsinputError("INVALID_ARGUMENT", "This seat already serves an open input.");
    this.input = this.seatClock.source = input;
    this.seatClock.latestTime = 0;
    this.lockController.restart();
    if (this.options.leds !== false) this.leds = new LedUpdater(input, this.keys, this.onError);
    this.updateLeds();
    input.observeDevices({ deviceAdded: (device) => this.configureDevice(device) });
  }

  handleEvent(event: InputEvent): void {
    if (this.closed || this.lockController.isStale(event)) return;
    // A key that a service has masked has no code to look up.
    if (event.type === "key" && event.code === MASKED_CODE) return;
    const outer = this.seatClock.enter(event.time);
    try {
      if (event.type === "device-added") this.addDevice(event);
      // An alarm that `enter` has just fired may have changed the lock.
      if (!this.lockController.isStale(event)) this.chain.handleEvent(this.regions.apply(event));
      if (event.type === "device-removed") this.profiles.delete(event.device);
    } finally {
      this.seatClock.leave(outer);
    }
  }

  keyState(device: number, codes: readonly number[]): void {
    const time = this.seatClock.now();
    for (const code of this.closed || this.lockController.changing ? [] : codes)
      this.chain.handleInherited({ type: "key", time, device, code, pressed: true, seatCount: 1 });
  }

  keyboardState(device: number, state: KeyboardState): void {
    if (this.router.devices.has(device)) this.router.flush();
    if (this.closed || !this.router.devices.has(device)) return;
    this.keys.setHostState(device, state);
    this.updateLeds();
    this.router.gate.syncKeyboard(device);
  }

  boundingRectangle(): Rectangle {
    return this.layout.bounds;
  }

  outputInfo(name: string): OutputInfo | undefined {
    return this.layout.info(name);
  }

  addConsumer(consumer: SeatConsumer): () => void {
    const { gate } = this.router;
    const subscriber = gate.add(requireFunction(consumer, "A consumer"));
    return () => gate.remove(subscriber);
  }

  addFilter(...[filter, options]: Parameters<Seat["addFilter"]>): () => void {
    const object = typeof filter === "function" ? { handleEvent: filter } : filter;
    requireFunction(Reflect.get(Object(object), "handleEvent"), "A filter, or its handleEvent,");
    const remove = this.chain.add(object, {
      rank: options?.first === true ? RANK.first : RANK.last,
    });
    return () => this.router.batch(remove);
  }

  bind(on: string, handler: BindingHandler, options: BindOptions = {}): () => void {
    return this.bindings.add({ ...options, on }, requireFunction(handler, "A binding's handler"));
  }

  setMode(name: string): void {
    this.bindings.setMode(name);
  }

  lock(holder: SeatConsumer = () => undefined): SeatLock {
    this.checkOpen();
    return this.lockController.acquire(requireFunction(holder, "The lock's holder"));
  }

  setOutputs(outputs: readonly Output[]): void {
    this.layout = new OutputLayout(outputs);
    this.router.cursor.setOutputs(this.layout.areas);
    this.pointer.notifyWarped();
    this.configureDevices();
  }

  configure(config: SeatConfig): void {
    this.checkOpen();
    this.switchConfig(this.source.load(config));
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.source.stop();
    this.lockController.close();
    this.seatClock.clear();
    // A handler may call this while a key is still being processed with the keymap.
    queueMicrotask(() => this.keys.free());
  }

  private checkOpen(): void {
    if (this.closed) throw new TsinputError("CLOSED", "The seat is closed.");
  }

  private profileOf({ info }: Pick<Device, "info">): DeviceProfile {
    return profileFor(info, this.config.device ?? [], this.loaded.names);
  }

  private addDevice(added: InputEvent<"device-added">): void {
    const profile = this.profileOf(added);
    this.profiles.set(added.device, profile);
    this.keys.isolate(added.device, profile.ownModifiers);
    this.updateLeds();
    if (this.isWarm || !added.info.capabilities.includes("keyboard")) return;
    this.isWarm = true;
    // Whatever goes wrong here goes wrong again with a real key, and is reported then.
    const ignore = (): void => undefined;
    const silent = { onEvent: ignore, onBinding: ignore, onError: ignore, systemDefaults: false };
    guarded(() => warmUp(new DefaultSeat({ ...silent, logger: this.log }, this), added), ignore);
  }

  private switchConfig(loaded: LoadedConfig): void {
    const previous = this.loaded;
    this.loaded = loaded;
    // New keymaps are chosen by the profiles, and an isolated keyboard's state by the keymaps.
    for (const [id, added] of this.router.devices) this.profiles.set(id, this.profileOf(added));
    if ([...loaded.keymaps.keys()].join() !== [...previous.keymaps.keys()].join())
      this.keys.setKeymaps(loaded.keymaps);
    else for (const keymap of loaded.keymaps.values()) keymap.free();
    for (const [id, { ownModifiers }] of this.profiles) this.keys.isolate(id, ownModifiers);
    this.router.batch(() => {
      this.applyConfig(previous.config);
      this.configureDevices();
    });
    this.router.gate.syncKeyboard();
  }

  private applyConfig(previous: SeatConfig = {}): void {
    const { keyboard = {}, binding = [] } = this.config;
    const { onBinding } = this.options;
    const { repeatDelay: delay = 600, repeatRate: rate = 25, numLock } = keyboard;
    this.router.repeat.defaults = { delay, rate };
    if (numLock !== undefined && numLock !== previous.keyboard?.numLock)
      this.keys.setLock("NumLock", numLock);
    this.updateLeds();
    if (onBinding) this.bindings.configure(binding, onBinding);
    this.builtIn.configure(this.config);
  }

  private configureDevices(): void {
    const input = this.input;
    if (input?.closing === false)
      input.configure(() => input.devices.forEach((it) => this.configureDevice(it)));
  }

  private configureDevice(device: Device): void {
    if (this.closed) return;
    const { info } = device;
    const { touchOutput: output } = this.layout;
    const isUnmapped = info.capabilities.includes("touch") && info.defaults.output === null;
    const { settings, region } = this.profileOf(device);
    const wanted = { ...(isUnmapped && output !== undefined && { output }), ...settings };
    this.settings.apply(device, this.options.settings?.(info, wanted) ?? wanted);
    this.regions.configure(device, region, this.layout);
  }

  private settingsOf(id: number): DeviceSettings {
    return this.input?.devices.find(({ info }) => info.id === id)?.settings() ?? {};
  }

  private updateLeds(): void {
    this.leds?.update();
  }
}

/** Turns a seat's key bindings off whenever `isInhibited` returns true, but for those of the lock. */
export function inhibitShortcuts(seat: Seat, isInhibited: () => boolean): void {
  DefaultSeat.inhibitShortcuts(seat, isInhibited);
}

/**
 * Makes an error handler that is safe to call in the middle of locking. What `handler` throws goes
 * to `fallback`. What that throws is dropped, since nothing is left to report it to.
 */
function neverThrowing(handler: ErrorHandler | undefined, fallback: ErrorHandler): ErrorHandler {
  const report: ErrorHandler = (error) =>
    guarded(
      () => fallback(error),
      () => undefined,
    );
  return handler ? (error) => guarded(() => handler(error), report) : report;
}

function requireFunction<T>(handler: T, what: string): T {
  if (typeof handler === "function") return handler;
  throw new TsinputError("INVALID_ARGUMENT", `${what} must be a function.`);
}

/**
 * Creates a seat, which merges the events of all devices into one keyboard and one pointer. Pass it
 * to `openInput` as the `sink`. The caller must `close` it.
 *
 * @throws BAD_CONFIG if the configuration has an error, INVALID_ARGUMENT for a bad output or for
 * both `config` and `configFile`, and UNSUPPORTED if xkbcommon is missing.
 * @example
 * ```ts
 * const seat = createSeat({ onEvent: (event) => console.log(event) });
 * seat.bind("Super+Escape", () => input.close());
 * const input = await openInput({ sink: seat });
 * ```
 */
export function createSeat(options: SeatOptions = {}): Seat {
  return new DefaultSeat(options);
}
