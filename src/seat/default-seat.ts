import type { Device } from "../devices/index.js";
import type { InputEvent, KeyboardState, OutputInfo, Rectangle } from "../events/index.js";
import { MASKED_CODE } from "../events/index.js";
import type { Input } from "../platform/index.js";
import { createLogger, logError, TsinputError, type Clock } from "../system/index.js";
import { Bindings, checkBinding, type Binding, type BindingOptions } from "./bindings/bindings.js";
import type { BindingConfig, SeatConfig } from "./config/config.js";
import type { LoadedConfig } from "./config/load.js";
import { NO_PROFILE, profileFor, type DeviceProfile } from "./config/profile.js";
import { ConfigSource } from "./config/source.js";
import { SettingsKeeper } from "./device-settings.js";
import { BuiltInFilters, RANK } from "./filters/built-in.js";
import { FilterChain } from "./filters/chain.js";
import type { SeatConsumer } from "./gate.js";
import { guarded, type ErrorHandler } from "./guarded.js";
import { systemLocale } from "./keyboard/compose.js";
import { keyboardFace } from "./keyboard/face.js";
import { Keyboard } from "./keyboard/keyboard.js";
import type { TextReader } from "./keyboard/text-reader.js";
import { LockController } from "./lock.js";
import { OutputLayout, type Output } from "./pointer/outputs.js";
import { Pointer } from "./pointer/pointer.js";
import { Router } from "./router.js";
import type { BindingHandler, Seat, SeatKeyboard, SeatLock, SeatOptions } from "./seat.js";
import { SeatClock } from "./seat-clock.js";

/** Joins the parts: filters, then the router with its keyboard, cursor and bindings, then the gate. */
class DefaultSeat implements Seat {
  readonly keyboard: SeatKeyboard;
  readonly pointer: Pointer;
  readonly #options: SeatOptions;
  readonly #onError: ErrorHandler;
  readonly #source: ConfigSource;
  readonly #clock: SeatClock;
  readonly #keys: Keyboard;
  readonly #bindings: Bindings;
  readonly #router: Router;
  readonly #chain: FilterChain;
  readonly #builtIn: BuiltInFilters;
  readonly #lock: LockController;
  readonly #settings: SettingsKeeper;
  readonly #profiles = new Map<number, DeviceProfile>();
  #loaded: LoadedConfig;
  #layout: OutputLayout;
  #input: Input | undefined;
  #leds = "";
  #ledsFor: object | undefined;
  #unbindConfig: (() => void) | undefined;
  #closed = false;

  constructor(options: SeatOptions, reader?: TextReader) {
    const { logger: log = createLogger(), systemDefaults = true } = options;
    const onError = neverThrowing(options.onError, (error) => {
      if (!this.#clock.deferError(error)) logError(log, error);
    });
    this.#options = options;
    this.#onError = onError;
    this.#layout = new OutputLayout(options.outputs ?? []);
    this.#settings = new SettingsKeeper(log);
    this.#source = new ConfigSource(systemDefaults, log);
    this.#loaded = this.#source.loadFirst(options);

    const isLocked = (): boolean => this.locked;
    const profileOf = (device: number): DeviceProfile => this.#profiles.get(device) ?? NO_PROFILE;
    const clock = (this.#clock = new SeatClock(onError));
    const locale = systemDefaults ? systemLocale() : undefined;
    const keyboard = new Keyboard(
      this.#loaded.keymaps,
      (it) => profileOf(it).keymap,
      locale,
      reader,
    );
    this.#keys = keyboard;
    this.#bindings = new Bindings(keyboard, isLocked);
    const context = { clock, keyboard, profileOf };
    const router = new Router({
      ...context,
      bindings: this.#bindings,
      locked: options.locked === true,
      onKeyboardChange: () => this.#showLeds(),
      onError,
    });
    this.#router = router;
    const output = (event: InputEvent, inherited: boolean): void =>
      inherited ? router.handleInherited(event) : router.handleEvent(event);
    this.#chain = new FilterChain({ output, now: () => clock.now(), isLocked, onError });
    this.#builtIn = new BuiltInFilters(this.#chain, context);
    this.pointer = new Pointer(router, () => this.locked || this.#lock.changing, onError);
    router.cursor.setOutputs(this.#layout.areas);
    this.#lock = new LockController(router.gate, clock, onError, [
      () => this.#chain.reset(),
      () => router.reset(),
      () => this.pointer.unconfine(),
    ]);
    this.keyboard = keyboardFace(
      keyboard,
      router,
      () => this.#checkOpen(),
      () => this.#showLeds(),
    );

    this.#useConfig();
    if (options.onEvent) this.addConsumer(options.onEvent);
    this.#source.follow((loaded) => {
      this.#adopt(loaded);
      options.onReload?.();
    }, onError);
  }

  get locked(): boolean {
    return this.#router.gate.locked;
  }

  get clock(): Clock {
    return this.#clock;
  }

  get config(): SeatConfig {
    return this.#loaded.config;
  }

  attachInput(input: Input): void {
    this.#checkOpen();
    if (this.#input?.closing === false)
      throw new TsinputError("INVALID_ARGUMENT", "This seat already serves an open input.");
    this.#input = this.#clock.source = input;
    this.#clock.latestTime = 0;
    this.#lock.restart();
    this.#leds = "";
    this.#ledsFor = undefined;
    this.#showLeds();
    input.observeDevices({ deviceAdded: (device) => this.#setUp(device) });
  }

  handleEvent(event: InputEvent): void {
    if (this.#closed || this.#lock.isStale(event)) return;
    // Nothing can be made of a key that a service has masked.
    if (event.type === "key" && event.code === MASKED_CODE) return;
    const outer = this.#clock.enter(event.time);
    try {
      if (event.type === "device-added") this.#profiles.set(event.device, this.#profileOf(event));
      // An alarm that has just rung may have locked or unlocked.
      if (!this.#lock.isStale(event)) this.#chain.handleEvent(event);
      if (event.type === "device-removed") this.#profiles.delete(event.device);
    } finally {
      this.#clock.leave(outer);
    }
  }

  keyState(device: number, codes: readonly number[]): void {
    const time = this.#clock.now();
    for (const code of this.#closed || this.#lock.changing ? [] : codes)
      this.#chain.handleInherited({ type: "key", time, device, code, pressed: true, seatCount: 1 });
  }

  keyboardState(device: number, state: KeyboardState): void {
    if (this.#closed || !this.#router.devices.has(device)) return;
    this.#keys.followHost(device, state);
    this.#showLeds();
    this.#router.gate.syncKeyboard(device);
  }

  boundingRectangle(): Rectangle {
    return this.#layout.bounds;
  }

  outputInfo(name: string): OutputInfo | undefined {
    return this.#layout.info(name);
  }

  addConsumer(consumer: SeatConsumer): () => void {
    const { gate } = this.#router;
    const subscriber = gate.add(checked(consumer, "A consumer"));
    return () => gate.remove(subscriber);
  }

  addFilter(...[filter, options]: Parameters<Seat["addFilter"]>): () => void {
    const whole = typeof filter === "function" ? { handleEvent: filter } : filter;
    checked(Reflect.get(Object(whole), "handleEvent"), "A filter, or its handleEvent,");
    const remove = this.#chain.add(whole, {
      rank: options?.first === true ? RANK.first : RANK.last,
    });
    return () => this.#router.batch(remove);
  }

  bind(on: string, handler: BindingHandler, options: BindingOptions = {}): () => void {
    return this.#bindings.add(
      [this.#binding({ ...options, on }, checked(handler, "A binding's handler"))],
      "program",
    );
  }

  lock(holder: SeatConsumer = () => undefined): SeatLock {
    this.#checkOpen();
    return this.#lock.acquire(checked(holder, "The lock's holder"));
  }

  setOutputs(outputs: readonly Output[]): void {
    this.#layout = new OutputLayout(outputs);
    this.#router.cursor.setOutputs(this.#layout.areas);
    this.#setUpAll();
  }

  configure(config: SeatConfig): void {
    this.#checkOpen();
    this.#adopt(this.#source.load(config));
  }

  forgetCompose(): void {
    if (!this.#closed) this.#keys.forgetCompose();
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#source.stop();
    this.#lock.close();
    this.#clock.clear();
    // This may be a handler's call, from the middle of a key.
    queueMicrotask(() => this.#keys.free());
  }

  #checkOpen(): void {
    if (this.#closed) throw new TsinputError("CLOSED", "The seat is closed.");
  }

  #profileOf({ info }: Pick<Device, "info">): DeviceProfile {
    return profileFor(info, this.config.device ?? [], this.#loaded.names);
  }

  #binding({ on, run, action, ...options }: BindingConfig, handler: BindingHandler): Binding {
    const fire: Binding["fire"] = ({ time, device, code }) => {
      const { active: modifiers } = this.#keys.modifiers;
      const optional = {
        ...(code !== undefined && { code }),
        ...(run && { run }),
        ...(action !== undefined && { action }),
      };
      const event = { type: "binding", time, device, on, modifiers, ...optional } as const;
      guarded(() => handler(event), this.#onError);
    };
    return { ...options, ...checkBinding(on, options), fire };
  }

  #adopt(loaded: LoadedConfig): void {
    const earlier = this.#loaded;
    this.#loaded = loaded;
    for (const [id, added] of this.#router.devices) this.#profiles.set(id, this.#profileOf(added));
    if ([...loaded.keymaps.keys()].join() !== [...earlier.keymaps.keys()].join())
      this.#keys.setKeymaps(loaded.keymaps);
    else for (const keymap of loaded.keymaps.values()) keymap.free();
    this.#router.batch(() => {
      this.#useConfig(earlier.config);
      this.#setUpAll();
    });
    this.#router.gate.syncKeyboard();
  }

  #useConfig(earlier: SeatConfig = {}): void {
    const { keyboard = {}, binding = [] } = this.config;
    const { onBinding } = this.#options;
    const { repeatDelay: delay = 600, repeatRate: rate = 25, numLock } = keyboard;
    this.#router.repeat = { delay, rate };
    if (numLock !== undefined && numLock !== earlier.keyboard?.numLock)
      this.#keys.setLock("NumLock", numLock);
    this.#showLeds();
    this.#unbindConfig?.();
    this.#unbindConfig =
      onBinding &&
      this.#bindings.add(
        binding.map((it) => this.#binding(it, onBinding)),
        "file",
      );
    this.#builtIn.configure(this.config);
  }

  #setUpAll(): void {
    const input = this.#input;
    if (input?.closing === false)
      input.configure(() => input.devices.forEach((it) => this.#setUp(it)));
  }

  #setUp(device: Device): void {
    if (this.#closed) return;
    const { info } = device;
    const { touchOutput: output } = this.#layout;
    const isUnmapped = info.capabilities.includes("touch") && info.defaults.output === null;
    const wanted = {
      ...(isUnmapped && output !== undefined && { output }),
      ...this.#profileOf(device).settings,
    };
    this.#settings.apply(device, this.#options.settings?.(info, wanted) ?? wanted);
  }

  /** Shows the locks on every keyboard. A failure is reported, so that it cannot lose a key's release. */
  #showLeds(): void {
    const { modifiers } = this.#keys;
    const input = this.#options.leds === false ? undefined : this.#input;
    if (input?.closing !== false || modifiers === this.#ledsFor) return;
    this.#ledsFor = modifiers;
    const { leds } = this.#keys;
    if (JSON.stringify(leds) === this.#leds) return;
    this.#leds = JSON.stringify(leds);
    guarded(() => input.setLeds(leds), this.#onError);
  }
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

function checked<T>(handler: T, what: string): T {
  if (typeof handler === "function") return handler;
  throw new TsinputError("INVALID_ARGUMENT", `${what} must be a function.`);
}

/** Throws BAD_CONFIG if the configuration has a mistake. */
export function createSeat(options: SeatOptions = {}): Seat {
  return new DefaultSeat(options);
}
