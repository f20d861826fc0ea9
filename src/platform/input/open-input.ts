import {
  createConsole,
  handleTerminalKey,
  keepTextVisible,
  type Console,
} from "../../console/index.js";
import { DeviceHub, type Device } from "../../devices/index.js";
import {
  defaultBuilder,
  maskingReport,
  type EventBuilder,
  type InputEvent,
  type InputSink,
} from "../../events/index.js";
import {
  createLogger,
  emergencyCleanup,
  messageOf,
  monotonicNow,
  refuseDebuggerSignal,
  TsinputError,
  type EmergencyCleanup,
  type Logger,
} from "../../system/index.js";
import { EventQueue } from "./event-queue.js";
import type { Input, OpenOptions } from "./input.js";
import { selectPlatform } from "../loader/select-platform.js";
import { RunningInput } from "./running-input.js";

function applyInitialSettings(
  device: Device,
  settings: OpenOptions["settings"],
  log: Logger,
): void {
  const wanted = typeof settings === "function" ? settings(device.info) : settings;
  if (!wanted) return;
  const { unsupported, invalid } = device.applySettings(wanted);
  for (const { name, reason } of unsupported)
    log.debug(`${device.info.name}: ${name} is unsupported: ${reason}`);
  for (const { name, reason } of invalid)
    log.warn(`${device.info.name}: ${name} is invalid: ${reason}`);
}

/** Throws unless a keyboard is being read, since nobody could otherwise type Ctrl+C on our VT. */
function requireKeyboard(devices: readonly Device[]): void {
  if (devices.some(({ info }) => info.capabilities.includes("alphanumeric"))) return;
  const message =
    "No keyboard is among the devices, so Ctrl+C could not end this. Name one too, or set keepTerminal to false.";
  throw new TsinputError("INVALID_ARGUMENT", message);
}

const isConsole = (value: OpenOptions["console"]): value is Console =>
  typeof value === "object" && "acquireDevice" in value;

/**
 * Chooses a platform and starts it. The devices that are present have been added when it resolves.
 * The caller owns the input and must close it. From now on, the process ignores SIGUSR1.
 *
 * @throws TsinputError NO_PLATFORM if no module can run, NO_ACCESS if the devices cannot be opened,
 * NO_DEVICES if libinput refuses them, BAD_RECORDING, or INVALID_ARGUMENT.
 *
 * @example
 * ```ts
 * for await (const event of await openInput()) {
 *   if (event.type === "key" && event.pressed) console.log(keyName(event.code));
 * }
 * ```
 */
export function openInput(options?: OpenOptions): Promise<Input>;
/**
 * Opens an input whose events are made by a custom builder. It is otherwise like the first form.
 *
 * @example
 * ```ts
 * const builder = { ...defaultBuilder, key: (_id: number, _time: number, code: number) => code };
 * const input = await openInput<InputEvent | number>({ builder, onEvent: console.log });
 * ```
 */
export function openInput<E>(
  options: OpenOptions<E> & { builder: EventBuilder<E> },
): Promise<Input<E>>;
export async function openInput<E = InputEvent>(given: OpenOptions<E> = {}): Promise<Input<E>> {
  const { recording, onEvent, signal, keepTerminal = true, logger: log = createLogger() } = given;
  if (onEvent && given.sink)
    throw new TsinputError("INVALID_ARGUMENT", "Give onEvent or sink, not both.");
  signal?.throwIfAborted();
  refuseDebuggerSignal();

  const console = isConsole(given.console) ? given.console : createConsole(given.console, log);
  const replaying = recording !== undefined;
  const { module, options, candidates } = await selectPlatform(
    { named: given.platform ?? (replaying ? "replay" : undefined), extra: given.modules },
    replaying ? { ...given.options, recording } : (given.options ?? {}),
    console,
  );
  for (const { name, chosen, reason } of candidates)
    log.info(`Platform ${name} ${chosen ? "chosen" : "not chosen"}: ${reason}.`);

  let input: RunningInput<E> | undefined = undefined;
  const queue =
    onEvent || given.sink
      ? undefined
      : new EventQueue<E>((full) => input?.setPaused("queue", full));
  const sink: InputSink<E> = given.sink ?? {
    handleEvent: onEvent ?? ((event) => queue?.push(event)),
  };
  const hub: DeviceHub<E> = new DeviceHub({
    sink,
    builder: given.builder ?? (defaultBuilder as EventBuilder<E>),
    now: () => input?.now() ?? monotonicNow(),
    onError: given.onError ?? ((error) => log.error(`An event handler threw: ${messageOf(error)}`)),
    configure: (device) => applyInitialSettings(device, given.settings, log),
    onKey: (code, pressed) => {
      if (pressed && keepTerminal) handleTerminalKey(console, code, (it) => hub.isKeyDown(it), log);
    },
  });
  if (given.observer) hub.observe(given.observer);

  const guardsTerminal = (): boolean => keepTerminal && console.info?.keyboardOff === true;
  const teardown: (() => void)[] = [];
  const cleanup: EmergencyCleanup = {
    add(handler) {
      const unregister = emergencyCleanup.add(handler);
      teardown.push(unregister);
      return unregister;
    },
  };
  const dispose = async (): Promise<void> => {
    if (console !== given.console) await console.close();
    for (const step of teardown) step();
  };

  try {
    const report = given.report && maskingReport(given.report);
    const source = await module.create({ options, cleanup, registry: hub, console, report, log });
    const running = (input = new RunningInput({
      source,
      candidates,
      console,
      hub,
      queue,
      mustKeepReading: guardsTerminal,
      dispose,
    }));
    given.sink?.attachInput?.(running);
    await source.start();
    signal?.throwIfAborted();
    if (guardsTerminal() && options.device !== undefined) requireKeyboard(hub.devices);
    const onAbort = (): void => void running.close();
    signal?.addEventListener("abort", onAbort);
    teardown.push(() => signal?.removeEventListener("abort", onAbort));
    if (keepTerminal) teardown.push(keepTextVisible(console, log));
    running.run(given.dispatch !== "manual");
    return running;
  } catch (error) {
    input?.closed.catch(() => undefined);
    await (input?.close() ?? dispose());
    throw error;
  }
}
