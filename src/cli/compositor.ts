import { once } from "node:events";
import { constants } from "node:os";
import { createInterface } from "node:readline";
import {
  defaultFilter,
  kioskPolicy,
  PRIVILEGED_EXTENSIONS,
  startCompositor,
  type Compositor,
  type CompositorInput,
  type CompositorOptions,
  type OutputOptions,
  type WindowPolicy,
} from "../compositor/index.js";
import { codeOf, didYouMean, messageOf, printable, TsinputError } from "../system/index.js";
import { checkCommand } from "../tools/index.js";
import { parseOptions } from "./arguments.js";
import { parseAccess } from "./serve.js";
import { untilSignal } from "./session.js";
import { loggerFor, type PlatformFlags, type SourceFlags } from "./source.js";

export interface CompositorFlags
  extends
    PlatformFlags,
    Pick<SourceFlags, "console" | "verbose">,
    Pick<
      CompositorOptions,
      | "socket"
      | "display"
      | "renderer"
      | "locked"
      | "obeyUnlock"
      | "vtSwitching"
      | "blankAfter"
      | "xwayland"
    > {
  readonly displayOption?: string[];
  readonly rendererOption?: string[];
  readonly output?: string[];
  readonly control?: boolean;
  readonly replay?: string;
  readonly speed?: number;
  readonly config?: string | false;
  readonly kiosk?: boolean;
  readonly restart?: boolean;
  readonly locker?: string;
  readonly keyboard?: string;
  readonly restrict?: string[];
  readonly disable?: string[];
  readonly allow?: string[];
}

const OUTPUT_FIELDS = ["name", "x", "y", "scale", "transform", "refresh"];
const DESKTOP_BINDINGS = {
  "Alt+Tab": "next-window",
  "Alt+F4": "close-window",
  "Ctrl+Alt+BackSpace": "quit",
} as const;

/** Parses an output's options, such as "1920x1080,scale=2". */
function parseOutput(text: string): OutputOptions {
  const fields = text
    .split(",")
    .filter(Boolean)
    .flatMap((part): [string, string | number][] => {
      const [, width, height] = /^(\d+)x(\d+)$/.exec(part) ?? [];
      if (width !== undefined)
        return [
          ["width", Number(width)],
          ["height", Number(height)],
        ];
      const [name = "", value = ""] = part.split("=");
      if (OUTPUT_FIELDS.includes(name) && value !== "")
        return [[name, name === "name" || name === "transform" ? value : Number(value)]];
      const hint = OUTPUT_FIELDS.includes(name) ? "" : didYouMean(name, OUTPUT_FIELDS);
      throw new TsinputError(
        "INVALID_ARGUMENT",
        `An output takes WIDTHxHEIGHT and ${OUTPUT_FIELDS.map((it) => `${it}=`).join(", ")} between commas, not "${part}".${hint}`,
      );
    });
  return Object.fromEntries(fields);
}

/** Runs the commands of `--control` from standard input, and answers each with a line. */
function serveControl(compositor: Compositor): () => void {
  const answer = (line: string): string => {
    const [verb, rest = ""] = line.trim().split(/\s+/);
    if (verb === "remove") compositor.removeOutput(rest);
    else if (verb !== "output")
      throw new Error('The commands are "output SPEC" and "remove NAME".');
    else {
      const options = parseOutput(rest);
      const known = compositor.outputs.find(({ name }) => name === options.name);
      if (!known) return `ok ${compositor.addOutput(options)}`;
      compositor.configureOutput(known.name, options);
    }
    return "ok";
  };
  const lines = createInterface(process.stdin).on("line", (line) => {
    try {
      process.stdout.write(`${answer(line)}\n`);
    } catch (error) {
      process.stdout.write(`error ${printable(messageOf(error))}\n`);
    }
  });
  return () => lines.close();
}

/**
 * Wraps a command line for sh. `exec` keeps the pid, by which the compositor recognises the program
 * that it started.
 */
function inShell(role: string, command: string | undefined): string[] | undefined {
  if (command === undefined) return undefined;
  const [, program] = /^\s*(?:\w+=[\w./:-]*\s+)*([\w./][\w./+-]*)(?:\s|$)/.exec(command) ?? [];
  if (program !== undefined && !command.includes("PATH=")) checkCommand(role, [program]);
  return ["sh", "-c", `exec env ${command}`];
}

function printEnvironment({ socket, x11 }: Compositor): void {
  const forX11 = x11 ? `DISPLAY=${x11.display}\nXAUTHORITY=${x11.authority}\n` : "";
  process.stdout.write(`WAYLAND_DISPLAY=${socket}\n${forX11}`);
}

async function runClient(compositor: Compositor, [program = "", ...args]: string[]): Promise<void> {
  const child = compositor.spawn(program, args);
  void compositor.closed.catch(() => undefined).then(() => child.pid && child.kill());
  try {
    const [status, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals];
    if (!child.killed) process.exitCode = status ?? 128 + constants.signals[signal];
  } catch (cause) {
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `${program} cannot be started: ${codeOf(cause) === "ENOENT" ? "there is no such program" : messageOf(cause)}.`,
    );
  }
}

/**
 * Resolves once the session is unlocked. Ending earlier would uncover the terminal that the
 * compositor was started from.
 */
async function untilUnlocked(compositor: Compositor): Promise<void> {
  while (compositor.locked) {
    let removeConsumer: (() => void) | undefined;
    await new Promise<void>((resolve) => {
      removeConsumer = compositor.seat.addConsumer(({ type }) => type === "lock" && resolve());
    });
    removeConsumer?.();
  }
}

export async function compositor(command: string[], flags: CompositorFlags): Promise<void> {
  const { socket, display, console, locked, obeyUnlock, platform, replay: recording } = flags;
  const { restart = false, vtSwitching = true } = flags;
  if (command.length > 0) checkCommand("command", command);
  else if (restart)
    throw new TsinputError("INVALID_ARGUMENT", "--restart needs a command after --.");
  const log = loggerFor(flags);
  const options = parseOptions(flags.option);
  const restricted = (flags.restrict ?? []).flatMap((name) =>
    name === "all" ? PRIVILEGED_EXTENSIONS : name,
  );
  const replay: CompositorInput | undefined =
    recording === undefined
      ? undefined
      : { recording, options: { speed: flags.speed ?? 1, ...options } };
  let onWindow: (() => void) | undefined;
  const firstWindow = new Promise<void>((resolve) => (onWindow = resolve));
  const policy: WindowPolicy = {
    ...(flags.kiosk === true && kioskPolicy),
    mapped: () => onWindow?.(),
  };

  await untilSignal(async ({ signal }) => {
    const running = await startCompositor({
      ...{ socket, display, console, locked, obeyUnlock, policy, logger: log },
      displayOptions: parseOptions(flags.displayOption, "--display-option"),
      renderer: flags.renderer,
      rendererOptions: parseOptions(flags.rendererOption, "--renderer-option"),
      vtSwitching,
      application: restart ? command : undefined,
      blankAfter: flags.blankAfter,
      xwayland: flags.xwayland,
      outputs: flags.output?.map(parseOutput),
      input: replay
        ? false
        : (platform ?? flags.option) === undefined
          ? undefined
          : { platform, options },
      seat: { configFile: flags.config === false ? undefined : (flags.config ?? true) },
      filter: (client, name) =>
        restricted.includes(name) ? client.spawned : defaultFilter(client, name),
      access: parseAccess(flags.allow),
      locker: inShell("locker", flags.locker),
      onScreenKeyboard: inShell("on-screen keyboard", flags.keyboard),
    });
    const stopControl = flags.control === true ? serveControl(running) : undefined;
    try {
      // Turning on an extension that is already on only checks its name.
      for (const name of restricted) running.setExtension(name, true);
      for (const name of flags.disable ?? []) running.setExtension(name, false);
      if (flags.kiosk !== true)
        for (const [on, action] of Object.entries(DESKTOP_BINDINGS))
          if (vtSwitching || action !== "quit") running.seat.bind(on, () => running.act(action));
      if (command.length === 0) printEnvironment(running);
      const ends: Promise<unknown>[] = [
        running.closed,
        signal.aborted ? Promise.resolve() : once(signal, "abort"),
      ];
      if (command.length > 0 && !restart)
        ends.push(runClient(running, command).finally(() => untilUnlocked(running)));
      if (replay) ends.push(play(running, replay, locked === true ? undefined : firstWindow));
      await Promise.race(ends);
    } finally {
      stopControl?.();
      await running.close();
    }
  });
}

/**
 * Opens a recording at once, so that its errors are found early, and plays it when `ready`
 * resolves.
 */
async function play(
  running: Compositor,
  replay: CompositorInput,
  ready: Promise<void> | undefined,
): Promise<void> {
  const input = await running.openInput(replay);
  input.pause();
  await ready;
  input.resume();
  await running.closed;
}
