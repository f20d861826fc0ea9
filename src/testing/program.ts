// `rig.run`: another program, whose own libinput gets the rig's devices.
import { emergencyCleanup, EV, libevdev, TsinputError } from "../system/index.js";
import { invalid } from "./errors.js";
import { viewOf, type RigDriver } from "./rig-driver.js";
import type { VirtualDevice } from "./virtual-device.js";

/** How `Rig.run` starts a program. */
export interface RunOptions {
  /** Variables to add to this process's own. An undefined value removes one. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** The program's working directory. The default is that of this process. */
  readonly cwd?: string;
  /** The id of the user to run as. Some compositors refuse to run as root. */
  readonly uid?: number;
  /** The id of the group to run as. */
  readonly gid?: number;
  /** Gives the devices to the processes that the program starts too. */
  readonly children?: boolean;
  /** How many milliseconds the program may take to open the devices. The default is 30,000. */
  readonly timeout?: number;
}

/** How a program ended: with an exit status, or by a signal. */
export interface ProgramExit {
  /** The exit status, or null if a signal ended the program. */
  readonly status: number | null;
  /** The name of the signal that ended the program, such as "SIGTERM", or null if it exited. */
  readonly signal: string | null;
}

/** A program that `Rig.run` has started. It gets the rig's input in real time. */
export interface RunningProgram {
  /** The program's process id. */
  readonly pid: number;
  /** The last 16 million characters that the program has written to standard output. */
  readonly stdout: string;
  /** The last 16 million characters that the program has written to standard error. */
  readonly stderr: string;
  /** Resolves when the program has ended. */
  readonly exited: Promise<ProgramExit>;
  /**
   * Resolves when the rig's input and waits so far have been played, and the program has read them.
   *
   * @throws DISCONNECTED if the program ends first.
   */
  played(): Promise<void>;
  /** Returns the LEDs that the program has lit on a device, by names such as "LED_CAPSL". */
  leds(device: VirtualDevice): string[];
  /** Ends the program with SIGINT, then with SIGTERM and SIGKILL at intervals of five seconds. */
  stop(): Promise<ProgramExit>;
}

const MAX_OUTPUT_LENGTH = 16_000_000;
const MAX_TIMEOUT = 2 ** 31 - 1;
/** How long to wait for the end of the output, which a child of the program may hold open. */
const OUTPUT_TIMEOUT = 200;
const ERROR_CODES = new Map([
  [126, "UNSUPPORTED" as const],
  [127, "INVALID_ARGUMENT" as const],
]);

export async function runProgram(
  driver: RigDriver,
  command: string,
  args: readonly string[] = [],
  options: RunOptions = {},
): Promise<RunningProgram> {
  const { timeout = 30_000, children = false, cwd, uid, gid } = options;
  if (!(timeout > 0)) throw invalid(`The timeout must be above 0, not ${timeout}.`);
  // These load child_process and net, which a rig does not otherwise need.
  const [{ startProgram, wlrootsDefaults }, { RigFeeds }] = await Promise.all([
    import("../platform/run/index.js"),
    import("./rig-feeds.js"),
  ]);
  const rig = viewOf(driver);
  const feeds = new RigFeeds(rig);
  const program = await startProgram({
    ...{ command, args, children, cwd, uid, gid },
    env: { ...wlrootsDefaults("headless"), ...process.env, ...options.env },
    stdio: ["ignore", "pipe", "pipe"],
    computer: feeds.computer,
    log: rig.log,
    devices: () => feeds.snapshot(),
    onFeed: (feed) => feeds.add(feed),
  });
  const { child } = program;
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name]?.setEncoding("utf8").on("data", (text: string) => {
      output[name] = (output[name] + text).slice(-MAX_OUTPUT_LENGTH);
    });
  }
  const closed = new Promise((resolve) => child.once("close", resolve));
  const removeCleanup = emergencyCleanup.add(() => {
    child.kill("SIGTERM");
    program.disconnect();
  });
  const exited = program.exited.then(async (exit) => {
    removeCleanup();
    rig.programs.delete(attached);
    await within(OUTPUT_TIMEOUT, closed);
    child.stdout?.destroy();
    child.stderr?.destroy();
    return exit;
  });
  const stop = (): Promise<ProgramExit> => program.stop().then(() => exited);
  const attached = { stop, onChange: feeds.onChange };
  rig.programs.add(attached);

  const lastWords = (): string => (output.stderr && "\n") + output.stderr.slice(-2000).trimEnd();
  const endedBefore = async (what: string): Promise<never> => {
    const { status, signal } = await exited;
    const how = signal ?? `status ${status ?? ""}`;
    const message = `${command} ended with ${how} before it ${what}.${lastWords()}`;
    throw new TsinputError(ERROR_CODES.get(status ?? 0) ?? "DISCONNECTED", message);
  };
  const inTime = await within(timeout, Promise.race([feeds.started, exited]));
  if (!inTime || rig.isClosed()) {
    await stop();
    if (inTime) throw new TsinputError("CLOSED", "The rig is closed.");
    const advice = children
      ? ""
      : " If it leaves that to a process that it starts, set `children`.";
    const message = `${command} has not opened the input devices after ${timeout} ms.${advice}`;
    throw new TsinputError("NO_DEVICES", message + lastWords());
  }
  if (!feeds.wereAsked) await endedBefore("looked for input devices");

  return {
    pid: child.pid as number,
    get stdout() {
      return output.stdout;
    },
    get stderr() {
      return output.stderr;
    },
    exited,
    stop,
    async played() {
      if (await feeds.played()) return;
      if (await within(OUTPUT_TIMEOUT + 1000, exited)) await endedBefore("had read its input");
      throw new TsinputError("DISCONNECTED", `No process of ${command} reads input any more.`);
    },
    leds: (device) =>
      feeds
        .leds(device.id)
        .map((code) => libevdev.text("libevdev_event_code_get_name", EV.LED, code) ?? `${code}`),
  };
}

/** Returns whether a promise resolves within some milliseconds. */
function within(milliseconds: number, promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, Math.min(milliseconds, MAX_TIMEOUT), false);
    void promise.then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}
