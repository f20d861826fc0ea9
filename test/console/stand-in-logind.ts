// A logind on a private bus, for the orderings that the real one cannot be made to produce.
import { EventEmitter } from "node:events";
import { closeSync, openSync, readdirSync, readlinkSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { onTestFinished, vi } from "vitest";
import { BusConnection } from "../../src/console/dbus/connection.js";
import { scratch, start } from "../support/helpers.js";

const require = createRequire(import.meta.url);
const { Message } = require("dbus-next");
// The bundled marshaller accepts only its own Variant.
const { Variant } = require("#dbus-next");
const MessageBus = require("dbus-next/lib/bus");

const LOGIND = "org.freedesktop.login1";
export const SESSION = "/org/freedesktop/login1/session/_37";

export const nameOf = (fd) => path.basename(readlinkSync(`/proc/self/fd/${fd}`));

/** Counts this process's fds for a file from `StandInLogind.fd`, which itself keeps one. */
export const timesOpen = (name: string) =>
  readdirSync("/proc/self/fd").filter((fd) => {
    try {
      return nameOf(fd) === name;
    } catch {
      return false;
    }
  }).length;

export async function privateBus() {
  const address = `unix:path=${path.join(scratch(), "bus")}`;
  const daemon = start("dbus-daemon", [
    "--session",
    "--nofork",
    "--print-address",
    `--address=${address}`,
  ]);
  await daemon.until(() => daemon.stdout.includes("\n"));
  vi.stubEnv("DBUS_SYSTEM_BUS_ADDRESS", address);
  onTestFinished(() => void vi.unstubAllEnvs());
  return daemon;
}

export class StandInLogind {
  /** Each call so far, as "Member arg arg". */
  readonly calls: string[] = [];
  /** By member: return a signature and a body, or throw an error's name. */
  readonly handlers = {
    GetSession: () => ["o", SESSION],
    GetSessionByPID: () => ["o", SESSION],
    GetAll: () => [
      "a{sv}",
      {
        Id: new Variant("s", "7"),
        Seat: new Variant("(so)", ["seat0", "/org/freedesktop/login1/seat/seat0"]),
        VTNr: new Variant("u", 0),
        Type: new Variant("s", "tty"),
        Active: new Variant("b", true),
        LockedHint: new Variant("b", this.lockedHint),
        ...this.properties,
      },
    ],
    SetLockedHint: (locked) => {
      if (locked === this.lockedHint) return;
      const body = [`${LOGIND}.Session`, { LockedHint: new Variant("b", locked) }, []];
      const properties = "org.freedesktop.DBus.Properties";
      this.bus.send(Message.newSignal(SESSION, properties, "PropertiesChanged", "sa{sv}as", body));
      this.lockedHint = locked;
    },
    Inhibit: () => ["h", this.fd("inhibitor")],
    TakeDevice: (_major, minor) => ["hb", this.fd(`taken-${minor}`), false],
    // As the real one does, it says "gone" before it answers.
    ReleaseDevice: (major, minor) => void this.signal("PauseDevice", "uus", major, minor, "gone"),
  };
  /** Runs right after a reply, so that both reach the client together. */
  afterReply = (member: string) => void member;
  controller: string;
  lockedHint = false;
  private readonly properties = {};
  private readonly postponed = new Map<string, object[]>();
  private readonly folder = scratch();
  private readonly transport = Object.assign(new EventEmitter(), {
    message: (message) => this.connection.send(message),
  });
  private readonly connection = new BusConnection({
    accepts: () => true,
    received: (message) => this.transport.emit("message", new Message(message)),
    failed: () => this.quit(),
  });
  private readonly bus = new MessageBus(this.transport);

  constructor() {
    onTestFinished(() => this.quit());
    this.bus.addMethodHandler((call) => {
      this.calls.push([call.member, ...call.body].join(" "));
      if (call.member === "TakeControl") this.controller = call.sender;
      if (this.postponed.has(call.member)) this.postponed.get(call.member).push(call);
      else this.answer(call);
      return true;
    });
  }

  private answer(call) {
    try {
      const [signature = "", ...body] = this.handlers[call.member]?.(...call.body) ?? [];
      this.bus.send(Message.newMethodReturn(call, signature, body));
    } catch (name) {
      this.bus.send(Message.newError(call, name, "refused"));
    }
    this.afterReply(call.member);
  }

  /** Leaves calls of this member unanswered until the returned function is called. */
  postpone(member: string) {
    const calls = [];
    this.postponed.set(member, calls);
    return () => {
      this.postponed.delete(member);
      for (const call of calls) this.answer(call);
    };
  }

  async start() {
    await this.bus.requestName(LOGIND, 0);
    return this;
  }

  setProperty(name: string, signature: string, value: unknown) {
    this.properties[name] = new Variant(signature, value);
  }

  quit() {
    this.connection.close();
  }

  /** Opens an fd that its receiver can recognise by its file's name. */
  fd(name: string) {
    const fd = openSync(path.join(this.folder, name), "w");
    onTestFinished(() => closeSync(fd));
    return fd;
  }

  signal(member: string, signature = "", ...body: unknown[]) {
    const message = Message.newSignal(SESSION, `${LOGIND}.Session`, member, signature, body);
    this.bus.send(Object.assign(message, { destination: this.controller }));
  }

  /** Resolves once the bus has passed on everything sent so far. */
  flush() {
    const target = {
      destination: "org.freedesktop.DBus",
      path: "/",
      interface: "org.freedesktop.DBus",
    };
    return this.bus.call(new Message({ ...target, member: "GetId" }));
  }
}
