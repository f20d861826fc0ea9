import { spawn } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { onTestFinished, vi } from "vitest";
import { models } from "../../scripts/fixtures/models.mjs";
import { Script } from "../../scripts/fixtures/script.mjs";
import { openInput } from "../../src/index.js";
import { Transcript } from "./transcript.js";

export const CLI = path.resolve("dist/cli/main.cjs");
export const fixture = (name: string) =>
  path.resolve("fixtures", name.includes(".") ? name : `${name}.yml`);
export const openFds = () => readdirSync("/proc/self/fd").length;

/** A folder that lasts for the running test. */
export function scratch() {
  const folder = mkdtempSync(path.join(tmpdir(), "tsinput-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function tempFile(content: string | Uint8Array, name = "recording", folder = scratch()) {
  const file = path.join(folder, name);
  writeFileSync(file, content);
  return file;
}

/** Writes a scripted recording. `write` gets a sender for each model. */
export function scripted(devices: (string | object)[], write: (...senders) => void) {
  const script = new Script();
  write(...devices.map((it) => script.add(typeof it === "string" ? models[it] : it)), script);
  return tempFile(script.toYaml());
}

export function memoryLogger() {
  const lines = { debug: [], info: [], warn: [], error: [] };
  const methods = Object.keys(lines).map((level) => [
    level,
    (text) => void lines[level].push(text),
  ]);
  return { lines, isLevelEnabled: () => false, ...Object.fromEntries(methods) };
}

/** Replays a file to its end. `events` leaves out the adding and removing of devices. */
export async function replay(recording: string, options = {}) {
  const all = [];
  const logger = memoryLogger();
  const input = await openInput({ recording, logger, onEvent: (it) => all.push(it), ...options });
  await input.closed;
  const devices = all.filter((it) => it.type === "device-added").map((it) => it.info);
  return { all, events: all.filter((it) => !it.info), devices, warnings: logger.lines.warn };
}

/** Spies on a method until the test ends. */
export function spyOn(target, name) {
  const spy = vi.spyOn(target, name);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

export const start = (command: string, args: string[], options = {}) =>
  follow(spawn(command, args, options));

/** Keeps a process's output, and kills it when the test ends. */
export function follow(child) {
  const transcript = new Transcript();
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream]?.setEncoding("utf8").on("data", (text) => transcript.append(stream, text));
  }
  child.on("close", (code, signal) => transcript.end(signal ?? code));
  // Without a pid, the signal would go to our whole process group.
  onTestFinished(() => void (child.pid && child.kill("SIGKILL")));
  return Object.assign(transcript, { child });
}

export const tsinput = (...args: string[]) => start(process.execPath, [CLI, ...args]);

/** Runs a program that imports the built package by its name. */
export const program = (code: string, ...args: string[]) =>
  start(process.execPath, ["--input-type=module", "-e", code, "--", ...args]);

/** A platform module whose `context` a test drives by hand. */
export function handPlatform(overrides = {}, platform = {}) {
  const module = {
    context: undefined,
    describe: () => ({ name: "test:hand", version: "1" }),
    addOptions: () => undefined,
    probe: () => ({ priority: "dummy", reason: "for tests" }),
    create(context) {
      module.context = context;
      return { start: () => undefined, stop: () => undefined, ...platform };
    },
    plug(info = {}, methods = {}) {
      const device = {
        info: module.context.registry.describeDevice({ name: "Hand", capabilities: [], ...info }),
        start(sink, builder) {
          device.sink = sink;
          device.emit = (kind, ...fields) =>
            sink.handleEvent(builder[kind](device.info.id, 1, ...fields));
        },
        stop: () => undefined,
        unplug: () => module.context.registry.removeDevice(device),
        sink: undefined,
        emit: undefined,
        ...methods,
      };
      module.context.registry.addDevice(device);
      return device;
    },
    ...overrides,
  };
  return module;
}
