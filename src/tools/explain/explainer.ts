// `tsinput replay --explain`: says why libinput ignored or changed input, from its debug log.
import { shortName, type AnyEvent } from "../../events/index.js";
import { FIRST_FRAME_TIME, type Input } from "../../platform/index.js";
import { EV, keyName, printable, type Logger } from "../../system/index.js";
import type { Presenter } from "../presenter.js";
import { explainMessage, type Explanation } from "./messages.js";
import { explainDebouncing, TapTracker } from "./transitions.js";

interface ExplanationLine extends Explanation {
  /** It is undefined for what holds from the start. */
  readonly time: number | undefined;
  /** The device's node, such as "event3". */
  readonly node: string;
}

/** A line starts with its device's node, or from 1.29 with the plugin that writes it. */
const PREFIX = /^libinput: (?:(event\d+)|Plugin:\S+) +- /;

/** Reads libinput's log during one replay. */
export class Explainer implements Presenter {
  private readonly lines: ExplanationLine[] = [];
  private readonly devices = new Map<number, { node: string; name: string }>();
  private readonly taps = new Map<string, TapTracker>();
  /** The debouncer's lines name neither the button nor, from 1.29, the device. */
  private lastButton = { node: "", name: "a button" };
  private input: Input | undefined;

  handleEvent(event: AnyEvent): void {
    if (event.type === "device-added")
      this.devices.set(event.device, { node: shortName(event.info), name: event.info.name });
  }

  kernelEvent(device: number, _time: number, type: number, code: number): void {
    const name = type === EV.KEY ? keyName(code) : null;
    if (name?.startsWith("BTN_") === true && !/^BTN_(TOOL_|TOUCH)/.test(name))
      this.lastButton = { node: this.devices.get(device)?.node ?? "", name };
  }

  /** Call this once the devices have their settings. */
  opened(input: Input): void {
    this.input = input;
    for (const device of input.devices) {
      if (device.settings().tap !== false) continue;
      const text = "Tapping is off (--enable-tap turns it on).";
      this.lines.push({ time: undefined, node: shortName(device.info), cause: "tap", text });
    }
  }

  /** Returns a logger that takes the lines that can be explained, and gives `log` the rest. */
  capture(log: Logger): Logger {
    const at = (level: "debug" | "info" | "warn") => (message: string) => {
      if (!this.read(message) || log.isLevelEnabled("debug")) log[level](message);
    };
    return {
      isLevelEnabled: () => true,
      debug: at("debug"),
      info: at("info"),
      warn: at("warn"),
      error: (message) => log.error(message),
    };
  }

  /** Returns the explanations for the devices that were shown, in the order of time. */
  explanations(): ExplanationLine[] {
    const shown = new Set([...this.devices.values()].map(({ node }) => node));
    return this.lines.filter(({ node }) => shown.has(node));
  }

  private read(line: string): boolean {
    if (!line.startsWith("libinput: ")) return false;
    const prefix = PREFIX.exec(line);
    const message = line.slice(prefix?.[0].length ?? "libinput: ".length);
    const named = [...this.devices.values()].find(({ name }) => message.startsWith(`${name}: `));
    const node = prefix?.[1] ?? named?.node ?? this.lastButton.node;
    const now = this.input?.now() ?? 0;
    const taps = this.taps.get(node) ?? new TapTracker();
    this.taps.set(node, taps);
    const explanation =
      taps.read(message, now) ??
      explainDebouncing(message, this.lastButton.name) ??
      explainMessage(message);
    if (!explanation) return false;
    this.lines.push({ time: now < FIRST_FRAME_TIME ? undefined : now, node, ...explanation });
    return true;
  }
}

/** Formats explanations, with times in seconds since the recording's first frame. */
export function explanationText(lines: readonly ExplanationLine[]): string {
  const rows = lines.map(({ time, node, cause, text }) => {
    const seconds = time === undefined ? "" : ((time - FIRST_FRAME_TIME) / 1e6).toFixed(3);
    return printable(`${seconds.padStart(8)}  ${node.padEnd(7)}  ${cause.padEnd(8)}  ${text}`);
  });
  const isQuiet = lines.every(({ time }) => time === undefined);
  return [
    ...rows,
    ...(isQuiet ? ["libinput logged no input that it ignored or changed."] : []),
  ].join("\n");
}

export function explanationJson(lines: readonly ExplanationLine[]): string {
  const explanations = lines.map((line) => ({ ...line, time: line.time ?? null }));
  return printable(JSON.stringify({ v: 1, explanations }));
}
