import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { Ajv } from "ajv";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createSeat } from "../../src/index.js";
import { SETTINGS } from "../../src/platform/libinput/settings-table.js";
import { kebabCase, FILE_SCHEMA, OBJECT_SCHEMA } from "../../src/seat/config/schema.js";
import { TomlDocument } from "../../src/seat/config/toml.js";
import { scratch, tempFile } from "../support/helpers.js";
import { openSeat, presses, textOf } from "./support.js";

const EXAMPLE = readFileSync("examples/config.toml", "utf8");

function read(content) {
  const configFile = tempFile(content, "config.toml");
  try {
    const seat = createSeat({ configFile });
    seat.close();
    return seat.config;
  } catch (error) {
    expect(error.code, error.stack).toBe("BAD_CONFIG");
    return error.message.replaceAll(configFile, "FILE");
  }
}

describe("reading", () => {
  test("the file gives what a program would write", () => {
    const text =
      '[keyboard]\nlayout = "de"\nrepeat-rate = 30\n\n[[device]]\nmatch = { name = "Logitech*", vendor = 0x046d }\nscroll-factor.vertical = 2\n[device.remap]\nBTN_SIDE = "BTN_MIDDLE"\n';
    expect(read(text)).toEqual({
      keyboard: { layout: "de", repeatRate: 30 },
      device: [
        {
          match: { name: "Logitech*", vendor: 0x46d },
          scrollFactor: { vertical: 2 },
          remap: { BTN_SIDE: "BTN_MIDDLE" },
        },
      ],
    });
    expect(read("")).toEqual({});
  });

  const text = `${EXAMPLE}\n[[device]]\nmatch = { name = "Gerät" }`;
  test.each([
    ["CRLF", text.replaceAll("\n", "\r\n")],
    ["a byte-order mark", `\ufeff${text}`],
    ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["Latin-1", Buffer.from(text, "latin1")],
  ])("%s gives the clean file's result", (_, content) => {
    expect(read(content)).toEqual(read(text));
    expect(read(content).device[2].match.name).toBe("Gerät");
  });

  test.each([
    ['[keyboard]\n\nlayot = "de"', 3, 'Did you mean "layout"?'],
    ["[[device]]\nnaturalScroll = true", 2, 'Did you mean "natural-scroll"?'],
    ["[[device]]\ntap-to-click = true", 2, 'Did you mean "tap"?'],
    ['layout = "de"', 1, "It belongs in [keyboard]."],
    ['[[device]]\nname = "x"', 2, 'It belongs in the "match" of [[device]].'],
    ["[device]\ntap = true", 1, "Write [[device]] above each."],
    ['[[device]]\n[[device]]\ntap = "yes"', 3, "Write tap = true."],
    ['[[device]]\naccel-profile = "flatt"', 2, 'Did you mean "flat"?'],
    ["[[device]]\naccel-speed = nan", 2, "must be a number from -1 to 1, not NaN"],
    ['[[device]]\nmatch.vendor = "046d"', 2, "Write vendor = 0x046d."],
    ['[[device]]\nmatch.capability = "tochpad"', 2, 'Did you mean "touchpad"?'],
    [
      '[[device]]\n[device.remap]\nKEY_A = "KEY_B"\nKEY_Z = "KEY_ESCAPE"',
      4,
      'Did you mean "KEY_ESC"?',
    ],
    ['[[device]]\n[device.layers.myNav]\n\nKEY_H = "Lfet"', 4, 'Did you mean "Left"?'],
    ['[[binding]]\non = "F1"\nenter-mode = "resize"', 3, 'No binding has the mode "resize"'],
    ['[[binding]]\non = "F1"\naction = "a"\ntimeout = 5', 4, "Only a tap, long press"],
    ['[[device]]\nscroll-button = "middle"', 2, 'Did you mean "BTN_MIDDLE"?'],
    ["[[device]]\narea = { x1 = 1, x2 = 0, y1 = 0, y2 = 1 }", 2, "x1 must be below x2"],
    ['[keyboard]\nlayout = "German"', 2, 'Did you mean "de"?'],
    ['[keyboard]\nlayout = "us"\nvariant = "dvorack"', 3, 'Did you mean "dvorak"?'],
    ['[keyboard]\noptions = "ctrl:nocap"', 2, 'Did you mean "ctrl:nocaps"?'],
    ['[keyboard]\nlayout = "us,de,fr,it,es"', 2, "At most 4 layouts"],
    ['[[binding]]\non = "F1"\nrun = "foot -e top"', 3, 'Write run = ["foot", "-e", "top"].'],
    ['[[binding]]\nrun = ["a"]\non = "swipe-3-lft"', 3, 'Did you mean "swipe-3-left"?'],
    ['\n[[binding]]\nrun = ["a"]', 2, 'This binding lacks "on".'],
    ['[[binding]]\non = "F1"', 1, "This binding does nothing."],
    ['[[binding]]\non = "F1"\nrun = ["a\\u0000"]', 3, "no NUL"],
    ["[keyboard]\nlayout = de", 2, 'Write layout = "de".'],
    ["[keyboard]\nlayout = “de”", 2, "plain quotes"],
    ["[keyboard]\n[keyboard]", 2, "This is not TOML"],
    ["__proto__.x = 1", 1, 'There is no setting "__proto__"'],
    ["version = 2\nnew = 1", 1, "needs a newer tsinput"],
    [`a = ${"[".repeat(50)}${"]".repeat(50)}`, 1, "nested over 16 deep"],
  ])("%j is reported with its line and a suggestion", (content, line, advice) => {
    expect(read(content)).toMatch(new RegExp(`^FILE:${line}: [^\n]*$`));
    expect(read(content)).toContain(advice);
  });

  test("a file that is missing, huge or endlessly nested is refused", () => {
    expect(() => createSeat({ configFile: "/nonexistent.toml" })).toThrow(
      "/nonexistent.toml: no such file.",
    );
    expect(() => createSeat({ configFile: "/dev/zero" })).toThrow("limit of 256 KiB");
    expect(read(`a = ${"[".repeat(100_000)}${"]".repeat(100_000)}`)).toContain("nested");
  });

  test("an error in an object names its place, and changes nothing", () => {
    const seat = createSeat({ config: { keyboard: { layout: "de" } } });
    expect(() => seat.configure({ device: [{}, { scrolFactor: 2 }] })).toThrow(
      'config.device.1.scrolFactor: There is no setting "scrolFactor" here. Did you mean "scrollFactor"?',
    );
    expect(seat.keyboard.layouts).toEqual(["German"]);
  });

  test("a damaged file is either read or refused with a line", () => {
    const damage = fc.tuple(
      fc.nat(EXAMPLE.length),
      fc.nat(8),
      fc.constantFrom("", "[", "]", '"', "=", "\n", "{", ".", "1", "true", "\0"),
    );
    fc.assert(
      fc.property(damage, ([at, length, insert]) => {
        const result = read(EXAMPLE.slice(0, at) + insert + EXAMPLE.slice(at + length));
        expect(typeof result === "object" || /^FILE:\d+: /.test(result)).toBe(true);
      }),
    );
  });
});

describe("the schema", () => {
  test("the one that ships is valid, and accepts the example", () => {
    const shipped = JSON.parse(readFileSync("dist/config.schema.json", "utf8"));
    const validate = new Ajv({ allowUnionTypes: true }).compile(shipped);
    expect(shipped).toEqual(JSON.parse(JSON.stringify(FILE_SCHEMA)));
    expect(validate(new TomlDocument(EXAMPLE).value)).toBe(true);
    expect(validate({ keyboard: { layot: "de" } })).toBe(false);
  });

  test("it has every libinput setting, with the same values, and the manual names every key", () => {
    const { properties } = OBJECT_SCHEMA.properties.device.items;
    for (const [name, setting] of Object.entries(SETTINGS)) {
      const { enum: names, minimum, maximum, type } = properties[name];
      const edges =
        names ?? (type === "boolean" ? [true] : minimum === undefined ? [] : [minimum, maximum]);
      expect(edges.filter((it) => !setting.accepts(it))).toEqual([]);
      if (names) expect(setting.expects).toBe(`one of ${names.map((it) => `"${it}"`).join(", ")}`);
    }
    const manual = ["configuration", "bindings", "remapping"]
      .map((page) => readFileSync(`docs/${page}.md`, "utf8"))
      .join("");
    const keys = ({ properties = {}, items, additionalProperties }) => [
      ...[items, additionalProperties].flatMap((it) => (it ? keys(it) : [])),
      ...Object.entries(properties).flatMap(([name, it]) =>
        name in SETTINGS ? [] : [name, ...keys(it)],
      ),
    ];
    expect(
      keys(OBJECT_SCHEMA)
        .map(kebabCase)
        .filter((name) => !manual.includes(name)),
    ).toEqual([]);
  });
});

describe("rules", () => {
  test.each([
    [{ name: "Logi*" }, [true, false, false]],
    [{ name: "Pad [2]" }, [false, false, true]],
    [{ vendor: 0x46d }, [true, true, false]],
    [{ vendor: 0x46d, product: 2 }, [false, true, false]],
    [{ bus: 0x11 }, [false, false, true]],
    [{ capability: ["pointer", "touchpad"] }, [false, false, true]],
    [{ capability: "pointer" }, [true, true, true]],
  ])("%j", async (match, expected) => {
    const { rig } = await openSeat({ device: [{ match, naturalScroll: true }] });
    rig.mouse({ name: "Logitech M1", vendor: 0x46d, product: 1 });
    rig.mouse({ name: "Other", vendor: 0x46d, product: 2 });
    rig.touchpad({ name: "Pad [2]" });
    expect(rig.input.devices.map((it) => it.settings().naturalScroll)).toEqual(expected);
  });

  test("they apply on every plug and resume, and a removed setting goes back to its default", async () => {
    const device = [{ accelSpeed: 0.25, scrollButton: "BTN_SIDE" }, { accelSpeed: 0.5 }];
    const { seat, rig } = await openSeat({ device });
    const settings = () => rig.input.devices[0].settings();
    rig.mouse().unplug();
    const mouse = rig.mouse();
    expect(settings()).toMatchObject({ accelSpeed: 0.5, scrollButton: 275 });
    rig.input.devices[0].applySettings({ naturalScroll: true });
    rig.pauseSession();
    seat.configure({ device: [{ accelSpeed: -1 }] });
    rig.resumeSession();
    expect(settings()).toMatchObject({ accelSpeed: -1, scrollButton: 274, naturalScroll: true });
    seat.configure({});
    expect(settings().accelSpeed).toBe(0);
    expect(mouse.id).toBe(3);
  });

  test("a value that the device refuses is logged once, and a setting that it lacks is not", async () => {
    const { rig, logger } = await openSeat({ device: [{ tap: true, scrollMethod: "edge" }] });
    rig.mouse().unplug();
    rig.mouse();
    expect(logger.lines.warn).toEqual([
      "Scripted Mouse: scroll-method is not applied: the device offers only none, button.",
    ]);
  });
});

describe("reloading the file", () => {
  const layout = (name) => `[keyboard]\nlayout = "${name}"\n`;
  const soon = (check) => vi.waitFor(check, 10_000);

  test("a change applies live, and an error or a removal keeps the last good settings", async () => {
    const configFile = tempFile(layout("us"), "config.toml");
    const errors = [];
    const { seat, rig, drain } = await openSeat(undefined, {
      configFile,
      onError: (it) => errors.push(it.message),
    });
    const keyboard = rig.keyboard().press("x");
    writeFileSync(configFile, `${layout("de")}[[device]]\nremap.KEY_X = "KEY_A"`);
    await soon(() => expect(seat.keyboard.layouts).toEqual(["German"]));
    keyboard.release("x");
    expect(presses(drain())).toBe("+X -X");

    writeFileSync(configFile, layout("xx"));
    await soon(() =>
      expect(errors.at(-1)).toMatch(/config.toml:2: .*\nThe last good settings stay/),
    );
    rmSync(configFile);
    await soon(() => expect(errors.at(-1)).toContain("no such file"));
    keyboard.tap("y").tap("x");
    expect(textOf(drain())).toBe("za");

    renameSync(tempFile(layout("fr"), "saved", path.dirname(configFile)), configFile);
    await soon(() => expect(seat.keyboard.layouts).toEqual(["French"]));
  });

  test("the user's own file is found once it is made, and followed behind a link", async () => {
    const home = scratch();
    vi.stubEnv("XDG_CONFIG_HOME", path.join(home, "config"));
    onTestFinished(() => void vi.unstubAllEnvs());
    const { seat } = await openSeat(undefined, { configFile: true });
    const real = tempFile(layout("de"), "dotfile.toml");
    mkdirSync(path.join(home, "config/tsinput"), { recursive: true });
    symlinkSync(real, path.join(home, "config/tsinput/config.toml"));
    await soon(() => expect(seat.keyboard.layouts).toEqual(["German"]));
    writeFileSync(real, layout("fr"));
    await soon(() => expect(seat.keyboard.layouts).toEqual(["French"]));
  });
});
