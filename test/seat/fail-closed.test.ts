// Locking and unlocking complete whatever throws on the way.
import { describe, expect, onTestFinished, test } from "vitest";
import { createSeat, keyCode, openInput } from "../../src/index.js";
import { handPlatform, memoryLogger } from "../support/helpers.js";
import { FULL_HD, lockWithHolder, ofType, presses, subscribe } from "./support.js";

/** Right Alt lights an LED for as long as it is held, so that releasing it sets the LEDs. */
const config = { keyboard: { layout: "us,de", options: "grp:switch,grp_led:scroll" } };

/**
 * Opens a seat in which every callback calls `fault` with its own name. The platform is driven by
 * hand, since libinput's clock and LEDs cannot be made to throw.
 */
async function openFaultySeat(fault, { hasOnError = true } = {}) {
  const errors = [];
  const logger = memoryLogger();
  const logError = logger.error;
  logger.error = (line) => {
    logError(line);
    fault("the logger");
  };
  const onError = (error) => {
    errors.push(error.message);
    fault("onError");
  };
  let time = 1000;
  const now = () => {
    fault("the clock");
    return time;
  };
  const setAlarm = () => () => fault("cancelling an alarm");
  const platform = handPlatform({}, { now, setAlarm });
  const seat = createSeat({ config, outputs: [FULL_HD], logger, ...(hasOnError && { onError }) });
  const rethrow = (error) => {
    throw error;
  };
  const input = await openInput({ platform, sink: seat, onError: rethrow });
  onTestFinished(async () => {
    await input.close();
    seat.close();
  });
  const setLeds = () => fault("setting the LEDs");
  const { id: device } = platform.plug({ capabilities: ["keyboard"] }, { setLeds }).info;
  seat.addFilter({
    whileLocked: true,
    handleEvent: (event, next) => next(event),
    reset: () => fault("a filter's reset"),
  });
  const key = (name, pressed) =>
    seat.handleEvent({ type: "key", time: ++time, device, code: keyCode(name), pressed });
  return { seat, key, errors, logger };
}

/** Returns a `fault` function that throws for the names that have been added to `active`. */
function faults() {
  const active = new Set();
  const thrown = new Set();
  const fault = (name) => {
    if (!active.has(name)) return;
    thrown.add(name);
    throw new Error(name);
  };
  return { active, thrown, fault };
}

const SOURCES = [
  "a filter's reset",
  "a consumer",
  "the holder",
  "setting the LEDs",
  "cancelling an alarm",
  "the clock",
];
const REPORTERS = [[], ["onError"], ["onError", "the logger"]];
const cases = (sources) =>
  [...sources.map((name) => [name]), sources].flatMap((names) =>
    REPORTERS.map((reporters) => [[...names, ...reporters]]),
  );

describe("locking", () => {
  test.each(cases([...SOURCES, "a confinement's onEnd"]))(
    "completes when these throw: %j",
    async (names) => {
      const { active, thrown, fault } = faults();
      const { seat, key, errors } = await openFaultySeat(fault);
      const consumers = [1, 2].map(() => subscribe(seat, () => fault("a consumer")));
      seat.pointer.confine([{ x: 0, y: 0, width: 9, height: 9 }], () =>
        fault("a confinement's onEnd"),
      );
      key("KEY_RIGHTALT", true);
      key("KEY_A", true);

      for (const name of names) active.add(name);
      const holder = lockWithHolder(seat, () => fault("the holder"));
      active.clear();

      expect(thrown, "the faults that were reached").toEqual(new Set(names));
      expect(errors).toEqual(expect.arrayContaining(names.filter((it) => SOURCES.includes(it))));
      expect(seat.locked).toBe(true);
      key("KEY_P", true);
      for (const { received } of consumers) {
        expect(presses(received)).toBe("+RIGHTALT +A -A -RIGHTALT");
        expect(received.at(-1)).toMatchObject({ type: "lock", locked: true });
      }
      expect(presses(holder.received)).toBe("+P");
      expect(seat.keyboard.modifiers.layout, "the layout that Right Alt held").toBe(0);
      seat.pointer.warp(500, 500);
      expect(seat.pointer.x, "the cursor, no longer confined").toBe(500);
      expect(holder.lock.unlock()).toBe(true);
    },
  );
});

describe.each(["unlock", "abandon"])("%s", (method) => {
  test.each(cases(SOURCES.filter((name) => method === "unlock" || name !== "a consumer")))(
    "completes when these throw: %j",
    async (names) => {
      const { active, thrown, fault } = faults();
      const { seat, key } = await openFaultySeat(fault);
      const consumers = [1, 2].map(() => subscribe(seat, () => fault("a consumer")));
      const holder = lockWithHolder(seat, () => fault("the holder"));
      key("KEY_RIGHTALT", true);
      key("KEY_P", true);

      for (const name of names) active.add(name);
      expect(holder.lock[method]()).toBe(true);
      active.clear();

      expect(thrown, "the faults that were reached").toEqual(new Set(names));
      expect(seat.locked).toBe(method === "abandon");
      if (method === "abandon") seat.lock().unlock();
      key("KEY_P", false);
      key("KEY_X", true);
      expect(presses(holder.received)).toBe("+RIGHTALT +P -P -RIGHTALT");
      for (const { received } of consumers) {
        expect(ofType(received, "lock")).toMatchObject([{ locked: true }, { locked: false }]);
        expect(presses(received)).toBe("+X");
      }
    },
  );
});

describe("errors", () => {
  test.each([
    [true, ["onError"]],
    [false, ["a filter's reset"]],
  ])("outside an event, with onError %s, reach the log", async (hasOnError, logged) => {
    const { active, fault } = faults();
    const { seat, logger } = await openFaultySeat(fault, { hasOnError });
    active.add("a filter's reset").add("onError");
    seat.lock();
    expect([...new Set(logger.lines.error)]).toEqual(logged);
  });

  test("from onError during an event are thrown to the input, after the seat has locked", async () => {
    const { active, fault } = faults();
    const { seat, key } = await openFaultySeat(fault);
    seat.bind("F1", () => seat.lock());
    active.add("a filter's reset").add("onError");
    expect(() => key("KEY_F1", true)).toThrow("onError");
    expect(seat.locked).toBe(true);
  });

  test("from the LEDs do not lose the release that set them", async () => {
    const { active, fault } = faults();
    const { seat, key, errors } = await openFaultySeat(fault);
    const { received } = subscribe(seat);
    key("KEY_RIGHTALT", true);
    active.add("setting the LEDs");
    key("KEY_RIGHTALT", false);
    expect(errors).toEqual(["setting the LEDs"]);
    expect(presses(received)).toBe("+RIGHTALT -RIGHTALT");
  });

  test("whose handler locks keep the key that caused them from the holder", async () => {
    const { active, fault } = faults();
    let holder;
    const { seat, key } = await openFaultySeat((name) => {
      if (name === "onError") holder ??= lockWithHolder(seat);
      fault(name);
    });
    active.add("setting the LEDs");
    key("KEY_CAPSLOCK", true);
    expect(presses(holder.received)).toBe("");
  });
});
