// The lock gate in detail: what a change of the lock discards, what consumers catch up on, and
// what happens when a handler changes the lock in the middle of a delivery.
import { describe, expect, test } from "vitest";
import { keyCode } from "../../src/index.js";
import { sameModifiers } from "../../src/seat/index.js";
import { imbalances } from "../support/balance.js";
import {
  lockWithHolder,
  ofType,
  openSeat,
  presses,
  subscribe,
  textOf,
  typesOf,
} from "./support.js";

const key = (device, name, pressed, time) => ({
  type: "key",
  time,
  device: device.id,
  code: keyCode(name),
  pressed,
  seatCount: Number(pressed),
});

/** Returns a handler that runs `action` on the first event that `matches`. */
function once(matches, action) {
  let done = false;
  return (event) => {
    if (done || !matches(event)) return;
    done = true;
    action(event);
  };
}

/** Each function prepares a seat for one change of its lock, and returns a function that makes it. */
const CHANGES = [
  ["locking", (seat, holder) => () => seat.lock(holder)],
  ["unlocking", (seat, holder) => seat.lock(holder).unlock],
  [
    "a new holder",
    (seat, holder) => {
      const lock = seat.lock(holder);
      return () => lock.abandon() && seat.lock(holder);
    },
  ],
];

describe.each(CHANGES)("%s", (_, prepare) => {
  /** `drain` returns what the consumer and the holder have received together. */
  async function open(config = {}) {
    const opened = await openSeat(config);
    return { ...opened, change: prepare(opened.seat, (event) => opened.events.push(event)) };
  }

  test("stops the repeat of a key", async () => {
    const { rig, drain, change } = await open();
    const keyboard = rig.keyboard().press("a").wait(700);
    expect(typesOf(drain())).toContain("key-repeat");
    change();
    keyboard.wait(1000);
    expect(typesOf(drain())).not.toContain("key-repeat");
  });

  test("stops the repeat of a binding that is allowed on both sides", async () => {
    const binding = { on: "KEY_VOLUMEUP", action: "x", repeat: true, whileLocked: true };
    const { rig, fired, change } = await open({ binding: [binding] });
    const keyboard = rig.keyboard().press("volumeup").wait(700);
    expect(fired.splice(0).length).toBeGreaterThan(1);
    change();
    keyboard.wait(1000);
    expect(fired).toEqual([]);
  });

  test("leaves no alarm set for a held key", async () => {
    const { rig, change } = await open();
    const pending = new Set();
    const setAlarm = rig.input.setAlarm.bind(rig.input);
    rig.input.setAlarm = (...args) => {
      const cancel = setAlarm(...args);
      pending.add(cancel);
      return () => pending.delete(cancel) && cancel();
    };
    rig.keyboard().press("a");
    expect(pending.size, "alarms while the key repeats").toBe(1);
    change();
    expect(pending.size, "alarms after the change").toBe(0);
  });

  test.each([
    ["slowKeys", (rig) => rig.keyboard().press("a")],
    ["mouseKeys", (rig) => rig.keyboard().press("kp6")],
    ["hoverClick", (rig) => rig.mouse().move(100, 0)],
    ["secondaryClick", (rig) => rig.mouse().press("left")],
  ])("stops the timer of %s", async (name, begin) => {
    const { rig, drain, change } = await open({ accessibility: { [name]: true } });
    begin(rig);
    change();
    drain();
    rig.advance(3000);
    expect(drain()).toEqual([]);
  });

  test("discards part of a wheel's notch", async () => {
    const binding = { on: "wheel-down", action: "x", whileLocked: true };
    const { rig, fired, change } = await open({ binding: [binding] });
    const mouse = rig.mouse().scroll(0.75);
    change();
    mouse.scroll(0.5);
    expect(fired).toEqual([]);
    mouse.scroll(0.5);
    expect(fired).toEqual(["wheel-down"]);
  });

  test("discards a swipe's progress, so that the next swipe fires its binding", async () => {
    const binding = { on: "swipe-3-down", action: "x", whileLocked: true };
    const { rig, fired, change } = await open({ binding: [binding] });
    const touchpad = rig.touchpad();
    for (let step = 0; step < 15; step++)
      touchpad.touch(...[0.3, 0.45, 0.6].map((x) => [x, 0.2 + step / 30]));
    expect(fired.splice(0)).toEqual(["swipe-3-down"]);
    change();
    touchpad.touch().wait(500).swipe("down");
    expect(fired).toEqual(["swipe-3-down"]);
  });

  test("releases the seat's modifiers and buttons, and the same keys work afterwards", async () => {
    const { seat, rig, drain, change } = await open();
    const [keyboard, mouse] = [rig.keyboard().press("leftshift"), rig.mouse().press("left")];
    change();
    expect(seat.keyboard.modifiers.active).toEqual([]);
    expect(seat.pointer.buttons).toEqual([]);
    drain();
    keyboard.release("leftshift").tap("leftshift", "a");
    mouse.release("left").click();
    expect(presses(drain())).toBe("+LEFTSHIFT +A -A -LEFTSHIFT +LEFT -LEFT");
  });

  test("discards a dead key and a modifier that the keymap has latched", async () => {
    const config = { keyboard: { layout: "lv,de", variant: "apostrophe," } };
    const { seat, rig, drain, change } = await open(config);
    const keyboard = rig.keyboard();
    seat.keyboard.setLayout(1);
    keyboard.tap("equal");
    seat.keyboard.setLayout(0);
    keyboard.tap("apostrophe");
    expect(seat.keyboard.modifiers.latched, "latched before").not.toBe(0);
    change();
    expect(seat.keyboard.modifiers.latched, "latched after").toBe(0);
    drain();
    keyboard.tap("e");
    expect(textOf(drain())).toBe("e");
  });

  test("drops input from before it, but not from its own instant", async () => {
    const { seat, rig, drain, change } = await open();
    const keyboard = rig.keyboard().wait(10);
    change();
    drain();
    seat.handleEvent(key(keyboard, "KEY_A", true, rig.input.now() - 1));
    seat.handleEvent(key(keyboard, "KEY_B", true, rig.input.now()));
    expect(presses(drain())).toBe("+B");
  });

  test("keeps the hotplug and switch events that were still queued", async () => {
    const { rig, events, change } = await open();
    rig.input.pause();
    rig.switches().set("lid", true);
    change();
    rig.input.resume();
    rig.advance(1);
    expect(typesOf(events).slice(-2)).toEqual(["device-added", "switch"]);
  });

  test("drops a press that a handler injects along with the releases", async () => {
    const { seat, rig, events } = await openSeat();
    const keyboard = rig.keyboard();
    const inject = once(
      (event) => event.pressed === false,
      () => {
        seat.handleEvent(key(keyboard, "KEY_B", true, rig.input.now()));
        seat.keyState(keyboard.id, [keyCode("KEY_LEFTCTRL")]);
      },
    );
    seat.addConsumer(inject);
    const change = prepare(seat, (event) => events.push(event) && inject(event));
    keyboard.press("a");
    change();
    expect(presses(events)).toBe("+A -A");
    expect(seat.keyboard.modifiers.active).toEqual([]);
  });
});

describe("stale input", () => {
  test("input from the instant when the input was attached is stale, and an earlier time is another clock's", async () => {
    const { seat, rig, drain } = await openSeat();
    const attached = rig.input.now();
    const keyboard = rig.keyboard().wait(10);
    seat.lock().unlock();
    seat.handleEvent(key(keyboard, "KEY_A", true, attached));
    seat.handleEvent(key(keyboard, "KEY_B", true, attached - 1));
    expect(presses(drain())).toBe("+B");
  });

  test("a handler that unlocks also drops what was queued behind its event", async () => {
    const { seat, rig, drain } = await openSeat();
    const keyboard = rig.keyboard();
    const { lock } = lockWithHolder(seat, (event) => event.keysym === "Return" && lock.unlock());
    rig.input.pause();
    keyboard.type("\nsecret");
    rig.input.resume();
    keyboard.type("x");
    expect(presses(drain())).toBe("+X -X");
  });

  test("an alarm that unlocks drops the event that made it fire", async () => {
    const { seat, rig, drain } = await openSeat();
    const keyboard = rig.keyboard();
    const { lock } = lockWithHolder(seat);
    const start = rig.input.now();
    seat.clock.setAlarm(start + 1000, () => lock.unlock());
    seat.handleEvent(key(keyboard, "KEY_P", true, start + 1000));
    expect(presses(drain())).toBe("");
    expect(seat.locked).toBe(false);
  });

  test("input that a handler injected before locking is dropped, but its hotplug and switches are not", async () => {
    const { seat, rig, events } = await openSeat();
    const [keyboard, switches] = [rig.keyboard(), rig.switches()];
    let holder;
    seat.bind("F1", ({ time }) => {
      seat.handleEvent(key(keyboard, "KEY_A", true, time));
      seat.handleEvent({ type: "switch", time, device: switches.id, switch: "lid", on: true });
      seat.handleEvent({ ...events[0], time, device: 99 });
      holder = lockWithHolder(seat);
    });
    keyboard.tap("f1");
    expect(presses(holder.received)).toBe("");
    expect(holder.received.slice(2)).toMatchObject([{ type: "switch" }, { device: 99 }]);
  });
});

describe("catching up", () => {
  test("the holder is sent the devices, switches and locks, and never a lock event", async () => {
    const { seat, rig } = await openSeat();
    rig.keyboard().tap("capslock");
    rig.switches().set("lid", true).set("tablet-mode", true).set("tablet-mode", false);
    const { received, lock } = lockWithHolder(seat);
    lock.abandon();
    const time = rig.input.now();
    expect(received).toMatchObject([
      { type: "device-added", time, info: { name: "Scripted Keyboard" } },
      { type: "device-added", time, info: { name: "Scripted Switches" } },
      { type: "switch", time, switch: "lid", on: true },
      { type: "modifiers", time, device: 0, active: ["CapsLock"] },
    ]);
  });

  test("after unlocking, a consumer gets only what differs from before the lock", async () => {
    const { seat, rig, events } = await openSeat();
    const [kept, gone] = [rig.switches().set("lid", true), rig.switches().set("lid", true)];
    const goneId = gone.id;
    const { lock } = lockWithHolder(seat);
    events.length = 0;
    gone.unplug();
    kept.set("lid", false).set("lid", true).set("tablet-mode", true);
    rig.mouse().unplug();
    const keyboard = rig.keyboard();
    seat.configure({ keyboard: { layout: "de" } });
    expect(events).toEqual([]);
    lock.unlock();
    const time = rig.input.now();
    expect(events).toMatchObject([
      { type: "lock", time, device: 0, locked: false },
      { type: "device-removed", time, device: goneId },
      { type: "device-added", time, device: keyboard.id },
      { type: "switch", time, device: kept.id, switch: "tablet-mode", on: true },
      { type: "keymap", time, device: 0, layouts: ["German"] },
      { type: "modifiers", time, device: 0, active: [] },
    ]);
    events.length = 0;
    seat.lock().unlock();
    expect(typesOf(events)).toEqual(["lock", "lock"]);
  });

  test("a removed device takes its own switches with it, and no other's", async () => {
    const { seat, rig } = await openSeat();
    const [kept, gone] = [rig.switches().set("lid", true), rig.switches().set("lid", true)];
    gone.unplug();
    expect(ofType(subscribe(seat).received, "switch")).toMatchObject([{ device: kept.id }]);
  });

  test("a device that returns under its old id has its switch reported again", async () => {
    const { seat, rig, events } = await openSeat();
    rig.switches().set("lid", true);
    const [added, closed] = events.splice(0);
    for (const event of [{ ...added, type: "device-removed" }, added, closed])
      seat.handleEvent(event);
    expect(typesOf(events)).toEqual(["device-removed", "device-added", "switch"]);
  });

  test("a consumer that is added while locked gets nothing until the unlock", async () => {
    const { seat, rig } = await openSeat();
    const keyboard = rig.keyboard().tap("capslock");
    const { lock } = lockWithHolder(seat);
    const { received } = subscribe(seat);
    keyboard.type("p");
    expect(received).toEqual([]);
    lock.unlock();
    expect(typesOf(received)).toEqual(["lock", "device-added", "modifiers"]);
  });

  test("a consumer that is added during locking gets the lock event of the unlock", async () => {
    const { seat } = await openSeat();
    let late;
    seat.addConsumer((event) => event.locked === true && (late = subscribe(seat)));
    seat.lock().unlock();
    expect(late.received).toMatchObject([{ type: "lock", locked: false }]);
  });

  test("a consumer that is removed while locked gets nothing more", async () => {
    const { seat, rig, drain } = await openSeat();
    const { received, remove } = subscribe(seat);
    const { lock } = lockWithHolder(seat);
    remove();
    lock.unlock();
    rig.keyboard().tap("a");
    expect(received).toMatchObject([{ type: "lock", locked: true }]);
    expect(presses(drain())).toBe("+A -A");
  });

  test("a consumer that is removed has its latched modifiers cleared, and with none gets no event", async () => {
    const { seat, rig } = await openSeat({ keyboard: { layout: "lv", variant: "apostrophe" } });
    const [early, late] = [subscribe(seat), subscribe(seat)];
    early.remove();
    rig.keyboard().tap("apostrophe");
    late.remove();
    expect(early.received).toEqual([]);
    expect(late.received.at(-1)).toMatchObject({ type: "modifiers", active: [], latched: 0 });
  });

  test("a key that one keyboard pressed and another released last is released", async () => {
    const { seat, rig } = await openSeat();
    const { received } = lockWithHolder(seat);
    const [first, second] = [rig.keyboard().press("a"), rig.keyboard().press("a")];
    first.release("a");
    second.release("a");
    expect(presses(received)).toBe("+A -A");
  });

  test.each(["depressed", "latched", "locked", "layout"])("modifiers differ by %s", (field) => {
    const state = { depressed: 1, latched: 2, locked: 4, layout: 1 };
    expect(sameModifiers(state, { ...state })).toBe(true);
    expect(sameModifiers(state, { ...state, [field]: 0 })).toBe(false);
  });
});

describe("a handler that changes the lock", () => {
  test("by locking and unlocking at once keeps its event from the later consumers", async () => {
    const { seat, rig } = await openSeat();
    seat.addConsumer((event) => event.pressed && seat.lock().unlock());
    const { received } = subscribe(seat);
    rig.keyboard().tap("a");
    expect(typesOf(received)).toEqual(["device-added", "lock", "lock"]);
  });

  test("on the proximity that a pen's event implies does not get that event", async () => {
    const { seat, rig } = await openSeat();
    const pen = rig.pen().moveTo(0.5, 0.5);
    const blink = () => seat.lock().unlock();
    const { received } = subscribe(
      seat,
      once((event) => event.inProximity, blink),
    );
    pen.moveTo(0.6, 0.5);
    expect(typesOf(received).slice(1)).toEqual([
      "tablet-proximity",
      "tablet-proximity",
      "lock",
      "lock",
    ]);
  });

  test.each(["lock", "device-removed", "device-added", "switch", "keymap"])(
    "by locking again on the %s event of a catch-up gets the rest after the next unlock",
    async (type) => {
      const { seat, rig } = await openSeat();
      const mice = [rig.mouse(), rig.mouse()];
      let second;
      let armed = false;
      const relock = () => (second = seat.lock());
      const { received } = subscribe(
        seat,
        once((event) => armed && event.type === type, relock),
      );
      const bystander = subscribe(seat);
      const first = seat.lock();
      for (const mouse of mice) mouse.unplug();
      rig.keyboard().tap("capslock");
      rig.switches().set("lid", true).set("tablet-mode", true);
      seat.configure({ keyboard: { layout: "de" } });
      received.length = bystander.received.length = 0;
      armed = true;

      first.unlock();
      expect(seat.locked).toBe(true);
      expect(received.at(-1)).toMatchObject({ type: "lock", locked: true });
      expect(ofType(bystander.received, "lock")).toEqual([]);
      second.unlock();
      for (const events of [received, bystander.received]) {
        expect(typesOf(events).sort().join(" ").replaceAll("lock ", "")).toBe(
          "device-added device-added device-removed device-removed keymap modifiers switch switch",
        );
        expect(ofType(events, "lock").at(-1)).toMatchObject({ locked: false });
      }
    },
  );

  test("cannot lock again, unlock or abandon while the releases are being sent", async () => {
    const { seat, rig } = await openSeat();
    const keyboard = rig.keyboard().press("a");
    const results = {};
    seat.addConsumer((event) => {
      if (event.locked !== true) return;
      try {
        seat.lock();
      } catch ({ code, message }) {
        results.lock = { code, message };
      }
    });
    const { lock } = lockWithHolder(seat, (event) => {
      if (event.pressed === false)
        Object.assign(results, { unlock: lock.unlock(), abandon: lock.abandon() });
    });
    keyboard.press("b");
    expect(lock.abandon()).toBe(true);
    expect(seat.locked).toBe(true);
    expect(results).toEqual({
      lock: { code: "LOCKED", message: "The seat is locked, and its lock has a holder." },
      unlock: false,
      abandon: false,
    });
  });
});

describe("closing", () => {
  test("releases what is held without a lock event, and shuts the gate", async () => {
    const { seat, rig, drain } = await openSeat();
    rig.keyboard().press("a");
    seat.close();
    expect(typesOf(drain())).toEqual(["key", "key"]);
    expect(seat.locked).toBe(true);
  });

  test("while locked takes the holder's right to unlock", async () => {
    const { seat, rig, drain } = await openSeat();
    const { received, lock } = lockWithHolder(seat);
    rig.keyboard().press("a");
    seat.close();
    expect(imbalances(received)).toEqual([]);
    expect(lock.unlock()).toBe(false);
    expect(drain()).toMatchObject([{ type: "lock", locked: true }]);
  });

  test("from a handler during locking installs no holder, and resets the filters once", async () => {
    const { seat, rig } = await openSeat();
    rig.keyboard();
    let resets = 0;
    seat.addFilter({ handleEvent: (event, next) => next(event), reset: () => resets++ });
    seat.addConsumer((event) => event.type === "lock" && seat.close());
    const { received, lock } = lockWithHolder(seat);
    expect(received).toEqual([]);
    expect(lock.unlock()).toBe(false);
    expect(resets).toBe(1);
  });

  test("from the holder during unlocking leaves the seat locked", async () => {
    const { seat, rig, drain } = await openSeat();
    const { lock } = lockWithHolder(seat, (event) => event.pressed === false && seat.close());
    rig.keyboard().press("a");
    lock.unlock();
    expect(seat.locked).toBe(true);
    expect(drain()).toMatchObject([{ type: "lock", locked: true }]);
  });
});
