// Any user may send messages to any connection of the system bus. These come from a second
// connection to a private dbus-daemon, and none of them may harm the console.
import { createRequire } from "node:module";
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { createConsole } from "../../src/index.js";
import { system } from "../../src/system/index.js";
import { memoryLogger, spyOn } from "../support/helpers.js";
import { privateBus, SESSION, StandInLogind, timesOpen } from "./stand-in-logind.js";

const require = createRequire(import.meta.url);
const { marshall } = require("dbus-next/lib/message");
const { BodyReader: DBusBuffer } = require("#dbus-next");

const TYPE = { call: 1, reply: 2, error: 3, signal: 4 };
const NO_REPLY_EXPECTED = 1;
const BUS = { destination: "org.freedesktop.DBus", path: "/", interface: "org.freedesktop.DBus" };

/** A bus client that writes its own bytes, so that it can send what no library would. */
class Peer {
  private readonly fd = system().connect(process.env.DBUS_SYSTEM_BUS_ADDRESS.split("=")[1]);
  private serial = 0;

  async connect() {
    onTestFinished(() => system().close(this.fd));
    const uid = Buffer.from(String(process.geteuid())).toString("hex");
    await this.write(Buffer.from(`\0AUTH EXTERNAL ${uid}\r\nNEGOTIATE_UNIX_FD\r\nBEGIN\r\n`));
    await this.send({ type: TYPE.call, ...BUS, member: "Hello" });
    await this.flush();
    return this;
  }

  /** `edit` may change the marshalled bytes. */
  async send({ edit = (bytes: Buffer): unknown => bytes, times = 1, ...fields }) {
    const [bytes, fds] = marshall({ serial: ++this.serial, ...fields });
    edit(bytes);
    if (fds.length === 0) await this.write(Buffer.concat(Array(times).fill(bytes)));
    else for (let sent = 0; sent < times; sent++) await this.write(bytes, fds);
  }

  /** Resolves once the bus has passed on everything sent so far. It throws if the bus dropped us. */
  async flush() {
    const name = `no.such.name${++this.serial}`;
    const call = { type: TYPE.call, ...BUS, member: "GetNameOwner", signature: "s", body: [name] };
    await this.send(call);
    const chunk = Buffer.alloc(65_536);
    for (let text = ""; !text.includes(name); await nextTurn()) {
      const received = system().receive(this.fd, chunk);
      if (received?.length === 0) throw new Error("The bus refused the message.");
      text = text.slice(-100) + chunk.toString("latin1", 0, received?.length ?? 0);
    }
  }

  private async write(bytes: Buffer, fds: number[] = []) {
    for (let offset = 0; offset < bytes.length; await nextTurn())
      offset += system().send(this.fd, bytes.subarray(offset), offset === 0 ? fds : []);
  }
}

async function setUp() {
  await privateBus();
  const logind = await new StandInLogind().start();
  const console = createConsole("logind", memoryLogger());
  onTestFinished(() => console.close());
  const notices = [];
  console.observe({
    failed: (error) => notices.push(error.message),
    lockRequested: () => notices.push("lock"),
    unlockRequested: () => notices.push("unlock"),
    switchedAway: () => notices.push("away"),
    sleeping: () => notices.push("sleeping"),
  });
  await console.open();
  const peer = await new Peer().connect();
  const target = {
    type: TYPE.signal,
    destination: logind.controller,
    path: SESSION,
    interface: "org.freedesktop.login1.Session",
    member: "Unlock",
  };
  /** Checks that the console still follows logind, and has acted on nothing else. */
  const expectUnharmed = async () => {
    await peer.flush();
    logind.signal("Lock");
    await console.setLockedHint(false).catch(() => undefined);
    expect(notices).toEqual(["lock"]);
  };
  return { logind, console, peer, target, expectUnharmed };
}

const nested = (depth: number) => (depth === 0 ? ["s", "deep"] : ["v", nested(depth - 1)]);
const HUGE = 16 << 20;

test.each<[string, (fd: number) => object]>([
  [
    "a signal whose fd index is out of range",
    (fd) => ({ signature: "h", body: [fd], edit: (it) => it.writeUInt32LE(9, it.length - 4) }),
  ],
  [
    "a signal that names an fd and carries none",
    () => ({
      signature: "u",
      body: [0],
      edit: (it) => it.write("h", it.indexOf("\x01g\0\x01u") + 4),
    }),
  ],
  ["variants nested sixty deep", () => ({ signature: "v", body: [nested(60)] })],
  ["arrays nested thirty deep", () => ({ signature: `${"a".repeat(30)}s`, body: [[]] })],
  ["a key named __proto__", () => ({ signature: "a{sv}", body: [[["__proto__", ["s", "x"]]]] })],
  ["a huge body", () => ({ signature: "s", body: ["x".repeat(HUGE)] })],
  [
    "a huge header with an fd",
    (fd) => ({ path: `/${"x".repeat(1 << 20)}`, signature: "h", body: [fd] }),
  ],
  ["many fds", (fd) => ({ signature: "ah", body: [Array(16).fill(fd)], times: 100 })],
  ["a flood of signals", () => ({ times: 20_000 })],
  ["a flood of method calls", () => ({ type: TYPE.call, flags: NO_REPLY_EXPECTED, times: 5000 })],
  ["a method call with an fd", (fd) => ({ type: TYPE.call, signature: "h", body: [fd] })],
  [
    "a reply to nothing, with an fd",
    (fd) => ({ type: TYPE.reply, replySerial: 9999, signature: "h", body: [fd] }),
  ],
  ["an error without a text", () => ({ type: TYPE.error, replySerial: 1, errorName: "a.b" })],
  [
    "NameOwnerChanged in the bus's name",
    () => ({
      ...{ sender: BUS.destination, path: "/org/freedesktop/DBus", interface: BUS.interface },
      ...{ member: "NameOwnerChanged", signature: "sss", body: ["org.freedesktop.login1", "", ""] },
    }),
  ],
])("%s from another peer is dropped unparsed, and leaks no fd", async (_, fields) => {
  const { logind, peer, target, expectUnharmed } = await setUp();
  const message = { ...target, ...fields(logind.fd("foreign")) };
  const read = spyOn(DBusBuffer.prototype, "read");
  await peer.send(message);
  await expectUnharmed();
  expect(timesOpen("foreign")).toBe(1);
  // The one body that is parsed is that of the console's own call, by the stand-in.
  expect(read.mock.calls).toEqual([["b"]]);
});

test.each([
  ["reply", { type: TYPE.reply }],
  ["error", { type: TYPE.error, errorName: "a.b", signature: "s", body: ["forged"] }],
])("a forged %s does not settle a call that logind has yet to answer", async (_, fields) => {
  const { logind, console, peer } = await setUp();
  const answer = logind.postpone("SetLockedHint");
  const settled = vi.fn();
  const call = console.setLockedHint(true).finally(settled);
  call.catch(() => undefined);
  for (let replySerial = 1; replySerial < 50; replySerial++)
    await peer.send({ ...fields, destination: logind.controller, replySerial });
  await peer.flush();
  await console.switchTo(2);
  expect(settled).not.toHaveBeenCalled();
  answer();
  await call;
});

test.each([
  ["PropertiesChanged", "s", "x"],
  ["PrepareForSleep", "s", "yes"],
  ["ResumeDevice", "s", "x"],
  ["Unlock", "u", 1],
])("logind's own %s with the signature %s is dropped", async (member, signature, value) => {
  const { logind, expectUnharmed } = await setUp();
  logind.signal(member, signature, value);
  await expectUnharmed();
});
