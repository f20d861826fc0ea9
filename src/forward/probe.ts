// Opens the target that is named, or else the first that the desktop offers.
import { Keymap } from "../seat/index.js";
import { codeOf, messageOf, TsinputError } from "../system/index.js";
import { connect } from "../wayland/index.js";
import {
  TargetUnavailable,
  type OpenTargetOptions,
  type SeatTarget,
  type TargetName,
  type TargetOptions,
} from "./target.js";
import { UinputTarget } from "./uinput/target.js";
import { missingGlobal, WaylandTarget } from "./wayland-target.js";

/** Until it has a keymap, sway 1.10 sends its clients an empty one, on which some crash. */
function withDefaultKeymap(target: WaylandTarget): WaylandTarget {
  const keymap = Keymap.compile({});
  target.setKeymap(keymap.text);
  keymap.free();
  return target;
}

type Target = SeatTarget | UinputTarget;

async function openWayland({ display, log }: OpenTargetOptions): Promise<Target> {
  const connection = await connect({ socket: display }).catch((error: unknown) => {
    // If the compositor that the environment names has gone, its keys must not go to another.
    const isNamed = display !== undefined || Boolean(process.env.WAYLAND_DISPLAY);
    if (isNamed || codeOf(error) !== "SOCKET_UNAVAILABLE") throw error;
    throw new TargetUnavailable("SOCKET_UNAVAILABLE", messageOf(error), { cause: error });
  });
  const missing = missingGlobal(connection);
  if (missing === undefined) return withDefaultKeymap(new WaylandTarget(connection, log));
  connection.close();
  throw new TargetUnavailable("UNSUPPORTED", `The Wayland server does not offer ${missing}.`);
}

const OPENERS: Readonly<Record<TargetName, (options: OpenTargetOptions) => Promise<Target>>> = {
  wayland: openWayland,
  libei: async (options) => (await import("./libei/open.js")).openSocket(options),
  mutter: async (options) => (await import("./libei/open.js")).openMutter(options),
  portal: async (options) => (await import("./libei/open.js")).openPortal(options),
  uinput: () => Promise.resolve(new UinputTarget()),
};

/** Returns the targets to try, in order. Mutter precedes the portal, which has to ask the user. */
function candidates({ target, display, eisSocket }: TargetOptions): TargetName[] {
  const invalid = (message: string): Error => new TsinputError("INVALID_ARGUMENT", message);
  if (target !== undefined && !Object.hasOwn(OPENERS, target))
    throw invalid(`"${target}" is no target. Choose from: ${Object.keys(OPENERS).join(", ")}.`);
  if (display !== undefined && eisSocket !== undefined)
    throw invalid("Give a Wayland display or an EIS socket, not both.");
  if (display !== undefined && (target ?? "wayland") !== "wayland")
    throw invalid(`The target ${String(target)} takes no Wayland display.`);
  if (eisSocket !== undefined && (target ?? "libei") !== "libei")
    throw invalid(`The target ${String(target)} takes no EIS socket.`);

  if (display !== undefined) return ["wayland"];
  if (eisSocket !== undefined) return ["libei"];
  const libei: TargetName[] = process.env.LIBEI_SOCKET ? ["libei"] : ["mutter", "portal"];
  if (target === "libei") return libei;
  if (target !== undefined) return [target];
  return process.env.LIBEI_SOCKET ? ["wayland", ...libei] : ["wayland", ...libei, "uinput"];
}

/** Opens a target, which the caller must close. Throws UNSUPPORTED, with the reasons, if none is. */
export async function openTarget(options: OpenTargetOptions): Promise<Target> {
  const { log, signal } = options;
  const names = candidates(options);
  const reasons: string[] = [];
  for (const name of names) {
    signal.throwIfAborted();
    try {
      const target = await OPENERS[name](options);
      if (name === "uinput" && names.length > 1)
        log.warn("No desktop takes the input, so it goes by uinput to whatever has the focus.");
      else log.info(`The target is ${name}.`);
      return target;
    } catch (error) {
      if (!(error instanceof TargetUnavailable) || names.length === 1) throw error;
      log.info(`The target ${name} is not available. ${error.message}`);
      reasons.push(`  ${name}: ${error.message}`);
    }
  }
  throw new TsinputError("UNSUPPORTED", ["No target can take the input.", ...reasons].join("\n"));
}
