import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseProtocol } from "../../src/wayland/compiler/parse.js";
import { scratch, start, tempFile, tsinput } from "../support/helpers.js";

const wrap = (body, version = 2) =>
  `<protocol name="demo">\n<interface name="demo_thing" version="${version}">\n${body}\n</interface>\n</protocol>`;
const arg = (attributes) => wrap(`<request name="go">\n<arg name="it" ${attributes}/>\n</request>`);

const DEMO = `<?xml version="1.0" encoding="UTF-8"?>
<protocol name="demo_v1">
  <copyright>Nobody's */ in particular</copyright>
  <interface name="demo_maker" version="2">
    <description summary="makes things">
      It ends a comment */ and has &lt;b&gt;tags&lt;/b&gt; | pipes [and](links).
    </description>
    <enum name="mood" bitfield="true"><entry name="very_calm" value="0x1" summary="at rest"/><entry name="90" value="2" since="2"/></enum>
    <enum name="size"><entry name="small" value="1"/></enum>
    <request name="version"><arg name="class" type="uint" enum="size" summary="a reserved word"/></request>
    <request name="then" since="2" deprecated-since="2"><arg name="on" type="object" interface="wl_surface" allow-null="true"/></request>
    <request name="make"><arg name="id" type="new_id"/></request>
    <request name="view"><arg name="of" type="object" interface="wp_content_type_v1"/></request>
    <event name="constructor"><arg name="mood" type="uint" enum="mood"/><arg name="turn" type="int" enum="wl_output.transform"/></event>
  </interface>
</protocol>`;

const PROGRAM = `
import { connect, WaylandServer } from "tsinput/wayland";
import { WlCompositor, WlOutput } from "tsinput/wayland/protocols/wayland.client.js";
import * as core from "tsinput/wayland/protocols/wayland.server.js";
import * as client from "./out/demo-v1.client.js";
import * as server from "./out/demo-v1.server.js";

const display = new WaylandServer();
display.addGlobal(core.WlCompositor, { bind() {} });
display.addGlobal(server.DemoMaker, {
  bind: (maker) => maker.handle({
    version: (size) => maker.sendConstructor(size | server.DemoMakerMood["90"], core.WlOutputTransform.flipped90),
    then_: (surface) => console.log(surface instanceof core.WlSurface),
    make: (name, version, create) => (console.log(name, version), create(core.WlOutput).sendScale(3)),
  }),
});
const connection = await connect({ fd: display.createClientFd() });
const maker = connection.bind(client.DemoMaker).listen({ constructor_: (mood, turn) => console.log(mood, turn) });
const compositor = connection.bind(WlCompositor);
maker.then_(compositor.createSurface());
maker.make(WlOutput, 2).listen({ scale: (factor) => console.log(factor) });
maker.version_(client.DemoMakerSize.small);
export function wrong(): void {
  // @ts-expect-error Not a value of the enum.
  maker.version_(7);
  // @ts-expect-error Not a surface.
  maker.then_(compositor.createRegion());
}
await connection.roundtrip();
connection.close();
display.close();
`;

test("generated code passes the type checker and runs, whatever the XML calls things", async () => {
  const project = scratch();
  mkdirSync(path.join(project, "node_modules"));
  symlinkSync(process.cwd(), path.join(project, "node_modules/tsinput"));
  writeFileSync(path.join(project, "package.json"), '{ "type": "module" }');
  writeFileSync(path.join(project, "main.ts"), PROGRAM);
  const out = path.join(project, "out");
  await tsinput("protocol", tempFile(DEMO), "--out", out, "--docs").ended();
  expect(readdirSync(out).filter((it) => !it.includes("server"))).toEqual([
    "content-type-v1.client.ts",
    "content-type-v1.md",
    "demo-v1.client.ts",
    "demo-v1.md",
  ]);

  const flags = [
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "--skipLibCheck",
    "--typeRoots",
    path.resolve("node_modules/@types"),
    "--types",
    "node",
  ];
  const checked = await start(path.resolve("node_modules/.bin/tsc"), [...flags, "main.ts"], {
    cwd: project,
  }).ended();
  expect(checked.stdout).toBe("");
  expect(await start(process.execPath, ["main.js"], { cwd: project }).ended()).toMatchObject({
    stdout: "true\nwl_output 2\n3\n3 5\n",
    status: 0,
  });

  const code = readFileSync(path.join(out, "demo-v1.client.ts"), "utf8");
  for (const text of [
    "Makes things.",
    "@param class_ - a reserved word",
    "@since 2",
    "@deprecated",
    "/** At rest. */",
    "Nobody's",
  ])
    expect(code).toContain(text);
  const reference = readFileSync(path.join(out, "demo-v1.md"), "utf8");
  expect(reference).toContain("has \\<b\\>tags\\</b\\> \\| pipes \\[and\\](links)");
  expect(reference).toContain(
    "| `class` | `uint` [`demo_maker.size`](#enum-demo_makersize) | a reserved word |",
  );
});

test.each([
  ["", 1, "This is not XML"],
  [wrap('<request name="go">'), 4, "The <request> of line 3 is still open"],
  ["<html/>", 1, "The root must be <protocol>"],
  ['<protocol name="demo"/>', 1, "has no interface"],
  [wrap('<reqest name="go"/>'), 3, 'Did you mean "request"?'],
  [wrap("<request/>"), 3, '<request> lacks "name"'],
  [wrap('<request name="a b"/>'), 3, '"a b" is no name'],
  [wrap('<request name="go" since="3"/>'), 3, "a version from 1 to 2"],
  [wrap("", "one"), 2, '"version" must be a version'],
  [wrap('<request name="go_on"/>\n<request name="go__on"/>'), 4, "repeats the name of line 3"],
  [wrap('<enum name="e"><entry name="a" value="1.5"/></enum>'), 3, "whole number of 32 bits"],
  [wrap('<enum name="events"/>'), 2, "a second DemoThingEvents"],
  [wrap('<event name="e">\n<arg name="id" type="new_id"/></event>'), 4, 'needs an "interface"'],
  [arg('type="unit"'), 4, 'Did you mean "uint"?'],
  [arg('type="int" allow_null="true"'), 4, 'Did you mean "allow-null"?'],
  [arg('type="int" allow-null="true"'), 4, "is only for string, object"],
  [arg('type="object" interface="wl_surfce"'), 4, 'Did you mean "wl_surface"?'],
  [arg('type="uint" enum="wl_seat.capabilty"'), 4, 'Did you mean "capability"?'],
  [arg('type="int" enum="wl_seat.capability"'), 4, "A bitfield must be a uint"],
  [
    `<!DOCTYPE p [<!ENTITY e SYSTEM "/nonexistent">]>\n${wrap('<description summary="&e;"/>')}`,
    4,
    "undefined entity",
  ],
  ["<a>".repeat(100_000), 1, "nested over 8 deep"],
])("error %# is refused with its line and cause", async (xml, line, cause) => {
  const [file, out] = [tempFile(xml), path.join(scratch(), "out")];
  const { status, stderr } = await tsinput("protocol", file, "--out", out).ended();
  expect(status).toBe(1);
  expect(existsSync(out)).toBe(false);
  expect(stderr).toContain(`tsinput: ${file}:${line}: `);
  expect(stderr).toContain(cause);
});

test("a file as Windows saves it, or as it is pasted, gives the same code", async () => {
  const texts = [
    DEMO,
    Buffer.from(`\ufeff${DEMO.replaceAll("\n", "\r\n")}`, "utf16le"),
    `\n  ${DEMO}`,
  ];
  const results = [];
  for (const text of texts) {
    const out = scratch();
    await tsinput("protocol", tempFile(text), "--out", out).ended();
    results.push(readFileSync(path.join(out, "demo-v1.server.ts"), "utf8"));
  }
  expect(new Set(results).size).toBe(1);
});

test("damaged XML is either read or refused with a line", () => {
  const damage = fc.tuple(
    fc.nat(DEMO.length),
    fc.nat(20),
    fc.constantFrom("", "<", ">", '"', "/", "&", "0", " "),
  );
  fc.assert(
    fc.property(damage, ([at, length, insert]) => {
      try {
        expect(
          parseProtocol(DEMO.slice(0, at) + insert + DEMO.slice(at + length), "FILE").interfaces,
        ).toHaveLength(1);
      } catch (error) {
        expect(error.code).toBe("BAD_PROTOCOL");
        expect(error.message).toMatch(/^FILE:\d+: /);
      }
    }),
    { numRuns: 500 },
  );
});
