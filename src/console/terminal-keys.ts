// Keeps a VT that has been taken usable as a terminal: its text, Ctrl+C and Ctrl+Alt+Fn.
import { KEY, messageOf, type Logger } from "../system/index.js";
import type { Console } from "./console.js";
import { onVtRetaken } from "./create-console.js";
import { showText } from "./vt.js";

function vtOfKey(code: number): number | undefined {
  if (code >= KEY.F1 && code <= KEY.F10) return code - KEY.F1 + 1;
  return code === KEY.F11 || code === KEY.F12 ? code - KEY.F11 + 11 : undefined;
}

/** Stands in for the kernel, which ignores Ctrl+C and Ctrl+Alt+Fn on a VT that has been taken. */
export function handleTerminalKey(
  console: Console,
  pressedCode: number,
  isDown: (code: number) => boolean,
  log: Logger,
): void {
  if (console.info?.keyboardOff !== true) return;
  if (!isDown(KEY.LEFTCTRL) && !isDown(KEY.RIGHTCTRL)) return;
  if (pressedCode === KEY.C) process.kill(process.pid, "SIGINT");
  const vt = vtOfKey(pressedCode);
  if (vt !== undefined && (isDown(KEY.LEFTALT) || isDown(KEY.RIGHTALT))) {
    console.switchTo(vt).catch((error: unknown) => {
      log.warn(`Cannot switch to VT ${vt}: ${messageOf(error)}`);
    });
  }
}

/** Keeps what the program prints visible on a VT that has been taken. Returns a function that stops. */
export function keepTextVisible(console: Console, log: Logger): () => void {
  const show = (): void => {
    const { info } = console;
    try {
      if (info?.keyboardOff === true && info.vt !== null) showText(info.vt);
    } catch (error) {
      log.debug(`The VT stays in graphics mode: ${messageOf(error)}`);
    }
  };
  show();
  return onVtRetaken(console, show);
}
