import { expect, test } from "vitest";
import { click, gestures, models, stroke } from "../../scripts/fixtures/models.mjs";
import { scripted, tsinput } from "../support/helpers.js";

async function explained(file, ...flags) {
  const { messages, status } = await tsinput(
    "replay",
    file,
    "--explain",
    "--format=json",
    "--enable-tap",
    ...flags,
  ).ended();
  expect(status).toBe(0);
  return messages[0].explanations.map((it) => ({ ...it, seconds: (it.time - 1e9) / 1e6 }));
}

const still = (x, y, options) => (send) => stroke(send, () => [[x, y]], { steps: 0, ...options });

test.each([
  [
    "a slow tap",
    still(2000, 1200, { rest: 300 }),
    "tap",
    0.3,
    /too long: 300 ms, and the limit is 180 ms/,
  ],
  [
    "a tap that slips",
    (send) => stroke(send, (t) => [[2000 + 200 * t, 1200]], { steps: 4 }),
    "tap",
    0.06,
    /moved too far/,
  ],
  [
    "a touch at the edge",
    still(20, 1200, { rest: 400 }),
    "palm",
    0,
    /began at the touchpad's edge/,
  ],
  ["a thumb", still(2000, 2750, { rest: 400 }), "thumb", 0, /rests where a thumb does/],
  [
    "a jump",
    (send) => stroke(send, (t) => [[t < 0.9 ? 800 + 100 * t : 3000, 1200]], { steps: 20 }),
    "jump",
    0.216,
    /faster than a finger can/,
  ],
])("%s is explained, with its time", async (_, script, cause, seconds, text) => {
  expect(await explained(scripted(["touchpad"], script))).toContainEqual(
    expect.objectContaining({ node: "event0", cause, seconds, text: expect.stringMatching(text) }),
  );
});

test("a touch during typing is explained, and no key is named", async () => {
  const file = scripted(["keyboard", "touchpad"], (keyboard, touchpad) => {
    click(keyboard, "KEY_S", 0);
    still(2000, 1200, { delay: 20 })(touchpad);
  });
  const explanations = await explained(file);
  expect(explanations).toMatchObject([{ node: "event1", cause: "typing", seconds: 0.1 }]);
  expect(JSON.stringify(explanations)).not.toContain("KEY_");
});

test("a bounce names its button and its device, and --device chooses among devices", async () => {
  const file = scripted(["mouse", { ...models.mouse, name: "Worn Mouse" }], (sound, worn) => {
    click(sound, "BTN_LEFT", 0);
    for (const BTN_RIGHT of [1, 0, 1]) worn(5, { BTN_RIGHT });
    worn(200, { BTN_RIGHT: 0 });
  });
  expect(await explained(file)).toMatchObject([
    {
      node: "event1",
      cause: "debounce",
      seconds: 0.095,
      text: expect.stringContaining("BTN_RIGHT"),
    },
  ]);
  expect(await explained(file, "--device", "event0")).toEqual([]);
});

test("a good tap has no explanation, unless tapping is off", async () => {
  const file = scripted(["touchpad"], gestures.tap);
  expect(await explained(file)).toEqual([]);
  expect((await tsinput("replay", file, "--explain").ended()).stdout).toBe(
    "          event0   tap       Tapping is off (--enable-tap turns it on).\n" +
      "libinput logged no input that it ignored or changed.\n",
  );
});
