import type { InputEvent } from "../../events/index.js";
import { BTN } from "../../system/index.js";
import type { MouseKeysConfig } from "../config/config.js";
import { pressId } from "../presses.js";
import { Timer } from "../seat-clock.js";
import { buttonEvent, click, type FilterContext } from "./context.js";
import type { InputFilter, NextFilter } from "./filter.js";

const TICK_MS = 16;
const KEYPAD = { 5: 76, 0: 82, dot: 83, plus: 78, slash: 98, asterisk: 55, minus: 74 };
/** The direction of each of the keypad's 7, 8, 9, 4, 6, 1, 2 and 3, by key code. */
const DIRECTIONS: Readonly<Partial<Record<number, readonly [x: number, y: number]>>> = {
  71: [-1, -1],
  72: [0, -1],
  73: [1, -1],
  75: [-1, 0],
  77: [1, 0],
  79: [-1, 1],
  80: [0, 1],
  81: [1, 1],
};
const SELECTORS: Readonly<Partial<Record<number, number>>> = {
  [KEYPAD.slash]: BTN.LEFT,
  [KEYPAD.asterisk]: BTN.MIDDLE,
  [KEYPAD.minus]: BTN.RIGHT,
};
const ACTIONS: readonly number[] = Object.values(KEYPAD);

/** Lets the keypad move the pointer and click while Num Lock is off, as XKB's MouseKeys does. */
export function mouseKeys(
  { speed = 60, acceleration = 600, maxSpeed = 1000 }: MouseKeysConfig,
  { clock, keyboard }: FilterContext,
): InputFilter {
  const timer = new Timer(clock);
  /**
   * Holds the keys whose press was consumed. Their release is consumed too, even if Num Lock has
   * changed.
   */
  const consumed = new Map<number, InputEvent<"key">>();
  let selected: number = BTN.LEFT;
  let heldButton: { device: number; code: number } | undefined;

  const directionKeys = (): InputEvent<"key">[] =>
    [...consumed.values()].filter(({ code }) => code in DIRECTIONS);

  function move(time: number, distance: number, next: NextFilter): void {
    const keys = directionKeys();
    const [x = 0, y = 0] = [0, 1].map((axis) =>
      Math.sign(keys.reduce((sum, { code }) => sum + (DIRECTIONS[code]?.[axis] ?? 0), 0)),
    );
    const device = keys[0]?.device;
    if (device === undefined || (x === 0 && y === 0)) return;
    const [dx, dy] = [x * distance, y * distance];
    const motion = { dx, dy, dxUnaccelerated: dx, dyUnaccelerated: dy };
    next({ type: "pointer-motion", time, device, ...motion });
  }

  function updateMotion({ time: start }: InputEvent, next: NextFilter): void {
    if (directionKeys().length === 0) return timer.cancel();
    if (timer.running) return;
    timer.repeat(TICK_MS, TICK_MS, (time) => {
      const currentSpeed = Math.min(maxSpeed, speed + (acceleration * (time - start)) / 1e6);
      move(time, (currentSpeed * TICK_MS) / 1000, next);
    });
    // Even the shortest tap moves the pointer by one unit.
    move(start, 1, next);
  }

  function releaseButton(time: number, next: NextFilter): void {
    const held = heldButton;
    heldButton = undefined;
    if (held) next(buttonEvent({ device: held.device, time }, held.code, false));
  }

  function handleKey(event: InputEvent<"key">, next: NextFilter): void {
    const { code, pressed, time, device } = event;
    if (code in DIRECTIONS) return updateMotion(event, next);
    if (code === KEYPAD[5] && !pressed) return releaseButton(time, next);
    if (!pressed) return;
    selected = SELECTORS[code] ?? selected;
    if (code in SELECTORS) return;
    releaseButton(time, next);
    if (code === KEYPAD.plus) for (let count = 0; count < 2; count++) click(event, selected, next);
    else if (code !== KEYPAD.dot) {
      heldButton = { device, code: selected };
      next(buttonEvent(event, selected, true));
    }
  }

  return {
    handleEvent(event, next): void {
      if (event.type !== "key") return next(event);
      const consumes = event.pressed
        ? (event.code in DIRECTIONS || ACTIONS.includes(event.code)) &&
          !keyboard.modifiers.active.includes("NumLock")
        : consumed.delete(pressId(event));
      if (!consumes) return next(event);
      if (event.pressed) consumed.set(pressId(event), event);
      handleKey(event, next);
    },
    reset() {
      timer.cancel();
      consumed.clear();
      heldButton = undefined;
    },
  };
}
