// Chooses what monitor and replay pass events through before showing them: nothing, a keymap, or a
// whole seat.
import { existsSync } from "node:fs";
import type {
  AnyEvent,
  DeviceInfo,
  DeviceSettings,
  InputEvent,
  KeySymbols,
} from "../events/index.js";
import type { OpenOptions } from "../platform/index.js";
import { codeOf, defaultConfigFile, logError, printable, type Logger } from "../system/index.js";

export interface ConfigFlags {
  /** The configuration file, or false for --no-config. */
  readonly config?: string | false;
  readonly showKeycodes?: boolean;
  readonly format: string;
}

interface PipelineOptions {
  readonly flags: ConfigFlags;
  /**
   * Ignores the machine's keymap and the user's own file, so that the result is the same
   * everywhere.
   */
  readonly isolated: boolean;
  readonly log: Logger;
  readonly show: (event: AnyEvent) => void;
  /** Returns the settings to apply, given those that the configuration wants. */
  readonly settings: (device: DeviceInfo, wanted: DeviceSettings) => DeviceSettings;
  readonly onError: (error: unknown) => void;
}

type EventPipeline = NonNullable<OpenOptions["sink"]> & { close?(): void };

function chooseFile({ flags: { config }, isolated }: PipelineOptions): string | undefined {
  if (config !== undefined || isolated) return config || undefined;
  const file = defaultConfigFile();
  if (!existsSync(file)) return undefined;
  process.stderr.write(`Using ${printable(file)}. --no-config shows libinput's own events.\n`);
  return file;
}

async function throughSeat(configFile: string, options: PipelineOptions): Promise<EventPipeline> {
  const { flags, log, show } = options;
  const onEvent = (event: AnyEvent): void => {
    // The cursor's position is left out, since it means nothing without outputs.
    if (event.type === "pointer-motion" || event.type === "pointer-button") {
      const fields = Object.entries(event).filter(([name]) => name !== "x" && name !== "y");
      show(Object.fromEntries(fields) as unknown as InputEvent);
    } else if (event.type !== "modifiers" || flags.showKeycodes === true) show(event);
  };
  return (await import("../seat/index.js")).createSeat({
    configFile,
    onEvent,
    onBinding: show,
    settings: options.settings,
    leds: false,
    systemDefaults: !options.isolated,
    onError: (error) =>
      codeOf(error) === "BAD_CONFIG" ? logError(log, error) : options.onError(error),
    logger: log,
  });
}

/** Adds `keysym` and `text` to each key, and changes nothing else. */
async function throughKeymap({ isolated, log, show }: PipelineOptions): Promise<EventPipeline> {
  const { Keyboard, Keymap, systemLocale, usableSystemNames } = await import("../seat/index.js");
  const keymap = Keymap.compile(isolated ? {} : usableSystemNames(log));
  const keyboard = new Keyboard(
    new Map([["", keymap]]),
    undefined,
    isolated ? undefined : systemLocale(),
  );
  const keysyms = new Map<number, { keysym: string; holders: number }>();
  const symbolsOf = (event: InputEvent<"key">): Omit<KeySymbols, "modifiers"> => {
    const { device, code, pressed } = event;
    const held = keysyms.get(code);
    if (!held) {
      const { keysym, text } = keyboard.press(device, code);
      keysyms.set(code, { keysym, holders: 1 });
      return { keysym, text };
    }
    held.holders += pressed ? 1 : -1;
    if (held.holders === 0 && keysyms.delete(code)) keyboard.release(code);
    return { keysym: held.keysym, text: "" };
  };
  return {
    keyboardState: (device, state) => keyboard.setHostState(device, state),
    handleEvent: (event) =>
      show(event.type === "key" && event.code >= 0 ? { ...event, ...symbolsOf(event) } : event),
  };
}

export async function createEventPipeline(options: PipelineOptions): Promise<EventPipeline> {
  const file = chooseFile(options);
  if (file !== undefined) return throughSeat(file, options);
  const { showKeycodes, format } = options.flags;
  return showKeycodes === true && format === "json"
    ? throughKeymap(options)
    : { handleEvent: options.show };
}
