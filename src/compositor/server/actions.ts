// The actions that a key binding can name, and the bindings that switch VTs.
import type { Console } from "../../console/index.js";
import type { SeatEvent } from "../../events/index.js";
import { didYouMean, messageOf, TsinputError, type Logger } from "../../system/index.js";
import type { Compositor } from "../compositor.js";

const ACTIONS: Readonly<
  Record<Parameters<Compositor["act"]>[0], (compositor: Compositor) => void>
> = {
  lock: (compositor) => compositor.lock(),
  // Quitting while locked would end the login session, which a passer-by must not be able to do.
  quit: (compositor) => void (compositor.locked || compositor.close()),
  "close-window": ({ windows }) => windows.find((it) => it.focused)?.close(),
  "next-window": ({ windows }) => windows.find((it) => !it.focused)?.focus(),
};

export function act(compositor: Compositor, name: string): void {
  const names = Object.keys(ACTIONS);
  if (!names.includes(name))
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `There is no action "${name}".${didYouMean(name, names) || ` There are: ${names.join(", ")}.`}`,
    );
  ACTIONS[name as keyof typeof ACTIONS](compositor);
}

/** Runs the action or the program of a binding from the configuration. */
export function runBinding(
  compositor: Compositor,
  { run, action }: SeatEvent<"binding">,
  { mayQuit, log }: { readonly mayQuit: boolean; readonly log: Logger },
): void {
  const [program, ...args] = run ?? [];
  if (action === "quit" && !mayQuit)
    log.warn("A binding's quit is ignored, since VT switching is forbidden.");
  else if (action !== undefined) act(compositor, action);
  if (program === undefined) return;
  const child = compositor.spawn(program, args, { detached: true });
  child
    .on("error", (error) => log.error(`${program} cannot be started: ${messageOf(error)}`))
    .unref();
}

/** Throws if the devices are open and the kernel would still switch VTs on its own keys. */
export function requireKeyboardOff({ info }: Console): void {
  if (!info || info.keyboardOff || (info.vt === null && info.kind !== "direct")) return;
  throw new TsinputError(
    "UNSUPPORTED",
    `VT switching cannot be forbidden, since this ${info.kind} console leaves the VT's keyboard on. Run the compositor in the foreground of a VT, with logind or seatd.`,
  );
}

/**
 * Binds Ctrl+Alt+Fn, which the kernel ignores on a VT whose keyboard is off. They work while locked
 * too, since another VT asks for a login.
 */
export function bindVtSwitching({ seat }: Compositor, console: Console, log: Logger): void {
  for (let vt = 1; vt <= 12; vt++) {
    const switchVt = (): void =>
      void console
        .switchTo(vt)
        .catch((error: unknown) => log.warn(`Cannot switch to VT ${vt}: ${messageOf(error)}`));
    seat.bind(`Ctrl+Alt+F${vt}`, switchVt, { whileLocked: true });
  }
}
