// Frames to send to the fixtures' devices, as [type, code, value].

export const key = (code: number, value: number) => [1, code, value];
export const KEY = { CTRL: 29, A: 30, SHIFT: 42, ALT: 56 };

let trackingId = 0;

export const fingerDown = (slot: number, x: number, y = 1000) => [
  [3, 0x2f, slot],
  [3, 0x39, ++trackingId],
  [3, 0x35, x],
  [3, 0x36, y],
  key(330, 1),
];
export const fingerTo = (slot: number, x: number) => [
  [3, 0x2f, slot],
  [3, 0x35, x],
];
export const fingerUp = (slot: number) => [[3, 0x2f, slot], [3, 0x39, -1], key(330, 0)];

/** Leaves a three-finger swipe in progress on the touchpad. */
export async function beginSwipe(touchpad) {
  const SLOTS = [0, 1, 2];
  const down = [...SLOTS.flatMap((slot) => fingerDown(slot, 800 + 600 * slot)), key(334, 1)];
  const moves = [1, 2, 3, 4].map((step) =>
    SLOTS.flatMap((slot) => fingerTo(slot, 800 + 600 * slot + 110 * step)),
  );
  await touchpad.repeat([down, ...moves], 5, 12);
}
