// What lies between an input and the output of monitor and replay: nothing, a keymap, or a whole seat.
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
  /** False for --no-config. */
  readonly config?: string | false;
  readonly showKeycodes?: boolean;
  readonly format: string;
}

interface PathJob {
  readonly flags: ConfigFlags;
  /** Nothing of this machine's may change the result: neither its keymap nor the user's own file. */
  readonly isolated: boolean;
  readonly log: Logger;
  readonly show: (event: AnyEvent) => void;
  /** Has the last word on the configuration's settings. */
  readonly settings: (device: DeviceInfo, wanted: DeviceSettings) => DeviceSettings;
  readonly onError: (error: unknown) => void;
}

type EventPath = NonNullable<OpenOptions["sink"]> & { close?(): void };

function chooseFile({ flags: { config }, isolated }: PathJob): string | undefined {
  if (config !== undefined || isolated) return config || undefined;
  const file = defaultConfigFile();
  if (!existsSync(file)) return undefined;
  process.stderr.write(`Using ${printable(file)}. --no-config shows libinput's own events.\n`);
  return file;
}

async function throughSeat(configFile: string, job: PathJob): Promise<EventPath> {
  const { flags, log, show } = job;
  const onEvent = (event: AnyEvent): void => {
    // With no outputs there is no cursor to speak of.
    if (event.type === "pointer-motion" || event.type === "pointer-button") {
      const fields = Object.entries(event).filter(([name]) => name !== "x" && name !== "y");
      show(Object.fromEntries(fields) as unknown as InputEvent);
    } else if (event.type !== "modifiers" || flags.showKeycodes === true) show(event);
  };
  return (await import("../seat/index.js")).createSeat({
    configFile,
    onEvent,
    onBinding: show,
    settings: job.settings,
    leds: false,
    systemDefaults: !job.isolated,
    onError: (error) =>
      codeOf(error) === "BAD_CONFIG" ? logError(log, error) : job.onError(error),
    logger: log,
  });
}

/** Adds `keysym` and `text` to each key, and changes nothing else. */
async function throughKeymap({ isolated, log, show }: PathJob): Promise<EventPath> {
  const { Keyboard, Keymap, systemLocale, usableSystemNames } = await import("../seat/index.js");
  const keymap = Keymap.compile(isolated ? {} : usableSystemNames(log));
  const keyboard = new Keyboard(
    new Map([["", keymap]]),
    undefined,
    isolated ? undefined : systemLocale(),
  );
  const keysyms = new Map<number, { keysym: string; holders: number }>();
  const symbolsOf = ({
    device,
    code,
    pressed,
  }: InputEvent<"key">): Omit<KeySymbols, "modifiers"> => {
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
    keyboardState: (device, state) => keyboard.followHost(device, state),
    handleEvent: (event) =>
      show(event.type === "key" && event.code >= 0 ? { ...event, ...symbolsOf(event) } : event),
  };
}

export async function createEventPath(job: PathJob): Promise<EventPath> {
  const file = chooseFile(job);
  if (file !== undefined) return throughSeat(file, job);
  const { showKeycodes, format } = job.flags;
  return showKeycodes === true && format === "json"
    ? throughKeymap(job)
    : { handleEvent: job.show };
}
